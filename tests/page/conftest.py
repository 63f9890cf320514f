"""One browser for all the page's tests, each of which starts on the same quick request."""
import base64
import json

import pytest

from support.browser import Page, start_chromium

# The opening example with smooth packet sizes, which is much quicker to solve.
QUICK_LINK = {
    "link": {"rate": "100 Mbit/s"},
    "classes": ["voice", "data"],
    "arrivals": {
        "voice": {"type": "poisson", "rate": "20 Mbit/s"},
        "data": {"type": "on-off", "sources": 1, "peak_rate": "60 Mbit/s", "mean_on": "2 ms",
                 "mean_off": "1 ms"}},
    "packet_size": {"voice": {"type": "exponential", "mean": 200},
                    "data": {"type": "exponential", "mean": 500}}}


@pytest.fixture(scope="package")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


@pytest.fixture(scope="package")
def browser(downloads):
    with start_chromium(downloads) as driver:
        yield Page(driver)


@pytest.fixture
def page(browser, server):
    browser.resize(1400, 1000)
    shared = json.dumps({"model": "mmpp-priority", "operation": "solve", "request": QUICK_LINK})
    browser.follow(f"{server.url}/#{base64.urlsafe_b64encode(shared.encode()).decode()}")
    browser.wait()
    yield browser
    assert browser.script_errors() == []
