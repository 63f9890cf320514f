"""The binary as a service on loopback and as a command, and a client that knows no proxies."""
import contextlib
import http.client
import json
import os
import socket
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BINARY = str(Path(os.environ.get("PRIOQ_BINARY", ROOT / "build" / "prioq")).resolve())
VARIANT = os.environ.get("PRIOQ_VARIANT", "release")
HOST = "127.0.0.1"
PATIENCE = 120  # seconds; only ends a hang


def environment(extra=None):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PRIOQ_")}
    return {**inherited, **(extra or {})}


def run_command(*arguments, stdin=b"", env=None):
    return subprocess.run([BINARY, *map(str, arguments)], input=stdin, env=environment(env),
                          capture_output=True, timeout=PATIENCE)


def wait_until(condition, patience=30):
    """Returns the condition's first true value."""
    limit = time.monotonic() + patience
    while not (value := condition()):
        assert time.monotonic() < limit, "the condition never held"
        time.sleep(0.005)
    return value


def encode(body):
    return json.dumps(body).encode() if isinstance(body, (dict, list)) else body


@dataclass
class Response:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @classmethod
    def read(cls, reply):
        return cls(reply.status, reply.headers, reply.read())

    def json(self):
        return json.loads(self.body)


class Client:
    """Each request has a connection of its own. A dict or list as the body is sent as JSON."""

    def __init__(self, port):
        self.port = port
        self.url = f"http://{HOST}:{port}"

    def request(self, method, path, body=None, headers=None):
        connection = http.client.HTTPConnection(HOST, self.port, timeout=PATIENCE)
        with contextlib.closing(connection):
            connection.request(method, path, encode(body), headers or {})
            return Response.read(connection.getresponse())

    def get(self, path, headers=None):
        return self.request("GET", path, None, headers)

    def post(self, path, body, headers=None):
        return self.request("POST", path, body, headers)

    def metrics(self):
        """Each series, labels included, with its value."""
        lines = self.get("/metrics").body.decode().splitlines()
        pairs = (line.rsplit(" ", 1) for line in lines if not line.startswith("#"))
        return {series: float(value) for series, value in pairs}

    def connect(self):
        return socket.create_connection((HOST, self.port), timeout=PATIENCE)


class Service(Client):
    """`prioq serve` on a free port. Closing it checks that it drains and exits with 0."""

    def __init__(self, log_path, *flags, env=None, launcher=()):
        self.log_path = log_path
        self.exit_status = 0
        with open(log_path, "wb") as log:
            self.process = subprocess.Popen(
                [*launcher, BINARY, "serve", "--port", "0", *map(str, flags)],
                env=environment(env), stdin=subprocess.DEVNULL, stderr=log)
        wait_until(lambda: "\n" in log_path.read_text() or self.process.poll() is not None)
        assert self.process.poll() is None, log_path.read_text()
        self.settings = self.log()[0]
        super().__init__(int(self.settings["url"].rpartition(":")[2]))

    def log(self):
        return [json.loads(line) for line in self.log_path.read_text().split("\n")[:-1]]

    def memory_kib(self, kind):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.partition(f"{kind}:")[2].split()[0])

    def terminate(self):
        self.process.terminate()

    def close(self):
        self.terminate()
        try:
            status = self.process.wait(PATIENCE)
        finally:
            self.process.kill()
        assert status == self.exit_status, self.log_path.read_text()[-6000:]

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()
