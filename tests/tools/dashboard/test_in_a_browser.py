"""The dashboard in headless Chromium, on a phone's width and a desk's."""

import shutil
import threading
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright
from werkzeug.serving import make_server

from ivwatch_tools.dashboard.app import create_app
from support.dashboards import AWKWARD, QUOTE, SCRIPT, SLASH

QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
QUIET += ["--disable-background-networking", "--disable-component-update"]
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@contextmanager
def reading(browser, app, width):
    """Checks at the end that nothing was asked of another origin, or run that should not be."""
    server = make_server("127.0.0.1", 0, app, threaded=True)
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    url, asked, faults = f"http://127.0.0.1:{server.port}/", [], []
    with browser.new_context(
        viewport={"width": width, "height": 700}, timezone_id="Asia/Tokyo"
    ) as c:
        page = c.new_page()
        page.on("request", lambda request: asked.append(request.url))
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("console", lambda said: "Policy" in said.text and faults.append(said.text))
        try:
            page.goto(url)
            yield page
        finally:
            server.shutdown()
    assert [each for each in asked if not each.startswith(url)] == [] == faults


def check_layout(page, plots):
    page.wait_for_load_state()
    expect(page.locator("img.plot")).to_have_count(plots)
    assert page.evaluate("[...document.images].every(each => each.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


@pytest.mark.parametrize("width", [390, 1280])
def test_from_the_fleet_to_a_stored_curve_and_the_report(browser, stored, width):
    stored.add("W" * 32)
    stored.add_silence(9, "/dev/serial/by-id/" + "x" * 90)
    with reading(browser, create_app(stored.fleet), width) as page:
        expect(page.locator("h1")).to_have_text("1 board needs attention")
        expect(page.locator("footer")).to_contain_text("Asia/Tokyo")
        check_layout(page, plots=0)

        page.get_by_role("link", name=SCRIPT).click()
        expect(page.locator("h1")).to_have_text(SCRIPT)
        expect(page.locator(".input.alarm")).to_contain_text("Next: Look for a shadow")
        check_layout(page, plots=1)

        page.get_by_role("link", name=f"Input 2 ({QUOTE})").click()
        expect(page.locator("#sweep")).to_contain_text("Shading:")
        check_layout(page, plots=3)
        shown = page.locator("#sweep img").evaluate("each => each.currentSrc")
        assert ("narrow" in shown) == (width == 390)

        oldest = page.locator("#sweeps td a").last
        when = oldest.inner_text()
        oldest.click()
        expect(page.locator("#sweep h2")).to_have_text(f"The sweep of {when}")
        expect(page.locator("#sweep")).not_to_contain_text("Shading")
        check_layout(page, plots=3)

        with page.expect_download() as pending:
            page.get_by_role("link", name="Download the customer's report").click()
        report = pending.value.path().read_text()
        assert pending.value.suggested_filename.startswith("ivwatch-script-alert-1-script-")
        assert "Shading" in report and "data:image/png" in report and "<script" not in report


def test_awkward_names_stay_text_and_their_links_work(browser, stored, monkeypatch):
    monkeypatch.setattr("ivwatch_tools.dashboard.pictures.svg_of", lambda *_: b"")
    stored.store(*map(stored.poll, AWKWARD))
    with reading(browser, create_app(stored.fleet), 390) as page:
        for name in AWKWARD:
            page.get_by_role("link", name=name, exact=True).click()
            expect(page.locator("h1")).to_have_text(name)
            page.get_by_role("link", name="Input 1").click()
            expect(page.locator(".trail")).to_have_text(f"Fleet \u203a {name}")
            page.get_by_role("link", name="Fleet").click()
        page.get_by_label("Site").select_option(QUOTE)
        page.get_by_label("Search").fill(SLASH)
        page.keyboard.press("Enter")
        expect(page.locator(".who > a")).to_have_text([SLASH])


def test_it_updates_in_place_and_says_what_it_has_lost(browser, stored):
    stored.store(*(stored.poll(f"B-{k}", lost_wh=10**6 + k) for k in range(6)))
    with reading(browser, create_app(stored.fleet, refresh_s=0.2), 390) as page:
        search, watts = page.get_by_label("Search"), page.locator(".watts .amount").first
        search.fill("half a wo")
        page.evaluate("scrollTo(0, 300)")
        stored.add("B-5", watts=4321, lost_wh=10**6 + 5)
        stored.add_silence(30)  # which adds to the page
        expect(watts).to_have_text("4.32 kW")
        expect(page.locator(".unanswered")).to_contain_text("Unit 30")
        expect(search).to_be_focused()
        expect(search).to_have_value("half a wo")
        assert 300 <= page.evaluate("scrollY") < 360  # the browser holds still what is in view

        def check_lost(what):
            expect(page.get_by_role("alert")).to_contain_text(what)
            expect(watts).to_have_css("text-decoration-line", "line-through")
            assert "Power now" not in page.locator("main").inner_text()

        def check_live():
            expect(page.get_by_role("alert")).to_be_hidden()
            assert "Power now" in page.locator("main").inner_text()

        moved = stored.path.rename(stored.path.with_suffix(".away"))
        check_lost("Lost the database")
        moved.rename(stored.path)
        check_live()
        page.context.set_offline(True)
        check_lost("Lost the server")
        page.context.set_offline(False)
        check_live()
