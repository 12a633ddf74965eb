import csv
import json

import pytest
from click.testing import CliRunner

from tests.scenarios import two_roads
from tisem.cli import main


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


def test_geojson_needs_coordinates(run):
    result = run("solve", "-", "--geojson", "out", given=two_roads())
    assert result.exit_code == 1
    assert "coordinates" in result.stderr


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
    ],
)
def test_every_kind_has_a_report_in_which_markup_stays_text(run, tmp_path, words, shown):
    scenario = two_roads(**{"/name": "<script>"})
    (tmp_path / "plan.json").write_text(run("solve", "-", "--json", given=scenario).stdout)
    run(*words, "-", "--html", "out", given=scenario)
    html = (tmp_path / "out").read_text()
    assert shown in html
    assert "<script>" not in html
