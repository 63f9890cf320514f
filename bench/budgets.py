"""Each model's time and memory: against its budget, and at ten times its usual size."""

from bench import report
from bench.service import measure
from bench.workloads import (DEMOOR_2010, HARRISON, LEE, THREE_CLASSES, WALRAEVENS, Work,
                             bursty_low_class, example, harrison_cases, shared_buffer)


def sweep_of_means() -> Work:
    axis = {"paths": ["/arrivals/rates/high", "/arrivals/rates/low"], "from": 0.01, "to": 0.2,
            "points": 1000}
    metrics = ["/classes/high/loss_ratio", "/classes/high/delay/mean", "/classes/low/delay/mean"]
    return Work(DEMOOR_2010.model,
                {"base": DEMOOR_2010.request, "vary": [axis], "metrics": metrics}, "sweep")


def budget(title: str, works: list[Work], seconds: float, mebibytes: float | None = None) -> None:
    """Reports the slowest of the works."""
    slowest = max(map(measure, works), key=lambda measured: measured.solve)
    allowed = report.duration(seconds) + (f", {report.memory(mebibytes)}" if mebibytes else "")
    met = slowest.solve <= seconds and (mebibytes is None or slowest.mebibytes <= mebibytes)
    report.row(f"`{works[0].model}`, {title}", report.duration(slowest.solve),
               report.memory(slowest.mebibytes), report.goal(allowed, met))


def run_budgets() -> None:
    report.heading("Budgets", "Work", "Time", "Memory", "Budget")
    budget("the slowest of the paper's nine", harrison_cases(), 0.005)
    budget("the same, moments", [case.moments() for case in harrison_cases()], 0.0001)
    for name in ("three-classes", "ef-af-be"):
        budget(name, [example("mmpp-priority", name)], 1)
        budget(f"{name}, moments", [example("mmpp-priority", name).moments()], 0.01)
    for work, name, seconds in ((WALRAEVENS, "walraevens", 0.005), (LEE, "lee", 0.005),
                                (DEMOOR_2010, "demoor-2010", 0.05)):
        budget(name, [work], seconds)
        budget(f"{name}, moments", [work.moments()], 0.001)
    budget("capacity 1,000, moments",
           [DEMOOR_2010.having("buffer/high_capacity", 1000).moments()], 1, 256)
    budget("sweep of 1,000 points", [sweep_of_means()], 1)
    budget("size-capacity", [example("expedited-forwarding", "size-capacity", "size")], 0.1)
    budget("capacity 50", [shared_buffer(50)], 0.02)
    budget("capacity 200", [shared_buffer(200)], 2)
    budget("capacity 50, moments", [shared_buffer(50).moments()], 0.001)
    budget("capacity 1,000, moments", [shared_buffer(1000).moments()], 2, 512)


def growth(title: str, usual: Work, large: Work, with_default_output: bool = True) -> None:
    cells = []
    for pair in ((usual.moments(), large.moments()), (usual, large))[:1 + with_default_output]:
        before, after = map(measure, pair)
        cells.append(f"{report.duration(before.solve)} → {report.duration(after.solve)} "
                     f"(×{report.figure(after.solve / before.solve)})")
    report.row(f"`{usual.model}`, {title}", *cells, *["not run"] * (not with_default_output),
               report.memory(after.mebibytes))


def longer_service(slots: int) -> Work:
    rates = {"high": 0.2 / slots, "low": 0.6 / slots}
    return WALRAEVENS.having("service/mean", slots).having("arrivals/rates", rates)


def run_growth() -> None:
    report.heading("At ten times the size", "Change", "Moments", "Default output", "Memory after")
    fifo = example("mmpp-fifo", "bursty-link")
    growth("6 → 60 phases", fifo,
           fifo.having("arrivals/sources", 59).having("arrivals/peak_rate", "0.254 Mbit/s"))
    growth("8 → 80 phases", bursty_low_class(8), bursty_low_class(80))
    calls = THREE_CLASSES.having("arrivals/ef/sources", 29).having("arrivals/ef/peak_rate", 0.0414)
    growth("three classes, 12 → 120 phases", THREE_CLASSES, calls, with_default_output=False)
    growth("load 0.9 → 0.99", HARRISON.having("service/mean", 0.9 * 3 / 13),
           HARRISON.having("service/mean", 0.99 * 3 / 13))
    growth("service of 2 → 20 slots", longer_service(2), longer_service(20))
    growth("batch 1 → 10", WALRAEVENS, WALRAEVENS.having("arrivals/batch", 10))
    growth("load 0.8 → 0.98", WALRAEVENS, WALRAEVENS.having("arrivals/rates/low", 0.39))
    growth("capacity 21 → 210", DEMOOR_2010, DEMOOR_2010.having("buffer/high_capacity", 210))
    growth("batch 5 → 50", DEMOOR_2010, DEMOOR_2010.having("arrivals/batch", 50))
    growth("load 0.7 → 0.97", LEE, LEE.having("arrivals/high/rate", 0.57))
    growth("capacity 50 → 500", shared_buffer(50), shared_buffer(500))
    growth("capacity 100 → 1,000", shared_buffer(100), shared_buffer(1000),
           with_default_output=False)
