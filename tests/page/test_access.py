"""Taking work out of the page, and reaching it by keyboard, on a phone and with a token."""
import csv
import json
import subprocess

from pytest import approx
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

from support.service import PATIENCE, environment, wait_until


def run_copied_curl(page, **variables):
    page.click("#copy-curl")
    return json.loads(subprocess.run(
        ["sh", "-c", page.value("#copied-text")], env=environment({"no_proxy": "*", **variables}),
        capture_output=True, check=True, timeout=PATIENCE).stdout)


def test_curl_and_csv_hold_the_same_results(page, downloads):
    name = "=it's \"$HOME\""
    page.paste_request(json.dumps(page.request() | {"classes": [name, "data"]})
                       .replace('"voice"', json.dumps(name)))
    page.wait()
    answer = run_copied_curl(page)
    page.click("#download-csv")
    file = downloads / "mmpp-priority-solve.csv"
    row = next(csv.DictReader(wait_until(lambda: file.exists() and file.read_text()).splitlines()))
    assert row["Class"] == "'" + name
    assert float(row["Mean delay (s)"]) == approx(answer["classes"][name]["delay"]["mean"])


def test_a_shared_link_brings_back_the_question(page, server):
    page.type(page.field("/arrivals/data/mean_on"), "750 µs")
    page.click("#tab-sweep")
    page.type("#sweep-points", "3")
    page.click("#run-sweep")
    page.wait("sweep")
    request, table = page.request(), page.table("#sweep-table")
    page.click("#share")
    link = page.value("#copied-text")
    page.visit(link)
    page.wait("sweep")
    assert (page.request(), page.table("#sweep-table")) == (request, table)

    page.follow(link[:-40])
    page.wait()
    assert "damaged" in page.find("#page-problem").text


def test_the_keyboard_is_enough(page):
    def press(*keys):
        ActionChains(page.driver).send_keys(*keys).perform()

    def tab_to(target):
        for _ in range(60):
            press(Keys.TAB)
            if page.driver.switch_to.active_element == target:
                return
        raise AssertionError("the Tab key never gets there")

    page.click("h1")
    tab_to(page.field("/link/rate"))
    press("1 Gbit/s", Keys.ENTER)
    page.wait()
    assert page.table("#solve-table")["voice"]["Load"] == "2%"
    tab_to(page.find("#tab-solve"))
    press(Keys.ARROW_LEFT)
    tab_to(page.find("#run-size"))
    press(Keys.ENTER)
    page.wait("size")
    assert page.driver.execute_script("""
        return [...document.querySelectorAll("input, select, textarea")]
          .filter((control) => control.labels.length === 0).length""") == 0


def test_nothing_overflows_a_phone(page):
    page.resize(360, 740)
    for operation in ["solve", "sweep", "size"]:
        page.click(f"#tab-{operation}")
        if operation != "solve":
            page.click(f"#run-{operation}")
        page.wait(operation)
        wait_until(lambda: page.driver.execute_script(
            "return document.documentElement.scrollWidth <= innerWidth"))


def test_a_token_is_asked_for_and_kept_out_of_what_is_shared(page, start_server):
    token = "a-token-for-this-test"
    page.visit(start_server(env={"PRIOQ_TOKEN": token}).url)
    wait_until(page.find("#token").is_displayed)
    page.type("#token", "wrong" + Keys.ENTER)
    wait_until(lambda: page.find_all("#token-form .error"))
    page.type("#token", token + Keys.ENTER)
    page.wait()
    assert run_copied_curl(page, PRIOQ_TOKEN=token)["model"] == "mmpp-priority"
    assert token not in page.value("#copied-text") + page.driver.current_url
