"""A full queue, deadlines, sweeps beside solves, and a flood."""
import collections
import random
import select
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.service import VARIANT, wait_until
from support.traffic import (HEAVY, LIGHT, LIGHT_SWEEP, LONG_SWEEP, MEDIUM, SOLVE, SWEEP,
                             assert_problem, await_gauges, receive, send)


def is_unanswered(connection):
    return not select.select([connection], [], [], 0)[0]


def test_a_full_service_refuses_at_once_and_still_answers_probes(start_server):
    server = start_server("--workers", "1", "--queue", "1")
    with send(server, HEAVY) as running:
        await_gauges(server, busy_workers=1, queue_depth=0)
        queued = send(server, LIGHT)
        await_gauges(server, queue_depth=1)
        assert_problem(server.post(SOLVE, LIGHT), 503, "overloaded")
        for path in ["/healthz", "/readyz", "/metrics", "/v1/models"]:
            assert server.get(path).status == 200
        assert is_unanswered(running)
    with queued:
        assert receive(queued).status == 200


@pytest.mark.parametrize("body, path", [(HEAVY, SOLVE), (LONG_SWEEP, SWEEP)], ids=[SOLVE, SWEEP])
def test_the_deadline_stops_the_work(start_server, body, path):
    server = start_server("--workers", "2", "--deadline", "0.1")
    assert_problem(server.post(path, body), 504, "deadline-exceeded")
    await_gauges(server, busy_workers=0, body_bytes=0)


def test_the_deadline_counts_from_arrival_and_ends_a_wait_in_the_queue(start_server):
    server = start_server("--workers", "1", "--deadline", "0.8")
    with server.connect() as early:
        early.sendall(b"POST %s HTTP/1.1\r\nContent-Length: 2\r\n\r\n{" % SOLVE.encode())
        await_gauges(server, body_bytes=1024)
        assert not select.select([early], [], [], 0.4)[0]
        with send(server, HEAVY):
            await_gauges(server, busy_workers=1)
            early.sendall(b"}")
            assert "waited" in assert_problem(receive(early), 504, "deadline-exceeded")


@pytest.mark.parametrize("sweeps", [1, 2])
def test_sweeps_use_every_worker_and_let_solves_through(start_server, sweeps):
    server = start_server("--workers", "2")
    running = [send(server, LONG_SWEEP, SWEEP) for _ in range(sweeps)]
    await_gauges(server, busy_workers=2, queue_depth=0, body_bytes=1024 * sweeps)
    assert [server.post(SOLVE, LIGHT).status for _ in range(3)] == [200] * 3
    for connection in running:
        with connection:
            assert is_unanswered(connection)


def test_a_flood_gets_right_answers_or_polite_refusals_in_flat_memory(server, start_server):
    kinds = [(SOLVE, LIGHT), (SWEEP, LIGHT_SWEEP), (SOLVE, MEDIUM), (SOLVE, HEAVY)]
    alone = [server.post(path, body).body for path, body in kinds[:-1]]
    flooded = start_server("--workers", "2", "--queue", "4", "--deadline", "0.15")
    statuses = collections.Counter()
    choices = random.Random(1)

    def flood():
        chosen = choices.choices(range(len(kinds)), [80, 10, 5, 5], k=300)
        with ThreadPoolExecutor(10) as clients:
            for kind, response in zip(chosen, clients.map(lambda k: flooded.post(*kinds[k]),
                                                          chosen)):
                statuses[response.status] += 1
                assert response.status != 200 or response.body == alone[kind]
        await_gauges(flooded, busy_workers=0, queue_depth=0, body_bytes=0, connections=1)
        return flooded.memory_kib("VmRSS")

    memory = [flood() for _ in range(6)]
    assert statuses.keys() == {200, 503, 504}, statuses
    assert wait_until(lambda: flooded.post(SOLVE, LIGHT).body == alone[0])
    # Sanitizers hold freed memory back; they report leaks when the service exits.
    if VARIANT == "release":
        assert min(memory[3:]) < max(memory[:3]) + 2048, memory
