"""The slotted priority queues as a truncated Markov chain, solved by SciPy's sparse LU.

This is the peer of `slotted-priority` and, for a request with a `buffer`, of
`expedited-forwarding`. A state is, at the start of a slot, the low and the high packets waiting
and the server's phase: idle, or a class with the slots that it has left.

    limits = find_limits(request)          # a search: leave it out of the timing
    chain = build_chain(request, limits)
    pmfs = solve_chain(chain)              # {"high": ..., "low": ..., "total": ...}

It reads the forms in the papers' examples: `switch` or `joint` arrivals, and `deterministic` or
`discrete` service.
"""

from math import comb
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spsolve

Request = dict[str, Any]
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Pmfs = dict[str, Floats]

CLASSES = ("high", "low")
# The least that keeps the pmfs to about the service's own absolute error.
TAIL_MASS = 1e-12
# Rarer arrivals would only widen the matrix's band.
LEAST_PROBABILITY = 1e-16


class Limits(NamedTuple):
    """The most packets of each class that may wait."""

    high: int
    low: int


class Chain(NamedTuple):
    """State 0 is the empty system; `high` and `low` are each state's queue lengths."""

    transitions: Any
    high: Integers
    low: Integers


def slot_outcomes(arrivals: Request) -> list[tuple[int, int, float]]:
    """The high packets, the low packets and the probability of each outcome of a slot."""
    if arrivals.get("type") == "joint":
        return [(o["high"], o["low"], o["probability"]) for o in arrivals["outcomes"]]
    if arrivals.get("type") != "switch":
        raise ValueError("only switch and joint arrivals are read")
    ports, batch = arrivals["ports"], arrivals.get("batch", 1)
    high, low = (arrivals["rates"][name] / (ports * batch) for name in CLASSES)
    return [
        (m * batch, n * batch,
         comb(ports, m) * comb(ports - m, n) * high**m * low**n
         * (1 - high - low) ** (ports - m - n))
        for m in range(ports + 1) for n in range(ports + 1 - m)
    ]


def service_pmf(request: Request, name: str) -> dict[int, float]:
    service = request["service"].get(name, request["service"])
    if service["type"] == "deterministic":
        return {service["mean"]: 1.0}
    if service["type"] != "discrete":
        raise ValueError("only deterministic and discrete services are read")
    return dict(zip(service["values"], service["probabilities"]))


def build_chain(request: Request, limits: Limits) -> Chain:
    services = [service_pmf(request, name) for name in CLASSES]
    # Phase first[c] + r - 1 serves class c with r slots left.
    first = [1, 1 + max(services[0])]
    shape = (limits.low + 1, limits.high + 1, first[1] + max(services[1]))
    low, high, phase = (axis.ravel() for axis in np.indices(shape))
    states = np.arange(low.size)
    free = np.isin(phase, [0, *first])

    arrive = sparse.csr_matrix((low.size, low.size))
    for highs, lows, probability in slot_outcomes(request["arrivals"]):
        if probability >= LEAST_PROBABILITY:
            after = np.ravel_multi_index((low + lows, high + highs, phase), shape, mode="clip")
            arrive += sparse.csr_matrix(
                (np.full(low.size, probability), (states, after)), shape=arrive.shape)

    moves = [(~free, low, high, phase - 1, 1.0),
             (free & (high == 0) & (low == 0), low, high, 0 * phase, 1.0)]
    moves += [(free & (high > 0), low, high - 1, 0 * phase + first[0] + slots - 1, probability)
              for slots, probability in services[0].items()]
    moves += [(free & (high == 0) & (low > 0), low - 1, high, 0 * phase + first[1] + slots - 1,
               probability) for slots, probability in services[1].items()]
    serve = sparse.csr_matrix(arrive.shape)
    for chosen, new_low, new_high, new_phase, probability in moves:
        after = np.ravel_multi_index((new_low[chosen], new_high[chosen], new_phase[chosen]), shape)
        serve += sparse.csr_matrix(
            (np.full(after.size, probability), (states[chosen], after)), shape=arrive.shape)

    transitions = arrive @ serve
    kept = np.sort(sparse.csgraph.breadth_first_order(transitions, 0, return_predecessors=False))
    return Chain(transitions[kept][:, kept],
                 (high + ((phase > 0) & (phase < first[1])))[kept],
                 (low + (phase >= first[1]))[kept])


def solve_chain(chain: Chain) -> Pmfs:
    """Fixes the weight of state 0, since a row of ones would fill the factors."""
    others = chain.transitions[1:, 1:]
    balance = (sparse.identity(others.shape[0]) - others).T.tocsc()
    entering = chain.transitions[0, 1:].toarray().ravel()
    # The states are numbered along the band, which beats SciPy's own orderings.
    weights = np.append(1.0, spsolve(balance, entering, permc_spec="NATURAL"))
    weights /= weights.sum()
    lengths = {"high": chain.high, "low": chain.low, "total": chain.high + chain.low}
    return {name: np.bincount(length, weights).astype(np.float64)
            for name, length in lengths.items()}


def queue_length_pmfs(request: Request, limits: Limits) -> Pmfs:
    return solve_chain(build_chain(request, limits))


def reach(pmf: Floats) -> int:
    """The smallest length beyond which no more than TAIL_MASS is left."""
    return int(np.count_nonzero(np.cumsum(pmf[::-1]) > TAIL_MASS))


def find_limits(request: Request) -> Limits:
    """The tightest truncation that leaves out no more than TAIL_MASS of either queue."""
    capacity = request.get("buffer", {}).get("high_capacity")
    limits = Limits(capacity or 16, 64)
    while True:
        pmfs = queue_length_pmfs(request, limits)
        needed = Limits(capacity or reach(pmfs["high"]), reach(pmfs["low"]))
        roomy = Limits(capacity or (limits.high if needed.high < limits.high else 2 * limits.high),
                       limits.low if needed.low < limits.low else 2 * limits.low)
        if roomy == limits:
            return needed
        limits = roomy
