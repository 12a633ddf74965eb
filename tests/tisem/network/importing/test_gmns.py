import json

import pytest
from click.testing import CliRunner
from pytest import approx

from tisem.cli import main

# Three nodes in Ohio's state plane, in feet: a mile east, then half a mile north.
NODES = """node_id,x_coord,y_coord,zone_id
1,1500000,1000000,1
2,1505280,1000000,1
3,1505280,1002640,2
"""
HEADER = (
    "link_id,name,from_node_id,to_node_id,directed,length,free_speed,capacity,lanes,allowed_uses\n"
)
LINKS = HEADER + "1 2,Café Road,1,2,true,1.05,25,900,2,all\n2 3,,2,3,true,0.5,40,800,1,\n"
CONFIG = "dataset_name,long_length,speed,crs\nTest,mile,mph,3735\n"


@pytest.fixture
def run(tmp_path):
    def importing(*flags, links=LINKS, nodes=NODES, config=CONFIG):
        for name, content in {"link": links, "node": nodes, "config": config}.items():
            (tmp_path / f"{name}.csv").unlink(missing_ok=True)
            if content:
                raw = content if isinstance(content, bytes) else content.encode()
                (tmp_path / f"{name}.csv").write_bytes(raw)
        return CliRunner().invoke(main, ["import", str(tmp_path), *flags], catch_exceptions=False)

    return importing


def links_of(result):
    assert result.exit_code == 0, result.stderr
    return {link["id"]: link for link in json.loads(result.stdout)["links"]}


def test_units_coordinates_and_capacities_are_converted(run):
    result = run("--window-h", "1.5", "--widen", "10")
    assert links_of(result)["1 2"] == {
        "id": "1 2",
        "name": "Café Road",
        "from_node": "1",
        "to_node": "2",
        "length_km": approx(1.689811),
        "speed_kmh": approx([36.21024, 44.25696]),
        "capacity": 2700,
    }
    first = json.loads(result.stdout)["nodes"][0]
    assert first == {"id": "1", "lon": approx(-84.19, abs=0.01), "lat": approx(40.73, abs=0.01)}


@pytest.mark.parametrize(
    "links",
    [
        LINKS.encode("utf-8-sig"),
        LINKS.encode("utf-16"),
        LINKS.encode("utf-16-le"),
        LINKS.encode("cp1252"),
        LINKS.replace(",", ";").replace(".", ","),
        LINKS.replace(",", "\t").replace("\n", "\r\n"),
        LINKS.replace(HEADER, HEADER.upper()),
        LINKS.replace(HEADER, ",".join(name[:10] for name in HEADER.split(",")) + "\n"),
        "Links of the county,,\n\n" + LINKS.replace("\n", "\n,,,,,,,,,\n"),
        LINKS.replace("true", "TRUE"),
        LINKS.replace("true", "1"),
        LINKS.replace("true", ""),
        LINKS.replace("directed,", "").replace("true,", ""),
        LINKS.replace("800,1,", "800, , "),
        LINKS.replace(",25,", ",25 mph,").replace(",40,", ",64.37376 km/h,"),
        LINKS.replace(",1,2,", ",1.0,2.0,"),
        LINKS.replace("900,2", '"1,800",1'),
        LINKS + "path,,1,3,true,1.2,3,,,walk\nloop,,2,2,true,0.1,25,900,1,\n",
    ],
    ids=range(18),
)
def test_a_quirky_file_gives_the_same_as_a_clean_one(run, links):
    assert run(links=links).stdout == run().stdout != ""


def test_feet_declared_as_miles_stop_the_import_until_a_flag_settles_it(run):
    in_feet = LINKS.replace("1.05", "5544").replace("0.5,", "2640,")
    refused = run(links=in_feet)
    assert (refused.exit_code, refused.stdout) == (1, "")
    assert "link.csv, row 2" in refused.stderr
    assert "--length-unit ft" in refused.stderr
    assert run("--length-unit", "ft", links=in_feet).stdout == run().stdout


def test_what_is_assumed_or_dropped_is_reported(run):
    links = (
        HEADER + "a,,1,2,,1,,,,\nb,,2,3,0,0.5,40,800,,\nc,,1,3,1,1.2,3,,,bike\nd,,1,1,1,1,9,,,\n"
    )
    result = run(links=links)
    imported = links_of(result)
    assert list(imported) == ["a", "b", "b:reverse"]
    assert (imported["b:reverse"]["from_node"], "capacity" in imported["a"]) == ("3", False)
    for said in (
        "one-way is assumed",
        "No capacity",
        "only for bike",
        "self-loop",
        "km/h is assumed",
        "one is assumed",
    ):
        assert said in result.stderr


def test_a_centroid_is_not_driven_through(run):
    nodes = NODES.replace("zone_id", "node_type").replace("1002640,2", "1002640,Centroid")
    assert [node.get("through") for node in json.loads(run(nodes=nodes).stdout)["nodes"]] == [
        None,
        None,
        False,
    ]


def test_with_no_config_the_unit_must_be_given(run):
    assert "--length-unit" in run(config=None).stderr
    result = run("--length-unit", "mi", config=None)
    assert links_of(result) == links_of(run())
    assert json.loads(result.stdout)["nodes"][0] == {"id": "1", "x": 1500000, "y": 1000000}


def test_an_id_in_a_legacy_code_page_needs_that_page_named(run):
    links = LINKS.replace("2 3", "Мост").replace("é", "e").encode("cp1251")
    assert "link.csv, row 3: An id is not UTF-8" in run(links=links).stderr
    assert "Мост" in links_of(run("--encoding", "cp1251", links=links))


@pytest.mark.parametrize(
    ("links", "message"),
    [
        (LINKS.replace(",40,", ",fast,"), "row 3: free_speed is not a number"),
        (LINKS.replace(",40,", ",40 knots,"), "row 3: The unit of free_speed"),
        (LINKS.replace(",2,3,", ",2,9,"), "row 3: Node '9' is not in"),
        (LINKS.replace("2 3", "1 2"), "row 3: Link '1 2' is repeated"),
        (LINKS.replace("true,0.5", "both,0.5"), "row 3: directed must be"),
        (LINKS.replace("800", "-800"), "row 3: The capacity comes to -800"),
        (LINKS.replace("Café Road", "Café, Road"), "row 2: It has 11 cells"),
        (LINKS.replace("Café Road", '"Café Road'), "row 2: It cannot be read"),
        (LINKS[:-6], "row 3: The file is cut off"),
        (HEADER + 'a,,1,2,1,1,25,"1,800",1,\n', "row 2: capacity '1,800' could be"),
        (LINKS.replace("to_node_id", "target"), "row 1: The header lacks to_node_id."),
        (HEADER, "no link that a bus may use"),
    ],
    ids=range(12),
)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_row(run, links, message):
    result = run(links=links)
    assert (result.exit_code, result.stdout) == (1, "")
    assert message in result.stderr
