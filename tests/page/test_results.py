"""The editor and the Results tab, checked against the API."""
import json

from pytest import approx

from support.browser import quantity, unit_of

SHOWN = 6e-4  # four digits


def solve(page, server):
    response = server.post(f"/v1/solve/{page.value('#model')}", page.request())
    assert response.status == 200, response.body
    return response.json()


def check_table(page, answer):
    table = page.table("#solve-table")
    assert list(table) == [*answer["classes"], "All traffic"]
    for name, flow in answer["classes"].items():
        delay = flow["delay"]
        expected = {"Load": flow["load"], "Loss ratio": flow["loss_ratio"],
                    "Mean delay": delay["mean"], "Jitter": delay["std_dev"],
                    "p99 delay": delay["percentiles"]["p99"],
                    "Mean queue (packets)": flow["queue_length"]["mean"]}
        shown = {key.removesuffix(" (slots)"): text for key, text in table[name].items()}
        assert {key: quantity(shown[key]) for key in expected} == approx(expected, rel=SHOWN, abs=0)


def check_plots(page, answer):
    delays, queues = page.plot("#delay-plot"), page.plot("#queue-plot")
    assert delays["y"]["type"] == queues["y"]["type"] == "logarithmic"
    unit = quantity("1 " + unit_of(delays["x"]["title"]))
    for name, flow in answer["classes"].items():
        ccdf, curve = flow["delay"]["ccdf"], delays["curves"][name]
        points = [(x, y) for x, y in zip(ccdf["x"], ccdf["probability"])
                  if y >= 1e-10 and (x > 0 or delays["x"]["type"] == "linear")]
        assert [x * unit for x in curve["x"]] == approx([x for x, _ in points], rel=1e-12, abs=0)
        assert curve["y"] == approx([y for _, y in points], rel=1e-12, abs=0)
        assert curve["inked"] > len(points) / 2
        queue, curve = flow["queue_length"], queues["curves"][name]
        beyond = [sum(queue["pmf"][k + 1:]) + queue["tail_mass"] for k in range(5)]
        assert curve["y"][:5] == approx(beyond, rel=1e-12, abs=0)
        assert curve["inked"] > len(curve["x"]) / 2


def test_it_opens_solved_and_follows_an_input(page, server):
    page.visit(server.url)
    page.wait()
    assert page.value("#example") == "voice-and-data"
    first = solve(page, server)
    check_table(page, first)
    check_plots(page, first)

    page.type(page.field("/link/rate"), "155 Mbit/s")
    page.wait()
    assert page.request()["link"] == {"rate": "155 Mbit/s"}
    second = solve(page, server)
    assert second["total"]["load"] == approx(first["total"]["load"] / 1.55)
    check_table(page, second)
    check_plots(page, second)

    fetched = page.driver.execute_script(
        "return performance.getEntriesByType('resource').map(({ name }) => name)")
    assert fetched and all(url.startswith(server.url + "/") for url in fetched)


def test_another_form_of_traffic_can_be_chosen(page, server):
    page.choose(page.field("/arrivals/data/type"), "poisson")
    page.choose(page.field("/packet_size/data/type"), "gamma")
    page.wait()
    assert page.request()["packet_size"]["data"]["type"] == "gamma"
    check_table(page, solve(page, server))


def test_every_example_opens(page, server):
    for model in server.get("/v1/models").json()["models"]:
        page.choose("#model", model["name"])
        for index, example in enumerate(model["examples"]):
            page.find_all("#example option")[index].click()
            assert page.outcome(example["operation"]) == "", example["name"]
            assert page.request() == example["request"].get("base", example["request"])


def test_a_slotted_model_shows_its_loss(page, server):
    page.choose("#model", "expedited-forwarding")
    page.choose("#example", "Demoor 2010")
    page.type(page.field("/buffer/high_capacity"), "20")
    page.wait()
    check_table(page, solve(page, server))
    assert page.table("#solve-table")["high"]["Loss ratio"] == "0.01042"


def test_a_slotted_link_shows_times_and_not_slots(page, server):
    page.choose("#model", "expedited-forwarding")
    page.wait()
    answer = solve(page, server)
    seconds = answer["classes"]["low"]["delay"]["mean"] * answer["slot_seconds"]
    assert quantity(page.table("#solve-table")["low"]["Mean delay"]) == approx(seconds, rel=SHOWN)

    page.click("#tab-sweep")
    page.click("#run-sweep")
    page.wait("sweep")
    assert list(page.plot("#sweep-plots canvas")["curves"]) == ["high", "low: always 0"]
    swept = page.table("#sweep-table")["200 Mbit/s"]
    heading = next(key for key in swept if key.startswith("Mean delay, low"))
    request = page.request()
    request["link"]["rate"] = "200 Mbit/s"
    answer = server.post("/v1/solve/expedited-forwarding", request).json()
    seconds = answer["classes"]["low"]["delay"]["mean"] * answer["slot_seconds"]
    assert quantity(f"{swept[heading]} {unit_of(heading)}") == approx(seconds, rel=SHOWN)


def test_an_error_appears_at_its_field_and_clears(page):
    field = page.field("/arrivals/voice/rate")
    page.type(field, "20 Mbit/fortnight")
    assert "Class voice, Rate: " in page.outcome()
    assert field.get_attribute("aria-invalid") == "true"
    assert "fortnight" in page.find("#" + field.get_attribute("aria-describedby")).text
    assert not page.find("#download-csv").is_enabled()

    page.type(field, "200 Mbit/s")
    assert "load" in page.outcome()
    page.type(field, "10 Mbit/s")
    page.wait()
    assert page.find_all(".error, [aria-invalid]") == []


def test_broken_json_is_reported(page):
    page.paste_request('{"link": ')
    assert "JSON is not valid" in page.outcome()
    assert page.find("#json").get_attribute("aria-invalid") == "true"


def test_named_classes_show_and_markup_stays_text(page, server):
    names = ["<img src=x onerror=alert(1)>", "<b>a/b~c</b>", "__proto__"]
    page.paste_request(json.dumps({
        "classes": names, "link": {"rate": "10 Mbit/s"},
        "arrivals": {name: {"type": "poisson", "rate": "2 Mbit/s"} for name in names},
        "packet_size": {"type": "exponential", "mean": 500}}))
    page.wait()
    answer = solve(page, server)
    check_table(page, answer)
    check_plots(page, answer)
    for operation in ["sweep", "size"]:
        page.click(f"#tab-{operation}")
        page.click(f"#run-{operation}")
        page.wait(operation)
    assert page.value("#size-targets select") == "/classes/__proto__/delay/percentiles/p99"
    page.click("#tab-form")
    page.type(page.field("/link/rate"), "1 <i>bit</i>")
    assert "<i>bit</i>" in page.outcome()
    assert page.find_all("main img, main b, main i") == []
