"""The planner's page, in real Chromium."""

import pytest
from playwright.sync_api import expect

from benchmarks.shuttles.make_event import make_event
from tests.scenarios import two_roads
from tests.shuttles import shuttle
from tisem import Client
from tools.browser import CHROMIUM, planner_page

MARKUP = "<img src=x onerror=alert(1)>武汉"

pytestmark = [
    pytest.mark.long,
    pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the PATH"),
]
expect.set_options(timeout=60_000)


@pytest.fixture
def page(service):
    with planner_page(service.url) as opened:
        yield opened


def test_from_the_example_to_a_plan_an_error_a_remedy_and_a_dispatch(service, page):
    def press(name):
        page.get_by_role("button", name=name).click()

    def field(pointer):
        return page.locator(f'[data-pointer="{pointer}"]')

    report, large_buses = page.locator(".report"), field("/vehicle_types/2/available")
    page.goto(service.url)
    press("Load the example")
    field("/name").fill(MARKUP)
    press("Make a plan")
    expect(report).to_contain_text("3,566 to 6,176 h")
    expect(report.locator("h1")).to_have_text(MARKUP)

    press("Edit the scenario")
    large_buses.fill("2.9")
    press("Make a plan")
    expect(large_buses).to_have_accessible_description("Expected a whole number, not 2.9.")

    large_buses.fill("110")
    press("Make a plan")
    press("Apply the fleet remedy")
    press("Enter counted crowds")
    for destination in ("qiaokou", "hankou", "wuchang"):
        field(f"/people/{destination}").fill("2000")
    page.keyboard.press("Enter")
    expect(report).to_contain_text("Everyone gets a seat.")
    with page.expect_download() as download:
        press("CSV")
    assert "qiaokou" in download.value.path().read_text()


def test_from_a_shuttle_to_a_sizing_its_remedy_and_the_nights_timetable(service, page):
    def press(name):
        page.get_by_role("button", name=name).click()

    report = page.locator(".report")
    page.goto(service.url)
    press("Load a shuttle")
    page.get_by_label("Bays of node gate", exact=True).fill("2")
    press("Make a timetable")
    page.get_by_label("Starts at").fill("2026-05-30T22:45")
    press("Get the timetable")
    expect(report).to_contain_text("The last of 2,000 people leaves at 00:48 Sun")
    with page.expect_download() as download:
        press("GTFS")
    assert download.value.suggested_filename.endswith(".zip")

    press("Edit the scenario")
    press("Size the fleet")
    page.get_by_label("Be done within").fill("1.5")
    press("Get the numbers")
    press("Apply the fleet remedy")
    expect(report).to_contain_text("Everyone has left by 00:15 Sun.")  # The start is kept.
    press("Enter counted crowds")
    page.locator('[data-pointer="/people/station"]').fill("900")
    page.keyboard.press("Enter")
    expect(report).to_contain_text("Call no extras. The last of 900 people")


def test_the_api_viewer_needs_nothing_from_outside(service, page):
    page.goto(f"{service.url}/docs")
    expect(page.locator("#viewer")).to_contain_text("Plan a scenario")


def test_stop_shows_the_best_timetable_so_far(service, page):
    request = make_event("festival", 1)
    request["scenario"]["options"] = {"time_limit_s": 3_000, "gap": 0}
    page.goto(f"{service.url}/#job/{service.client.submit('timetable', request).id}")
    expect(page.locator("#job-progress")).to_contain_text("best")
    page.get_by_role("button", name="Stop and keep the best").click()
    expect(page.get_by_role("button", name="CSV")).to_be_visible()


def test_the_key_prompt_the_job_list_and_cancel(rig):
    rig.configure(api_keys="the-right-key")
    rig.start_redis(), rig.start_api()
    Client(rig.url, "the-right-key").submit("plan", two_roads() | {"name": MARKUP})
    with planner_page(rig.url, expected_errors=["401"]) as page:
        page.goto(f"{rig.url}/#jobs")
        for title, key in (("needs an API key", "wrong"), ("was refused", "the-right-key")):
            expect(page.get_by_role("dialog")).to_contain_text(title)
            page.get_by_role("textbox", name="API key").fill(key)
            page.keyboard.press("Enter")
        page.get_by_role("link", name=MARKUP).click()
        page.get_by_role("button", name="Cancel").click()
        expect(page.locator("#job-progress")).to_contain_text("plan cancelled")
        page.get_by_role("link", name="Jobs").click()
        expect(page.locator("#job-rows")).to_contain_text("cancelled")
        page.get_by_label("Show").select_option("running")
        expect(page.get_by_text("There are no such jobs.")).to_be_visible()


def test_a_controller_on_a_phone_marks_a_bus_out_and_sees_the_changed_cards(service, page):
    job = service.client.submit("timetable", shuttle(start_time="2026-05-30T22:00:00Z"))
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto(f"{service.url}/#job/{job.id}")
    page.get_by_text("On the night").click()
    page.get_by_label("The time now").fill("22:30")
    page.keyboard.press("Enter")
    expect(page.get_by_role("region", name="Queues")).to_contain_text("1,500")
    page.get_by_label("bus-3 is out").check()
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.get_by_role("button", name="Plan again").click()
    report = page.locator(".report")
    expect(report).to_contain_text("4 cards change")
    expect(report).to_contain_text("bus-3, you are out of service")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
