"""The Sweep and Size tabs, checked against the API."""
from pytest import approx

from support.browser import quantity, unit_of
from support.service import wait_until


def test_a_sweep_is_plotted_and_downloaded(page, server, downloads):
    page.click("#tab-sweep")
    page.choose("#sweep-path", "Link rate")
    page.type("#sweep-from", "20 Mbit/s")
    page.type("#sweep-to", "220 Mbit/s")
    page.type("#sweep-points", "5")
    page.click("#run-sweep")
    page.wait("sweep")

    request = {
        "base": page.request(),
        "vary": [{"path": "/link/rate", "from": "20 Mbit/s", "to": "220 Mbit/s", "points": 5}],
        "metrics": [f"/classes/{name}/delay/{measure}"
                    for measure in ["mean", "percentiles/p99"] for name in ["voice", "data"]]}
    rows = server.post("/v1/sweep/mmpp-priority", request).json()["rows"]
    assert rows[0][1] is None and "unstable" in page.find("#sweep-notes").text
    for index in range(2):
        plot = page.plot("#sweep-plots canvas", index)
        assert plot["x"]["title"] == "Link rate (Mbit/s)"
        unit = quantity("1 " + unit_of(plot["y"]["title"]))
        for column, name in enumerate(["voice", "data"], 1 + 2 * index):
            curve = plot["curves"][name]
            assert curve["x"] == [20, 70, 120, 170, 220]
            assert [y and y * unit for y in curve["y"]] == approx([row[column] for row in rows])
            assert curve["inked"] == sum(row[column] is not None for row in rows)

    page.click("#download-csv")
    file = downloads / "mmpp-priority-sweep.csv"
    expected = server.post("/v1/sweep/mmpp-priority", request, {"Accept": "text/csv"}).body
    wait_until(lambda: file.exists() and file.read_bytes() == expected)


def test_curves_are_compared_against_load(page):
    page.choose("#model", "shared-buffer")
    page.choose("#example", "Sweep: loss and delay by load")
    page.wait("sweep")
    plot = page.plot("#sweep-plots canvas")
    assert plot["x"]["title"] == "Total load (%)" and plot["y"]["type"] == "logarithmic"
    assert len(plot["curves"]) == 6
    assert plot["curves"]["low, high-first"]["x"] == approx(range(10, 131, 10))


def test_a_sweep_error_appears_at_its_field(page):
    page.click("#tab-sweep")
    page.type("#sweep-points", "0")
    page.click("#run-sweep")
    assert "Points" in page.outcome("sweep")
    assert page.find("#sweep-points").get_attribute("aria-invalid") == "true"


def test_a_sized_value_can_be_used(page, server):
    page.click("#tab-size")
    page.choose("#size-path", "Link rate")
    page.choose("#size-targets select", "Mean delay (data)")
    page.type("#size-targets input", "100 us")
    page.click("#run-size")
    page.wait("size")
    value = server.post("/v1/size/mmpp-priority", {
        "base": page.request(), "goal": "smallest",
        "vary": {"path": "/link/rate", "min": "10 Mbit/s", "max": "1 Gbit/s"},
        "targets": [{"metric": "/classes/data/delay/mean", "max": "100 us"}]}).json()["value"]
    assert value <= quantity(page.find("#size-value").text) <= value * 1.0001

    page.click("#use-value")
    page.wait()
    assert quantity(page.request()["link"]["rate"]) == approx(value, rel=1e-12)
    assert page.table("#solve-table")["data"]["Mean delay"] == "100 µs"


def test_the_papers_capacity_is_found_and_a_miss_is_explained(page):
    page.choose("#model", "expedited-forwarding")
    page.choose("#example", "Size: capacity")
    page.wait("size")
    assert page.find("#size-value").text == "21 packets"
    page.type("#size-max", "20")
    page.click("#run-size")
    problem = page.outcome("size")
    assert "closest is 20 packets" in problem and "Loss ratio (high) is 0.01042" in problem
