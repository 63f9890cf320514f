"""Refusals and warnings say what is so, and what to do."""
import copy
import json
import random
import re

import pytest

from support.service import ROOT, run_command

PORT = {
    "link": {"rate": "100 Mbit/s"},
    "classes": ["voice", "data"],
    "arrivals": {
        "voice": {"type": "poisson", "rate": "20 Mbit/s"},
        "data": {"type": "on-off", "sources": 4, "peak_rate": "30 Mbit/s", "mean_on": "10 ms",
                 "mean_off": "20 ms"}},
    "packet_size": {
        "voice": {"type": "deterministic", "mean": 200},
        "data": {"type": "discrete", "values": [40, 576, 1500], "weights": [7, 4, 1]}},
    "output": {"percentiles": [], "distributions": False},
}
SLOTS = {
    "link": {"rate": "100 Mbit/s", "slot_bytes": 256},
    "arrivals": {"high": {"type": "poisson", "rate": "20 Mbit/s"},
                 "low": {"type": "poisson", "rate": "40 Mbit/s"}},
    "packet_size": {"high": PORT["packet_size"]["voice"], "low": PORT["packet_size"]["data"]},
    "output": PORT["output"],
}
RATES = [{"path": "/link/rate", "values": ["100 Mbit/s", "200 Mbit/s"]}]


def changed(request, changes):
    """A copy with a value at each JSON Pointer."""
    request = copy.deepcopy(request)
    for pointer, value in changes.items():
        *keys, last = pointer.split("/")[1:]
        parent = request
        for key in keys:
            parent = parent[int(key) if isinstance(parent, list) else key]
        parent[int(last) if isinstance(parent, list) else last] = value
    return request


@pytest.fixture
def ask(server):
    return lambda route, request: server.post(f"/v1/{route}", request).json()


def faults(problem):
    assert problem["code"] == "invalid-model"
    return {error["pointer"]: error["detail"] for error in problem["errors"]}


def kinds(answer):
    return [(warning["code"], warning.get("class")) for warning in answer["warnings"]]


@pytest.mark.parametrize("pointer, value, said, unsaid", [
    ("/arrivals/voice/type", "cbr", "simulated-port", "nearest"),
    ("/arrivals/voice/type", "zipf", "expected poisson", "nearest"),
    ("/arrivals/voice/type", "posison", 'nearest is "poisson"', "model"),
    ("/arrivals/voice/type", "bernoulli", "slotted-priority", "nearest"),
    ("/arrivals/data/spacing", "even", "simulated-port", "nearest"),
    ("/buffer", 64, '"queue_limit"', "nearest"),
    ("/shares", {"data": 1}, "simulated-port", "nearest"),
    ("/discipline", "wfq", '"shares"', "nearest"),
    ("/colour", "red", "Allowed here", "nearest"),
    ("/link/bandwidth", "1G", 'called "rate"', "nearest"),
    ("/packet_size/voice/mean", -1, "size in bytes, above 0", "1e30"),
    ("/packet_size/voice/mean", 1e31, "size in bytes, from 1e-30 to 1e30", "above"),
    ("/packet_size/voice", "big", '"imix"', "1e30"),
    ("/packet_size/data/values/1", "5 Mb", "kB or MB", "bit/s"),
    ("/arrivals/data/mean_on", "soon", 'a time such as "20 ms"', "1e30"),
    ("/arrivals/data/mean_on", -1, "time in seconds, above 0", "1e30"),
    ("/arrivals/data/mean_on", "64 kB", "a size; expected a time", "bit"),
    ("/arrivals/data/mean_on", "5m", "Times take", "bit"),
    ("/arrivals/voice/rate", "fast", '"2 Mbit/s"', "1e30"),
    ("/packet_size/data/weights/0", -1, "a number, 0 or more", "1e30"),
    ("/packet_size/data/weights/0", 1e31, "no larger than 1e30", "1e-30"),
    ("/link/rate", "60%", "expected a bit rate", "1e30"),
    ("/link/overhead", -1, "size in bytes, 0 or more", "1e30"),
])
def test_one_mistake_gets_one_error_in_the_fields_own_terms(ask, pointer, value, said, unsaid):
    found = faults(ask("solve/mmpp-priority", changed(PORT, {pointer: value})))
    assert list(found) == [pointer]
    assert said in found[pointer] and unsaid not in found[pointer]


def test_a_field_of_another_model_names_that_model(ask):
    request = changed(SLOTS, {"/discipline": "fifo"})
    assert "needs the model mmpp-priority" in ask("solve/slotted-priority", request)["detail"]


def ring(phases):
    return {"type": "mmpp", "rates": [10 * phase for phase in range(phases)],
            "generator": [[(to == (phase + 1) % phases) - (to == phase) for to in range(phases)]
                          for phase in range(phases)]}


def test_what_is_too_large_is_referred_to_simulation_if_that_takes_it(ask):
    port = changed(PORT, {"/arrivals/voice": ring(100), "/arrivals/data": ring(100)})
    sweep = {"base": port, "vary": RATES, "metrics": ["/total/delay/mean"]}
    for route, request in (("solve", port), ("sweep", sweep)):
        problem = ask(f"{route}/mmpp-priority", request)
        assert problem["code"] == "model-too-large"
        assert problem["detail"].count("simulated-port") == 1
    assert "classes" in ask("solve/simulated-port", {**port, "simulation": {"packets": 1000}})
    no_link = {"arrivals": {"high": ring(100), "low": ring(100)},
               "service": {"type": "exponential", "mean": 1e-4}}
    for request in (no_link, changed(port, {"/arrivals/data": ring(129)})):
        problem = ask("solve/mmpp-priority", request)
        assert problem["code"] == "model-too-large" and "simulated-port" not in problem["detail"]


@pytest.mark.parametrize("metric, advice", [
    ("/classes/voice/delay/p99", 'nearest is "/classes/voice/delay/percentiles/p99"'),
    ("/classes/voice/latency/p99.9", 'nearest is "/classes/voice/delay/percentiles/p99.9"'),
    ("/classes/vioce/loss", 'nearest is "/classes/voice/loss_ratio"'),
    ("/classes/data/delay/jitter", 'nearest is "/classes/data/delay/std_dev"'),
    ("/data/delay/mean", 'nearest is "/classes/data/delay/mean"'),
    ("total.delay.mean", 'nearest is "/total/delay/mean"'),
    ("/classes/video/delay/mean", 'after "/classes" comes voice or data'),
    ("/classes/voice/delay/worst", 'after "/classes/voice/delay" comes mean, '),
    ("/total/delay/moments/3", "has 3 entries"),
])
def test_a_metric_is_mended_only_when_it_is_close(ask, metric, advice):
    problem = ask("sweep/mmpp-priority", {"base": PORT, "vary": RATES, "metrics": [metric]})
    assert advice in faults(problem)["/metrics/0"]


def test_a_path_into_a_single_value_is_told_to_write_it_out(ask):
    problem = ask("sweep/mmpp-priority", {
        "base": {**PORT, "queue_limit": 16}, "metrics": ["/total/loss_ratio"],
        "vary": [{"path": "/queue_limit/data", "values": [8]}]})
    assert re.search('"queue_limit" as one value.*has "data"', faults(problem)["/vary/0/path"])


def test_a_far_command_or_flag_gets_no_suggestion():
    for arguments in (["frobnicate"], ["serve", "--colour"]):
        done = run_command(*arguments)
        assert arguments[-1].encode() in done.stderr and b"nearest" not in done.stderr


@pytest.mark.parametrize("body", [rb'{"link": "\u0000"}', rb'{"a\u0000": 1}'])
def test_a_null_character_is_explained_without_the_parsers_flags(ask, body):
    detail = ask("solve/mmpp-fifo", body)["detail"]
    assert r"holds \u0000" in detail and not re.search("JSON_|NUL", detail)


MISTAKES = {
    "/colour": 1, "/link/rate": "fast", "/discipline": "wfq", "/arrivals/voice/type": "cbr",
    "/arrivals/data/sources": 1.5, "/arrivals/data/mean_on": "64 kB", "/arrivals/data/mean_off": 0,
    "/packet_size/voice/mean": -1, "/packet_size/data/values/2": "big",
    "/output/percentiles": 99, "/output/tail_mass": 2,
}


def test_independent_mistakes_come_together(ask):
    problem = ask("solve/mmpp-priority", changed(PORT, MISTAKES))
    assert sorted(error["pointer"] for error in problem["errors"]) == sorted(MISTAKES)
    assert all(f"{pointer}: {detail}" in problem["detail"]
               for pointer, detail in faults(problem).items())


def test_a_failed_check_across_fields_hides_no_other_class(ask):
    request = changed(PORT, {
        "/arrivals/voice": {"type": "mmpp", "generator": [[-1, 2], [1, -1]], "rates": [1, 2]},
        "/arrivals/data/mean_on": -1, "/packet_size/data/weights": [0, 0, 0], "/link": 10})
    assert set(faults(ask("solve/mmpp-priority", request))) == {
        "/arrivals/voice/generator/0", "/arrivals/data/mean_on", "/packet_size/data/weights",
        "/link"}


@pytest.mark.parametrize("model, request_, pointer", [
    ("mmpp-priority", changed(PORT, {"/arrivals/voice": {"type": "poisson", "rtae": 1}}),
     "/arrivals/voice/rtae"),
    ("mmpp-priority", changed(PORT, {"/packet_size/data/weights": ["x", 0, 0]}),
     "/packet_size/data/weights/0"),
    ("slotted-priority", changed(SLOTS, {"/link/rate": "fast"}), "/link/rate"),
    ("slotted-priority", changed(SLOTS, {"/packet_size/low": -1}), "/packet_size/low"),
])
def test_what_only_follows_from_a_mistake_is_not_listed(ask, model, request_, pointer):
    assert list(faults(ask(f"solve/{model}", request_))) == [pointer]


def leaves(value, pointer=""):
    if not isinstance(value, (dict, list)):
        yield pointer
        return
    for key in value if isinstance(value, dict) else range(len(value)):
        yield from leaves(value[key], f"{pointer}/{key}")


@pytest.mark.parametrize("example", [
    file for file in sorted((ROOT / "examples").glob("*/*.json"))
    if not file.name.startswith(("sweep-", "size-"))], ids=lambda file: file.stem)
def test_random_mistakes_are_listed_as_each_would_be_alone(ask, example):
    request, route = json.loads(example.read_text()), f"solve/{example.parent.name}"
    places = [leaf for leaf in leaves(request) if not leaf.startswith("/classes")]
    chance = random.Random(1)
    for _ in range(20):
        mistakes = {leaf: chance.choice(["?", [[]], True]) for leaf in chance.sample(places, 3)
                    if not leaf.startswith("/output/")}
        alone = {}
        for leaf, value in mistakes.items():
            alone.update([*faults(ask(route, changed(request, {leaf: value}))).items()][:1])
        together = faults(ask(route, changed(request, mistakes))) if mistakes else {}
        assert together.items() <= alone.items(), mistakes
        untyped = tuple(leaf.removesuffix("type") for leaf in mistakes if leaf.endswith("/type"))
        assert {leaf for leaf in alone if not leaf.startswith(untyped)} <= set(together), mistakes


def test_a_flood_of_mistakes_is_cut_short(ask):
    request = changed(PORT, {f"/key{i}": 1 for i in range(5000)})
    assert len(faults(ask("solve/mmpp-priority", request))) == 20


def test_sweeps_and_sizing_list_their_mistakes_too(ask):
    base = changed(PORT, {"/arrivals/data/mean_on": -1, "/packet_size/voice/mean": "x"})
    in_base = {"/base/arrivals/data/mean_on", "/base/packet_size/voice/mean"}
    sweep = {"base": base, "vary": RATES, "metrics": ["/total/lod", 3, "/total/load", "/x"]}
    assert set(faults(ask("sweep/mmpp-priority", sweep))) == in_base | {
        "/metrics/0", "/metrics/1", "/metrics/3"}
    sizing = {"base": PORT, "vary": {"path": "/link/rate", "min": "slow", "max": "1G"},
              "goal": "best", "targets": [{"metric": "/total/load", "max": "5 ms"}]}
    assert set(faults(ask("size/mmpp-priority", sizing))) == {
        "/vary/min", "/goal", "/targets/0/max"}


def test_sizing_for_the_loss_of_an_unbounded_class_says_so_first(ask):
    answer = ask("size/mmpp-priority", {
        "base": {key: value for key, value in PORT.items() if key != "output"},
        "vary": {"path": "/link/rate", "min": "10 Mbit/s", "max": "1 Gbit/s"}, "goal": "smallest",
        "targets": [{"metric": "/classes/data/loss_ratio", "max": 1e-6}]})
    assert kinds(answer)[:2] == [("unbounded-class", "data"), ("stability-limit", None)]
    assert re.search("cannot lose packets.*queue_limit", answer["warnings"][0]["detail"])
    listed = kinds(answer) + kinds(answer["result"])
    assert len(set(listed)) == len(listed)
    assert all(name for code, name in listed if code == "truncated-distribution")


def test_a_sweep_says_so_once_and_only_of_unbounded_classes(ask):
    metrics = ["/classes/high/loss_ratio", "/classes/low/loss_ratio", "/total/loss_ratio"]
    base = changed(SLOTS, {"/link/slot_bytes": 4, "/buffer": {"high_capacity": 2},
                           "/packet_size/low": PORT["packet_size"]["voice"],
                           "/arrivals/high/rate": 0})
    request = {"base": base, "vary": RATES, "metrics": metrics}
    assert kinds(ask("sweep/expedited-forwarding", request)) == [("unbounded-class", "low")]
    del base["buffer"]
    assert kinds(ask("sweep/slotted-priority", request)) == [
        ("unbounded-class", name) for name in ("high", "low", "total")]


def test_padding_to_slots_is_warned_of_above_two_percent(ask):
    answer = ask("solve/slotted-priority", SLOTS)
    assert answer["total"]["load"] == pytest.approx(0.2 * 256 / 200 + 0.4 * 256 * 25 / 4084)
    assert kinds(answer) == [("slot-padding", "high"), ("slot-padding", "low")]
    assert "28%" in answer["warnings"][0]["detail"]
    for size, warned in ((251, []), (250, [("slot-padding", "high")])):
        request = changed(SLOTS, {"/packet_size/high/mean": size,
                                  "/packet_size/low": {"type": "deterministic", "mean": 512}})
        assert kinds(ask("solve/slotted-priority", request)) == warned


def test_an_unstable_refusal_tells_of_padding(ask):
    problem = ask("solve/slotted-priority", changed(SLOTS, {"/link/slot_bytes": 512}))
    assert problem["code"] == "unstable"
    assert re.search("slots of 512 bytes.* from 0.6 to ", problem["detail"])


@pytest.mark.parametrize("accept", ["application/json", "text/csv"])
def test_a_reply_over_64_mib_is_refused_before_any_solve(start_server, accept):
    """Its 10,000 percentiles could not be solved within the deadline."""
    service = {"type": "discrete", "values": list(range(1000, 3000)), "weights": [1] * 2000}
    request = {"base": {"link": {"rate": 8}, "arrivals": {"type": "poisson"}},
               "vary": [{"path": "/packet_size", "values": [service]},
                        {"path": "/arrivals/rate", "from": 1e-5, "to": 4e-4, "points": 10000}],
               "metrics": ["/total/delay/percentiles/p99"]}
    assert len(json.dumps(request)) < 20000
    problem = start_server("--deadline", 5).post(
        "/v1/sweep/mmpp-fifo", request, {"Accept": accept}).json()
    assert problem["code"] == "model-too-large" and "limit is 64 MiB" in problem["detail"]
    assert "simulated-port" not in problem["detail"]
