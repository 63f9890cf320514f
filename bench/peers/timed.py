"""Times a Python peer in a process of its own: `python3 -m bench.peers.timed NAME < request`.

Only the solve is timed: not Python's start and, except for `sparse-whole`, not building the
matrices.
"""

import json
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

from bench.peers import butools_queue, sparse_chain

LEAST_SECONDS = 1


def prepare_sparse(request: dict[str, Any]) -> Callable[[], dict[str, Any]]:
    chain = sparse_chain.build_chain(request, sparse_chain.find_limits(request))
    return lambda: {name: pmf.tolist() for name, pmf in sparse_chain.solve_chain(chain).items()}


def prepare_sparse_whole(request: dict[str, Any]) -> Callable[[], dict[str, Any]]:
    limits = sparse_chain.find_limits(request)
    return lambda: {name: pmf.tolist()
                    for name, pmf in sparse_chain.queue_length_pmfs(request, limits).items()}


def main() -> None:
    prepare = {"butools": butools_queue.prepare, "sparse": prepare_sparse,
               "sparse-whole": prepare_sparse_whole}[sys.argv[1]]
    solve = prepare(json.load(sys.stdin))
    times: list[float] = []
    while sum(times) < LEAST_SECONDS:
        start = time.perf_counter()
        answer = solve()
        times.append(time.perf_counter() - start)
    json.dump({**answer, "seconds": statistics.median(times)}, sys.stdout)


main()
