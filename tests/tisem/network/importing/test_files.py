"""Finding files and columns, ids, names, shapes, and saying what was not used."""

import pytest

from tests.tisem.network.importing.conftest import TOWN
from tests.tisem.network.importing.files import gmns, tntp

(NET,) = tntp("1 2 900 1 1.5 0.15 4").values()
NODES = "node\tx\ty\t;\n1\t14.2\t46.3\t;\n2\t14.2\t46.309\t;\n"
PLAIN = gmns("length,free_speed", "a,11,12,1,40", "b,12,13,1,40")


@pytest.mark.parametrize(
    ("net", "nodes"),
    [
        ("Town_network_2020.tntp", "Town_nodes_2020.tntp"),
        ("TownNet.TNTP", "TownNode.txt"),
        ("town-net.tntp", "nodes.tntp"),
    ],
)
def test_tntp_files_are_found_under_other_names(imported, net, nodes):
    result = imported({net: NET, nodes: NODES, "Town_trips.tntp": ""})
    assert result.column("lat", "nodes") == {"1": 46.3, "2": 46.309}
    assert f"Coordinates are from {nodes}." in result.notes


def test_gmns_files_are_found_under_other_names(imported):
    files = {f"Town_{name[:-4]}s_2020.csv": text for name, text in (TOWN | PLAIN).items()}
    assert imported(files).column("length_km") == {"a": 1, "b": 1}


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (
            gmns("length,free_speed", "21.0,11.0,12.0,1,40", "2.5,12,13.00,1,40"),
            {"21": "12", "2.5": "13"},
        ),
        (tntp("1.0 2.0 900 1 1.5 0.15 4"), {"1-2": "2"}),
    ],
)
def test_ids_that_were_saved_as_floats_are_whole_again(imported, files, expected):
    assert imported(files).column("to_node") == expected


def test_a_missing_column_is_named_beside_those_that_are_there(imported):
    result = imported({"link.csv": PLAIN["link.csv"].replace("to_node_id", "end_node")})
    assert result.notes == (
        "Error: link.csv, row 1: The header lacks to_node_id. "
        "Its columns are link_id, from_node_id, end_node, length and free_speed.\n"
    )


def test_columns_that_start_alike_are_told_apart_and_may_carry_their_unit(imported):
    result = imported(gmns("length_m,free_speed_raw,free_speed_mph", "a,11,12,1000,fast,25"))
    assert (result.column("length_km"), result.column("speed_kmh")) == ({"a": 1}, {"a": 40.2336})


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (
            PLAIN | {"node.csv": TOWN["node.csv"].replace(",46.309\n13", ",\n13")},
            "node.csv, row 3: Node '12' has a blank y_coord",
        ),
        (
            {"a_net.tntp": NET, "a_node.tntp": NODES.replace("14.2\t46.309", "\t46.309")},
            "a_node.tntp, row 3: Node '2' has a blank x_coord",
        ),
    ],
)
def test_half_a_position_stops_the_import(imported, files, message):
    result = imported(files)
    assert result.network is None
    assert message in result.notes


def test_a_node_with_no_position_is_noted_with_the_lengths_that_go_unchecked(imported):
    result = imported(PLAIN | {"node.csv": TOWN["node.csv"].replace("14.2,46.318", ",")})
    assert "('13')" in result.note("no position on the map")
    assert "('b')" in result.note("length is unchecked")


def test_names_and_shapes_are_kept_and_run_the_way_that_their_link_does(imported):
    shapes = (
        'geometry_id,geometry\n7,"LINESTRING Z (14.2 46.318 0, 14.203 46.31 0, 14.2 46.309 0)"\n'
    )
    rows = (
        'a,11,12,1,40,0,Quay,"LINESTRING(14.2 46.3, 14.201 46.302, 14.202 46.305, 14.2 46.309)",',
        "b,12,13,,40,1,\"['High St', 'B12']\",,7",
        "c,13,14,1.3,40,1,NULL,POINT(1 2),",
    )
    result = imported(
        gmns("length,free_speed,directed,name,geometry,geometry_id", *rows, geometry=shapes)
    )
    bends = [[14.201, 46.302], [14.202, 46.305]]
    assert list(result.column("geometry").values()) == [bends, [[14.203, 46.31]], None, bends[::-1]]
    assert list(result.column("name").values()) == ["Quay", "High St / B12", None, "Quay"]
    assert result.column("length_km")["b"] == pytest.approx(1.175, abs=0.001)
    assert "('c')" in result.note("drawn straight")


def test_what_changes_the_meaning_and_is_not_used_gets_a_note(imported):
    rows = ("a,11,12,1,40,3.2,0", "b,12,13,1,40,,2")
    result = imported(
        gmns("length,free_speed,maxheight,toll", *rows, link_tod="", lane="", zone="")
    )
    assert "('a')" in result.note("maxheight is not used")
    assert "('b')" in result.note("toll is not used")
    assert [f"{name}.csv is not" in result.notes for name in ("link_tod", "lane", "zone")] == [
        True,
        True,
        False,
    ]
