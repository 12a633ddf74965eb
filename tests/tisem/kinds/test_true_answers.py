"""Small inputs, in faults/, that invite a false claim or a silence."""

import json
import subprocess
import zipfile
from pathlib import Path

import jsonpatch
import pytest
from pytest import approx

import tisem
from tests.scenarios import changed, codes
from tests.shuttles import checked, shuttle, sized
from tisem.report.formats import FORMATS
from tisem.report.parts import report_of
from tisem.schemas.kinds.table import KINDS
from tisem.shuttles.schedules.best import FalseBoundWarning
from tisem.shuttles.sizing.model import HiringModel
from tools.rig import TISEM

FAULTS = Path(__file__).with_name("faults")


def asking(name, time_limit_s=None, **request):
    document = json.loads((FAULTS / f"{name}.json").read_text())
    request |= document if "scenario" in document else {"scenario": document}
    limit = {"/scenario/options/time_limit_s": time_limit_s} if time_limit_s else {}
    return changed(request, limit)


@pytest.mark.parametrize("time_limit_s", [0.001, 0.02, 0.1, 3])
def test_a_sizings_timetables_meet_its_deadline_however_short_the_limit(time_limit_s):
    sizing = sized(asking("sizing-proof-misses-deadline", time_limit_s, within_h=1.85))
    assert sizing.levels[0].timetable.last_departure_h <= 1.85


def test_a_huge_cost_that_nobody_pays_hides_no_cheaper_fleet():
    sizing = sized(asking("false-proved-least", within_h=0.5))
    assert (sizing.committed, sizing.expected_cost) == ({"van": 5, "coach": 0}, (500, 500))


def test_a_timetable_in_time_is_an_answer():
    sizing = sized(asking("negative-minutes-remedy", within_h=1.1))
    assert (sizing.committed, sizing.expected_cost) == ({"van": 0, "bus": 1}, (1, 1))


def test_a_later_deadline_is_later():
    request = asking("negative-minutes-remedy", 3, within_h=1.0495)
    later = tisem.size(request).remedies[0]
    assert later.message == "Allow 0.1 more minutes."
    assert jsonpatch.apply_patch(request, later.patch)["within_h"] == 1.05


def test_a_limit_that_costs_nothing_is_no_bottleneck():
    assert checked(asking("bottleneck-saves-nothing")).bottleneck is None


def test_the_first_timetable_on_a_narrow_road_is_the_best():
    assert checked(asking("road-room-overruns-limit", 0.001)).last_departure_h == approx(20.03)


def test_with_no_time_small_vehicles_do_not_take_all_the_road_room():
    assert checked(asking("small-event-short-limit", 0.001)).last_departure_h < 0.33


@pytest.mark.parametrize(("time_limit_s", "most"), [(0.001, 4000), (20, 980)])
def test_a_sizing_hires_no_idle_bus(time_limit_s, most):
    sizing = sized(asking("short-sizing-hires-idle-buses", time_limit_s, within_h=1.85))
    assert sizing.expected_cost.high <= most


def test_a_fleet_above_what_is_available_draws_a_warning():
    (warning,) = checked(asking("fleet-above-available")).warnings
    assert "only 2 are available" in warning.message


def test_a_sizing_says_that_it_counts_no_running_cost():
    sizing = sized(asking("sizing-ignores-cost-per-km", within_h=0.5))
    assert sizing.expected_cost.high == 200 and "cost_per_km" in sizing.warnings[0].message


def test_bays_where_nobody_boards_draw_a_warning():
    warning = checked(asking("drop-off-bays-unused")).warnings[0]
    assert warning.message == "bays on 'station' has no effect as nobody boards there."


def test_a_sizing_exports_its_largest_level(tmp_path):
    words = ["--within-h", "1", "--gtfs", "feed.zip", "--geojson", "map.json"]
    file = FAULTS / "size-help-dead-flags.json"
    subprocess.run([TISEM, "size", file, *words], cwd=tmp_path, check=True, capture_output=True)
    assert "stop_times.txt" in zipfile.ZipFile(tmp_path / "feed.zip").namelist()
    assert json.loads((tmp_path / "map.json").read_text())["features"]


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_command_offers_just_the_exports_that_its_report_can_make(kind):
    report = report_of(kind)
    possible = [name for name, f in FORMATS.items() if not f.needs or getattr(report, f.needs)]
    assert list(kind.exports) == possible


def test_a_bound_above_the_timetable_is_a_fault_and_no_proof(monkeypatch):
    monkeypatch.setattr(
        "tisem.shuttles.search.techniques.evident_bound_ms", lambda operation: 10**8
    )
    with pytest.raises(FalseBoundWarning):
        tisem.timetable(shuttle())
    with pytest.warns(FalseBoundWarning):
        timetable = checked(shuttle())
    assert (timetable.status, timetable.bound_h, timetable.gap) == ("feasible", None, None)
    assert "bound_withdrawn" in codes(timetable)


def test_a_bound_above_a_sizings_cost_is_no_proof(monkeypatch):
    monkeypatch.setattr(HiringModel, "solve", lambda *_: (None, 1e9))
    with pytest.warns(FalseBoundWarning):
        assert sized(shuttle(within_h=1.85)).status == "feasible"
