"""`mmpp-priority` by BuTools' MMAPPH1NPPR, from a copy on the module path.

It reads `poisson`, `mmpp` and `on-off` arrivals, and `exponential` and `erlang` service.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

Json = dict[str, Any]


def generator_and_rates(arrivals: Json) -> tuple[Any, Any]:
    if arrivals["type"] == "poisson":
        return np.zeros((1, 1)), np.array([arrivals["rate"]])
    if arrivals["type"] == "mmpp":
        return np.array(arrivals["generator"]), np.array(arrivals["rates"])
    on = np.arange(arrivals["sources"] + 1)
    moves = np.diag(on[1:] / arrivals["mean_on"], -1) + np.diag(on[:0:-1] / arrivals["mean_off"], 1)
    return moves - np.diag(moves.sum(axis=1)), on * arrivals["peak_rate"]


def marked_process(descriptions: list[Json]) -> list[Any]:
    """D0, then the matrix of each class."""
    parts = [generator_and_rates(description) for description in descriptions]

    def widened(matrix: Any, index: int) -> Any:
        factors = [matrix if i == index else np.eye(len(part[1])) for i, part in enumerate(parts)]
        return np.matrix(reduce(np.kron, factors))

    marks = [widened(np.diag(rates), i) for i, (_, rates) in enumerate(parts)]
    silent = sum(widened(moves - np.diag(rates), i) for i, (moves, rates) in enumerate(parts))
    return [silent, *marks]


def phase_type(service: Json) -> tuple[Any, Any]:
    stages = service.get("stages", 1)
    generator = (np.eye(stages, k=1) - np.eye(stages)) * stages / service["mean"]
    return np.matrix(np.eye(1, stages)), np.matrix(generator)


def prepare(request: Json) -> Callable[[], Json]:
    from butools.queues import MMAPPH1NPPR

    names = request.get("classes", ["high", "low"])[::-1]  # BuTools starts from the lowest
    matrices = marked_process([request["arrivals"][name] for name in names])
    services = [phase_type(request["service"].get(name, request["service"])) for name in names]
    output = request["output"]
    measures = {"moments": ("stMoms", 3)}
    if "max_points" in output:
        measures["pmf"] = ("ncDistr", output["max_points"])
        measures["cdf"] = ("stDistr", output["delay_thresholds"])
    arguments = [word for measure in measures.values() for word in measure]

    def solve() -> Json:
        results = iter(MMAPPH1NPPR(matrices, *map(list, zip(*services)), *arguments))
        return {name: {key: np.ravel(next(results)).tolist() for key in measures} for name in names}

    return solve
