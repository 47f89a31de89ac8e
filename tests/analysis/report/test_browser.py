import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

import analysis
from tests.analysis.made_up import AWKWARD

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")


@pytest.fixture(scope="module")
def page(awkward, tmp_path_factory):
    """Opened from disk. Any request or error fails the tests that used it."""
    address = analysis.write_report(awkward, tmp_path_factory.mktemp("page")).as_uri()
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        page.faults = []
        page.on("request", lambda sent: sent.url.startswith((address, "data:")) or page.faults.append(sent.url))
        page.on("console", lambda message: page.faults.append(message.text))
        page.on("pageerror", lambda error: page.faults.append(error))
        page.goto(address)
        yield page


@pytest.fixture(autouse=True)
def no_request_and_no_error(page):
    yield
    assert page.faults == []


def test_clicked_uav_shows_its_values_from_the_trace(page, awkward):
    rows = awkward.trace[awkward.trace.time_s == 1.3]
    row = rows[rows.ue.str.startswith(AWKWARD[0]) & (rows.airtime > 0)].iloc[-1]
    page.locator("#time").fill("13")
    page.locator("#map circle").nth(awkward.ues.ue.tolist().index(row.ue)).click()
    shown = dict(zip(*(page.locator(f"#values {tag}").all_text_contents() for tag in ("dt", "dd")), strict=True))
    assert page.locator("#clock").inner_text() == "1.3 s"
    assert (shown["UE"], shown["Cell"]) == (row.ue, row.cell)
    assert shown["Throughput"] == f"{row.throughput_mbps:.2f} Mbit/s"
    assert (shown["SINR"], shown["Power"]) == (f"{row.sinr_db:.1f} dB", f"{row.power_dbm:.1f} dBm")
    assert shown["Place"] == f"{row.x_m:.0f} m east, {row.y_m:.0f} m north"
    assert page.locator("#charts svg").count() == 3
    assert page.locator("#map circle:visible").count() == len(rows) < len(awkward.ues)
    muted = (rows.airtime == 0) & (~rows.ue.str.startswith(AWKWARD[0]) | (rows.queue_bits > 0))
    assert page.locator("#map circle.muted:visible").count() == muted.sum() > 0


def test_play_runs_to_the_end_and_stops(page):
    page.locator("#time").fill("16")
    page.locator("#play").click()
    expect(page.locator("#clock")).to_have_text("1.9 s", timeout=30_000)
    expect(page.locator("#play")).to_have_text("Play")


def test_table_sorts_by_value_and_shows_names_as_typed(page, awkward):
    for ascending in (True, False):
        page.get_by_role("button", name="Throughput").click()
        in_order = awkward.ues.sort_values("throughput_mbps", ascending=ascending, kind="stable")
        assert page.locator("#listing td:first-child").all_text_contents() == in_order.ue.tolist()
    assert page.locator("#x").count() == 0


def test_page_fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
