import csv
import json
import re
import subprocess

import pytest
from click.testing import CliRunner

from tests.scenarios import on_network, road, two_roads
from tisem.cli import main
from tools.rig import TISEM


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(*words, given=None):
        return CliRunner().invoke(
            main, list(map(str, words)), json.dumps(given), catch_exceptions=False
        )

    return command


@pytest.mark.parametrize(("name", "cell"), [("=1+1", "'=1+1"), ("a;@b", "a;'@b"), ("武汉", "武汉")])
def test_no_cell_is_a_formula_and_any_script_survives(run, tmp_path, name, cell):
    run("solve", "-", "--csv", "out", given=two_roads(**{"/destinations/0/id": name}))
    text = (tmp_path / "out").read_text(encoding="utf-8")
    assert text.startswith("\ufeff")
    assert list(csv.reader(text.splitlines()))[1][0] == cell


def test_the_map_names_every_destination_of_wuhan(run, tmp_path, wuhan):
    run("solve", "-", "--html", "out", given=wuhan)
    html = (tmp_path / "out").read_text()
    assert all(f"{each['name']}</text>" in html for each in wuhan["destinations"])


BENT = [road("a", "z", name="Quay Street", geometry=[[10.02, 50.03]])]
ON_EARTH = [{"id": "a", "lon": 10, "lat": 50}, {"id": "z", "lon": 10.1, "lat": 50}]


@pytest.mark.parametrize(
    ("words", "scenario", "cause"),
    [
        (["solve"], two_roads(), "Give links a from_node"),
        (["solve"], on_network(BENT), "node 'a' has none"),
        (["solve"], on_network(BENT, nodes=[{"id": "a", "x": 0, "y": 0}]), "again with --crs"),
        (["sweep", "--vary", "/name=a"], on_network(BENT, nodes=ON_EARTH), "routes"),
    ],
)
def test_an_export_that_cannot_be_made_is_refused_before_the_solve(run, words, scenario, cause):
    result = run(*words, "-", "--geojson", "out", given=scenario)
    assert (result.exit_code, result.stdout) == (1, "")
    assert cause in result.stderr


def test_a_link_is_drawn_along_its_geometry_and_called_by_its_name(run, tmp_path):
    run("solve", "-", "--geojson", "map", "--html", "out", given=on_network(BENT, nodes=ON_EARTH))
    route, link = json.loads((tmp_path / "map").read_text())["features"]
    assert route["geometry"]["coordinates"] == [[10, 50], [10.02, 50.03], [10.1, 50]]
    assert link["properties"]["name"] == "Quay Street"
    html = (tmp_path / "out").read_text()
    assert re.search(r'Quay Street: 10</title>\s*<path d="M\S+ \S+ \S+" ', html)
    assert ">Quay Street</td>" in html


def test_no_sentence_appears_twice_when_there_is_no_plan(run, tmp_path):
    run("solve", "-", "--html", "out", given=on_network([road("a", "z", capacity=3)]))
    text = re.sub(r"<style>.*</style>|<[^>]*>", " ", (tmp_path / "out").read_text(), flags=re.S)
    sentences = re.findall(r"[A-Z][^.\n]{20,}\.", text)
    assert len(set(sentences)) == len(sentences) > 5


def test_an_ascii_locale_loses_no_name(tmp_path):
    scenario = two_roads(**{"/name": "Fête", "/destinations/0/id": "河口"})
    words = ["dispatch", "-", "--people", "河口=20", "--html", tmp_path / "out"]
    printed = subprocess.run(
        [TISEM, *words],
        input=json.dumps({"scenario": scenario, "allocations": []}).encode(),
        env={"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
        capture_output=True,
        check=True,
    )
    assert "河口" in printed.stdout.decode()
    assert "Fête" in (tmp_path / "out").read_text(encoding="utf-8")


def test_riverside_goes_from_its_network_to_a_map_layer(run, root, tmp_path):
    town = root / "examples/riverside"
    scenario = json.loads(run("import", town, "--into", town / "crowds.json", "--widen", 10).stdout)
    assert "Commit" in run("solve", "-", "--geojson", "out", given=scenario).stdout
    features = json.loads((tmp_path / "out").read_text())["features"]
    assert any(feature["geometry"]["coordinates"][0] == [5.2, 52.1] for feature in features)


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        (["solve", "--set", "/vehicle_types/0/available=7"], "Remedies"),
        (["evaluate", "--plan", "plan.json"], "What the simulation assumes"),
        (
            ["dispatch", "--plan", "plan.json", "--people", "town=95", "--closed", "fast"],
            "that move",
        ),
        (["sweep", "--vary", "/vehicle_types/0/available=7,10,12"], "Trade-offs"),
        (["timetable", "--start-time", "2026-05-30T22:45:00+02:00"], "Run card for bus-1"),
        (["timetable", "--closed", "fast", "--closed", "slow"], "No timetable exists"),
        (["size", "--within-h", "3"], "Vehicles against time"),
        (["size", "--within-h", "1", "--set", "/vehicle_types/0/available=3"], "Remedies"),
        (["sweep", "--of", "timetable", "--vary", "/vehicle_types/0/available=2,5"], "Mean wait"),
    ],
)
def test_every_kind_has_a_report_in_which_markup_stays_text(run, tmp_path, words, shown):
    scenario = two_roads(**{"/name": "<script>"})
    (tmp_path / "plan.json").write_text(run("solve", "-", "--json", given=scenario).stdout)
    run(*words, "-", "--html", "out", given=scenario)
    html = (tmp_path / "out").read_text()
    assert shown in html
    assert "<script>" not in html
