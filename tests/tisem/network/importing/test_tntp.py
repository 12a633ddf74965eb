import json

import pytest
from click.testing import CliRunner
from pytest import approx

from tisem.cli import main

NET = """<NUMBER OF LINKS> 3
<FIRST THRU NODE> 2
<END OF METADATA>
~ Lengths are in miles, and times in minutes
~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\t;
\t1\t2\t1000\t0.7\t0\t0.15\t4\t;
\t2\t3\t2000\t1.5\t3\t0.15\t4\t;
\t2\t3\t500\t1.5\t1.5\t0.15\t4\t;
"""
FLOWS = "From \tTo \tVolume \tCost\n1 \t2 \t10 \t1\n2 \t3 \t700.5 \t4\n2 \t3 \t20 \t1.5\n"
NODES = "Node\tX\tY\t;\n1\t10.0\t50.0\t;\n2\t10.0\t50.01\t;\n3\t10.0\t50.03\t;\n"


@pytest.fixture
def run(tmp_path):
    def importing(*flags, net=NET, **beside):
        for name, text in {"net": net, **beside}.items():
            (tmp_path / f"Town_{name}.{'geojson' if name == 'nodes' else 'tntp'}").write_text(text)
        path = str(tmp_path / "Town_net.tntp")
        return CliRunner().invoke(main, ["import", path, *flags], catch_exceptions=False)

    return importing


def column(result, name, of="links"):
    assert result.exit_code == 0, result.stderr
    return [part.get(name) for part in json.loads(result.stdout)[of]]


def test_a_network_is_read_with_its_nodes_and_flows(run):
    result = run("--window-h", "2", node=NODES, flow=FLOWS)
    assert column(result, "id") == ["1-2", "2-3", "2-3-2"]
    assert column(result, "length_km") == approx([1.126541, 2.414016, 2.414016])
    assert column(result, "speed_kmh") == approx([67.59245, 36.21024, 96.56064])
    assert column(result, "capacity") == [2000, 4000, 1000]
    assert column(result, "background_traffic") == [20, 1401, 40]
    assert column(result, "through", of="nodes") == [False, None, None]
    assert column(result, "lat", of="nodes") == [50, 50.01, 50.03]


def test_a_link_with_no_time_gets_the_median_speed(run):
    result = run()
    assert column(result, "speed_kmh") == approx([72.42048, 48.28032, 96.56064])
    assert "72.42 km/h is assumed" in result.stderr


def test_nodes_may_be_geojson(run):
    point = {"properties": {"id": 2}, "geometry": {"coordinates": [10, 50]}}
    assert column(run(nodes=json.dumps({"features": [point]})), "lon", of="nodes") == [
        10,
        None,
        None,
    ]


@pytest.mark.parametrize(
    "net",
    [
        NET.replace("\t;", ""),
        NET.replace("\t;", ";"),
        NET.replace("\t", "   "),
        NET.replace("\t", "\t\t"),
        NET.replace("\n", "\r\n\r\n"),
        NET.replace("\t0.15\t", "\t\t"),
        NET.replace("0.7\t0\t", "0.7\t\t"),
        NET.replace("0.7", "0,7").replace("1.5", "1,5").replace("0.15", "0,15"),
        NET.replace(
            "~ Lengths are in miles, and times in minutes", "<ORIGINAL HEADER>~ Length (mi)"
        ),
    ],
    ids=range(9),
)
def test_a_quirky_file_gives_the_same_as_a_clean_one(run, net):
    assert run(net=net).stdout == run().stdout != ""


@pytest.mark.parametrize("capacity", ["inf", ""])
def test_an_infinite_or_empty_capacity_is_no_limit(run, capacity):
    assert column(run(net=NET.replace("2000", capacity)), "capacity") == [1000, None, 500]


def test_capacities_that_are_all_one_are_placeholders(run):
    result = run(net=NET.replace("1000", "1").replace("2000", "1").replace("500", "1"))
    assert column(result, "capacity") == [None] * 3
    assert "placeholder" in result.stderr


def test_an_infinite_time_closes_a_link(run):
    assert column(run(net=NET.replace("1.5\t3\t", "1.5\tinf\t")), "id") == ["1-2", "2-3-2"]


def test_a_unit_stated_nowhere_is_asked_for_unless_coordinates_show_it(run):
    silent, clean = NET.replace("Lengths are in miles", ""), run().stdout
    assert "--length-unit" in run(net=silent).stderr
    assert run("--length-unit", "mi", net=silent).stdout == clean
    assert column(run(net=silent, node=NODES), "length_km")[0] == approx(1.126541)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"net": NET.rpartition("\t2\t3\t500")[0]}, "row 7: <NUMBER OF LINKS> is 3"),
        ({"net": NET.replace("2000", "").replace("\t", " ")}, "row 7: It has 6 of 7 cells"),
        ({"net": NET.replace("2000", "many")}, "row 7: capacity is not a number"),
        ({"net": NET.replace("miles", "feet")}, "--time-unit"),
        ({"net": NET.replace("miles", "km"), "node": NODES}, "pass --length-unit mi"),
        ({"flow": FLOWS + "3 \t9 \t1 \t1\n"}, "Town_flow.tntp, row 5: The network has no link"),
    ],
    ids=range(6),
)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_row(run, files, message):
    result = run(**files)
    assert (result.exit_code, result.stdout) == (1, "")
    assert message in result.stderr
