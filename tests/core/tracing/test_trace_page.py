"""The page of a trace, in a real browser."""

import shutil

import pytest
from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.support.wait import WebDriverWait
from support import convolutional

import seqdec

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not shutil.which("chromedriver"), reason="needs Chromium")]
HOSTILE = "</script><img src=x onerror=document.title=1><!-- SEARCH_AS_JSON &amp; $x_1$"


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    for flag in (
        "--headless=new",
        "--no-sandbox",
        "--disable-dev-shm-usage",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


def opened(browser, found, folder, width=1300):
    found.save(folder / "trace.html")
    size = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    browser.get((folder / "trace.html").as_uri())
    return lambda selector: browser.find_element("css selector", selector)


@pytest.mark.parametrize("decoder", ["mlsda", "stack", "gda"])
def test_the_keys_go_through_the_steps_of_the_search(browser, tmp_path, decoder):
    found = seqdec.trace(convolutional([7, 5], 6), decoder=decoder, ebn0_db=0, seed=1)
    find = opened(browser, found, tmp_path)
    assert find("li[aria-current]").text.startswith("The") and "holds 1 path" in find("#stack-size").text
    find("body").send_keys(Keys.RIGHT)
    assert "leaves the" in find("li[aria-current]").text and "holds 0" in find("#stack-size").text
    find("body").send_keys(Keys.HOME)
    for before, after in zip(found.steps[:12], found.steps[1:], strict=False):
        find("body").send_keys(Keys.DOWN)
        assert f"holds {before['stack_size']} " in find("#stack-size").text
        assert f" {before['effort']} branch metrics" in find("#count").text
        assert find("#stack .top").text.split() == [
            after["path"],
            str(after["level"]),
            f"{after['metric']:.2f}",
        ]
    find("body").send_keys(Keys.END)
    assert "has reached the goal" in find("#story").text and f" {found.effort} " in find("#count").text
    assert len(browser.find_elements("css selector", "svg .answer")) == 1 + (7 if decoder == "gda" else 8)
    assert browser.get_log("browser") == []


def test_it_plays_to_the_end_and_follows_the_slider(browser, tmp_path):
    find = opened(browser, seqdec.trace("hamming7", ebn0_db=9), tmp_path)
    find("#speed").send_keys("fast")
    find("#play").click()
    WebDriverWait(browser, 60).until(lambda _: "has reached the goal" in find("#story").text)
    assert find("#play").text == "Play"
    find("#slider").click()
    assert "has reached the goal" not in find("#story").text


@pytest.mark.parametrize("max_steps", [2000, 3])
def test_text_stays_text_and_nothing_is_fetched_or_overflows(browser, tmp_path, max_steps):
    code = seqdec.load_code(
        {"name": HOSTILE, "family": "convolutional", "generators": [7, 5], "message_bits": 30}
    )
    find = opened(browser, seqdec.trace(code, ebn0_db=2, max_steps=max_steps), tmp_path, width=360)
    assert HOSTILE in find("h1").text and HOSTILE in browser.title
    assert (
        browser.execute_script(
            "return performance.getEntriesByType('resource').length + document.images.length"
        )
        == 0
    )
    assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")
    assert find("#summary").is_displayed() == (max_steps == 3) and browser.get_log("browser") == []


def test_it_plays_within_a_notebooks_page(browser, tmp_path):
    (tmp_path / "notebook.html").write_text(seqdec.trace("hamming7", ebn0_db=2)._repr_html_())
    browser.get((tmp_path / "notebook.html").as_uri())
    browser.switch_to.frame(0)
    browser.find_element("id", "last").click()
    assert "has reached the goal" in browser.find_element("id", "story").text
    browser.switch_to.default_content()
