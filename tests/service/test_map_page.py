"""From an empty page to a timetable on a map, in real Chromium."""

import json
import os
import re
import subprocess

import pytest
from playwright.sync_api import expect

from tests.maps import grid_xml, on_map, place
from tisem.report.workbook import as_workbook
from tools.browser import CHROMIUM, planner_page

pytestmark = [
    pytest.mark.long,
    pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the PATH"),
]
expect.set_options(timeout=60_000)


@pytest.fixture
def page(service, request):
    """With a grid of 5 × 5 junctions, 200 m apart, uploaded as a map file."""
    with planner_page(service.url) as opened:
        opened.goto(service.url)
        press(opened, "Start from a map")
        file = {
            "name": f"{request.node.name[:60]}.osm",
            "mimeType": "text/xml",
            "buffer": grid_xml(5).encode(),
        }
        opened.set_input_files("#network-file", file)
        expect(opened.locator("#editor-map")).to_contain_text("© OpenStreetMap contributors")
        yield opened


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def click_beside_centre(page, container, east_px):
    roads = page.locator(f"{container} .road-map")
    box = roads.bounding_box()
    roads.click(position={"x": box["width"] / 2 + east_px, "y": box["height"] / 2})


def set_people(page, crowd, people):
    for level in ("low", "likely", "high"):
        page.get_by_label(f"People, {level}").nth(crowd).fill(str(people))


def shown_result(service, page, other_than=None):
    page.wait_for_url(lambda url: "#job/" in url and url != other_than)
    expect(page.locator("#job-map .road-map")).to_be_visible()
    return service.client.result(service.client.wait(page.url.rpartition("/")[2]))


def streets_driven(service, page):
    job_id = page.url.rpartition("/")[2]
    features = json.loads(service.client.export(job_id, "geojson"))["features"]
    return {f["properties"]["name"] for f in features if f["properties"]["kind"] == "link"}


def test_clicks_make_a_timetable_and_a_closed_street_changes_its_route(service, page):
    click_beside_centre(page, "#editor-map", -150)
    click_beside_centre(page, "#editor-map", 150)
    set_people(page, 0, 300)
    page.get_by_label("Vehicles, bus").fill("2")
    press(page, "Make a timetable")
    press(page, "Get the timetable")
    before, first_url = shown_result(service, page), page.url
    assert sum(len(vehicle.trips) for vehicle in before.vehicles) == 6
    assert streets_driven(service, page) == {"Street 2"}

    page.get_by_role("slider", name="Time").press("End")
    expect(page.locator(".playback")).to_contain_text("300 of 300 have left")
    press(page, "Play")
    expect(page.locator(".playback")).to_contain_text("100 of 300 have left")

    click_beside_centre(page, "#job-map", 40)
    after = shown_result(service, page, other_than=first_url)
    assert streets_driven(service, page) > {"Street 2"}
    assert after.paths[0].length_km == pytest.approx(before.paths[0].length_km + 0.4, abs=0.01)


def test_a_closure_that_leaves_no_timetable_can_be_opened_again(service, page):
    network = page.get_by_label("Name", exact=True).first.input_value().removeprefix("Event in ")
    scenario = on_map({"network": network}, [place("venue", 0.3, 0.4), place("station", 0.5, 0.4)])
    live = {"3.2": {"speed_kmh": 5}}
    job = service.client.submit("timetable", {"scenario": scenario, "links": live})
    page.goto(f"{service.url}/#job/{job.id}")
    results = [shown_result(service, page)]
    for _ in range(2):
        url = page.url
        click_beside_centre(page, "#job-map", -40)
        results.append(shown_result(service, page, other_than=url))
    assert [each.status for each in results] == ["optimal", "infeasible", "optimal"]
    assert results[2].last_arrival_h == results[0].last_arrival_h


def test_the_keyboard_alone_makes_a_plan_with_a_shelter_and_a_sweep(service, page):
    roads = page.locator("#editor-map .road-map")
    expect(roads).to_be_focused()
    page.keyboard.press("Enter")
    page.get_by_role("radio", name="station").press("ArrowRight")
    roads.focus()
    page.keyboard.press("Shift+ArrowRight")
    expect(page.locator("#editor-map .leaflet-map-pane")).to_have_css(
        "transform", "matrix(1, 0, 0, 1, -60, 0)"
    )
    page.keyboard.press("Enter")
    page.get_by_label("Places in").fill("5000")
    page.get_by_role("button", name="Make a plan").press("Enter")
    assert shown_result(service, page).status == "optimal"

    page.get_by_role("button", name="Edit the scenario").press("Enter")
    page.get_by_role("button", name="Compare values").press("Enter")
    page.get_by_role("textbox", name="Values", exact=True).fill("10, 20")
    page.keyboard.press("Enter")
    expect(page.locator(".report")).to_contain_text("Sweep", ignore_case=True)
    sweep = service.client.result(page.url.rpartition("/")[2])
    assert [point.values for point in sweep.points] == [[10], [20]]


def test_a_crowd_that_could_wait_an_hour_is_noticed_and_mended_with_one_field(service, page):
    for east_px in (-150, 150, -50):
        click_beside_centre(page, "#editor-map", east_px)
    headways = page.get_by_label("Minutes between buses")
    expect(headways.first).to_have_value("15")
    for number in (0, 1):
        headways.nth(number).fill("")
    page.get_by_label("Vehicles, bus").fill("2")
    for is_promised in (False, True):
        press(page, "Make a timetable")
        press(page, "Get the timetable")
        timetable = shown_result(service, page)
        report = page.locator("#job-report")
        if not is_promised:
            expect(report).to_contain_text("A queue stands with no bus leaving")
            press(page, "Edit the scenario")
            longest = max(timetable.crowds, key=lambda crowd: crowd.longest_headway_h)
            headways.nth(timetable.crowds.index(longest)).fill("15")
    expect(report).to_contain_text("Every promise is kept")
    expect(report).to_contain_text("Each dot is a departure")


def test_a_depot_is_placed_and_a_line_is_drawn_by_clicking_its_stops(service, page):
    for east_px in (-150, 0, 150):
        click_beside_centre(page, "#editor-map", east_px)
    for tool, clicks in (("depot", [75]), ("stop of a new line", [-150, 0, 150])):
        page.get_by_label(tool, exact=True).check()
        for east_px in clicks:
            click_beside_centre(page, "#editor-map", east_px)
    expect(page.locator("#event-panel")).to_contain_text("line-1: Street 2 → ")
    for station in (1, 2):
        set_people(page, station - 1, 20)
    page.get_by_label("Vehicles, bus").fill("1")
    press(page, "Make a timetable")
    press(page, "Get the timetable")
    (trip,) = shown_result(service, page).vehicles[0].trips
    assert (trip.line, len(trip.calls)) == ("line-1", 3)
    expect(page.locator("#job-report")).to_contain_text("Pull in at Depot 1, Street 2")


def test_a_place_is_renamed_and_dragged_and_shows_where_it_joins_the_road(page):
    for east_px in (-150, 150):
        click_beside_centre(page, "#editor-map", east_px)
    expect(page.get_by_label("Bays at Street 2", exact=True)).to_have_value("4")
    page.get_by_label("Name of venue").fill("North Gate")
    page.keyboard.press("Tab")
    expect(page.locator("#event-panel")).to_contain_text("Street 2 from North Gate")
    box = page.locator("#editor-map .place").first.bounding_box()
    page.mouse.move(box["x"] + 8, box["y"] + 8)
    page.mouse.down()
    with page.expect_response("**/v1/places") as reply:
        page.mouse.move(box["x"] + 8, box["y"] + 28, steps=5)
        page.mouse.up()
    dragged, (joined, _) = (
        reply.value.request.post_data_json["places"][0],
        reply.value.json()["places"],
    )
    assert dragged["lat"] < joined["lat"] == pytest.approx(place("", 0, 0.4)["lat"])


def drop(page, name, content):
    files = page.evaluate_handle(
        """([name, bytes]) => {
          const files = new DataTransfer();
          files.items.add(new File([new Uint8Array(bytes)], name));
          return files;
        }""",
        [name, list(content)],
    )
    page.dispatch_event("main", "drop", {"dataTransfer": files})


def test_from_a_map_and_a_workbook_to_printed_cards_with_no_id_on_them(service, root):
    """TEST_EXTRACT may name another map, and on it a venue and a station, with `|` between."""
    harbour = f"{root / 'examples/harbour.osm'}|Harbour Arena|Central Station"
    extract, venue, station = os.environ.get("TEST_EXTRACT", harbour).split("|")
    sheets = {
        "Fleet": [["ID", "Available", "Seats", "Boarding (min)"], ["coach", 12, 50, 3]],
        "Crowds": [["id", "name", "from", "to"], ["c1", "Fans", venue, station]],
        "Attendance": [["people"], [600], [900], [1200]],
    }
    with planner_page(service.url, expected_errors=["422"]) as page:
        page.goto(service.url)
        press(page, "Start from a map")
        page.set_input_files("#network-file", extract)
        page.get_by_label("Find on the map").fill(venue[:-2].upper())
        page.get_by_role("button", name=f"Place at {venue}").first.click()
        drop(page, "crowds.csv", b"id;people\nc1;1.400\n")
        expect(page.locator("#faults")).to_contain_text("crowds.csv, row 2, column B (people)")
        drop(page, "event.xlsx", as_workbook(sheets))
        expect(page.locator("#event-panel")).to_contain_text("from 3 past counts")
        page.set_viewport_size({"width": 375, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        page.set_viewport_size({"width": 1280, "height": 860})
        press(page, "Size the fleet")
        page.get_by_label("Be done within").fill("1.5")
        page.get_by_label("Starts at").fill("2027-03-28T01:30")
        page.get_by_role("dialog").get_by_label("Time zone").fill("Europe/Berlin")
        page.get_by_label("For the night, coach").fill("400")
        press(page, "Get the numbers")
        sizing, url = shown_result(service, page), page.url
        assert sizing.expected_cost.low >= 400 and sizing.start_time.endswith("01:30:00+01:00")
        press(page, "Enter counted crowds")
        page.get_by_role("dialog").get_by_label("Fans").fill("1000")
        page.keyboard.press("Enter")
        timetable = shown_result(service, page, other_than=url)
        page.get_by_text("Run cards").click()
        cards = page.locator(".card:has(.directions)").all_inner_texts()
        printed = subprocess.check_output(["pdftotext", "-", "-"], input=page.pdf()).decode()
    assert len(cards) == len(timetable.vehicles)
    for card in cards:
        assert f"Board 50 at {venue}" in card and station in card and " into " in card
        assert not re.search(r"venue-1|route-1|c1|\d\.\d+r?:\d|\b02:\d\d", card)
    pages = printed.split("\f")
    assert sum("Run card for" in each and "Route A" in each for each in pages) == len(cards)
    assert f"Departures from {venue}" in printed
