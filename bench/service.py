"""A fresh `prioq serve` on loopback, and the timing of one request to it."""

import contextlib
import http.client
import json
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from bench.workloads import BUILD, Json, Work

LEAST_SECONDS = 0.5
LEAST_REPEATS = 3


class Service(NamedTuple):
    pid: int
    port: int


class Measurement(NamedTuple):
    """The times are medians; the memory is the whole process's peak."""

    answer: Json
    round_trip: float
    solve: float
    mebibytes: float


@contextlib.contextmanager
def serving(workers: int) -> Iterator[Service]:
    environment = {name: value for name, value in os.environ.items() if name[:6] != "PRIOQ_"}
    command = [str(BUILD / "prioq"), "serve", "--port", "0", "--workers", str(workers)]
    with tempfile.NamedTemporaryFile() as log, \
            subprocess.Popen(command, stderr=log, env=environment) as process:
        try:
            while "\n" not in (text := Path(log.name).read_text()):
                if process.poll() is not None:
                    raise SystemExit("prioq did not start")
                time.sleep(0.01)
            url = json.loads(text.partition("\n")[0])["url"]
            yield Service(process.pid, int(url.rpartition(":")[2]))
        finally:
            process.terminate()


def peak_mebibytes(pid: int) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def measure(work: Work) -> Measurement:
    body = json.dumps(work.request).encode()
    round_trips: list[float] = []
    solves: list[float] = []
    with serving(1) as service, \
            contextlib.closing(http.client.HTTPConnection("127.0.0.1", service.port)) as client:
        while len(solves) < LEAST_REPEATS or sum(round_trips) < LEAST_SECONDS:
            start = time.perf_counter()
            client.request("POST", work.route, body)
            reply = client.getresponse()
            text = reply.read()
            round_trips.append(time.perf_counter() - start)
            if reply.status != 200:
                raise SystemExit(f"{work.route} answered {text.decode()}")
            solves.append(float(reply.headers["Server-Timing"].rpartition("=")[2]) / 1000)
        answer: Any = json.loads(text)
        return Measurement(answer, statistics.median(round_trips), statistics.median(solves),
                           peak_mebibytes(service.pid))
