"""Only what a bus may drive is imported: roads, in their direction, by the allowed turns."""

import pytest
from pytest import approx

from tests.tisem.network.importing.files import gmns, tntp

ROADS = ("road-a,11,14,1.3,30,", "road-b,14,13,1.3,30,")


def with_shortcut(headings, cells, road_cells="", **beside):
    rows = [*(road + road_cells for road in ROADS), f"short,11,13,2,60,{cells}"]
    return gmns(f"length,free_speed,{headings}", *rows, **beside)


@pytest.mark.parametrize(
    ("heading", "cell", "kind"),
    [
        *(("facility_type", cell, "track") for cell in ("tram", "light_rail", "Subway", "RAIL")),
        ("facility_type", "passenger_ferry", "a ferry"),
        ("link_type_name", "footway", "a footway"),
        ("link_type_name", "Bike Path", "a cycleway"),
        ("highway", "\"['residential', 'steps']\"", "a footway"),
        ("railway", "tram", "track"),
        ("Verkehrsweg", "Ferry", "a ferry"),
    ],
)
def test_what_is_no_road_is_dropped_whichever_column_names_it(imported, heading, cell, kind):
    result = imported(with_shortcut(heading, cell))
    assert "'short'" in result.note(f"Dropped, as {kind} is no road")
    (route,) = result.plan("11", "13").paths
    assert (route.links, route.length_km) == (["road-a", "road-b"], 2.6)
    assert route.trip_h.low == approx(0.086667)


@pytest.mark.parametrize(
    ("headings", "cells", "kept"),
    [
        ("facility_type,allowed_uses", "tram,bus", True),
        ("facility_type,allowed_uses", "ferry,PSV", True),
        ("facility_type,allowed_uses", "subway,transit", False),
        ("facility_type,allowed_uses", ",\uff22\uff35\uff33", True),
        ("facility_type,railway", "secondary,tram", True),
        ("facility_type,bike_facility", "street with bike lane,cycleway", True),
        ("name,ped_facility", "Ferry,sidewalk", True),
    ],
)
def test_a_road_stays_whatever_runs_along_it(imported, headings, cells, kept):
    assert ("short" in imported(with_shortcut(headings, cells, ",")).column("id")) == kept


def test_kinds_may_be_numbered_in_a_table_or_named_in_tntp(imported):
    numbered = with_shortcut("link_type", "7", link_type="link_type,link_type_name\n7,ferry\n")
    assert list(imported(numbered).column("id")) == ["road-a", "road-b"]
    rows = ("1 2 900 1 2 0 4 local", "2 3 900 1 2 0 4 light_rail")
    assert list(imported(tntp(*rows, more_headings="link_type")).column("id")) == ["1-2"]


@pytest.mark.parametrize(("uses", "kept"), [("public", True), ("hgv", False), ("auto", False)])
def test_a_group_of_uses_admits_a_bus_if_a_group_within_it_does(imported, uses, kept):
    groups = 'use_group,uses\npublic,"heavy, taxi"\nheavy,"bus,hgv"\nauto,"sov,hov"\n'
    assert (
        "short" in imported(with_shortcut("allowed_uses", uses, use_group=groups)).column("id")
    ) == kept


def test_when_no_link_is_left_the_message_has_the_cause_and_the_flag(imported):
    files = with_shortcut("allowed_uses", '"car,truck"', "car")
    refused = imported(files)
    assert refused.network is None
    assert "All 3 links were dropped" in refused.notes
    assert "only for car or truck (see --uses)" in refused.notes
    assert len(imported(files, "--uses", "car").column("id")) == 3


def centroids(result):
    return [name for name, through in result.column("through", "nodes").items() if through is False]


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        ("zone_id", ("", "12", "", ""), ["12"]),
        ("zone_id", ("0", "12.0", "0", "0"), ["12"]),
        ("is_centroid", ("0", "1", "0", "0"), ["12"]),
        ("node_type", ("", "Zone Centroid", "", "non-centroid"), ["12"]),
        ("zone_id", ("11", "12", "13", "14"), []),
        ("zone_id", ("12", "12", "12", "12"), []),
    ],
)
def test_a_centroid_is_not_driven_through(imported, heading, cells, expected):
    places = ("11,14.2,46.3", "12,14.2,46.309", "13,14.2,46.318", "14,14.21,46.309")
    rows = map(",".join, zip(places, cells, strict=True))
    nodes = "\n".join([f"node_id,x_coord,y_coord,{heading}", *rows, ""])
    links = (*ROADS, "in,11,12,1,60,", "out,12,13,1,60,")
    result = imported(gmns("length,free_speed,name", *links, node=nodes))
    assert centroids(result) == expected
    assert result.plan("11", "13").paths[0].links[0] == ("road-a" if expected else "in")


def test_many_nodes_that_bear_their_zones_number_are_centroids_though_all_have_zones(imported):
    zones = range(1, 13)
    nodes = "node_id,zone_id\n" + "".join(f"{n},{n}\n{100 + n},{n}\n" for n in zones)
    links = (f"c{n},{n},{100 + n},1,30" for n in zones)
    assert centroids(imported(gmns("length,free_speed", *links, node=nodes))) == list(
        map(str, zones)
    )


@pytest.mark.parametrize(("last_row", "expected"), [("3 2", ["1", "2"]), ("1 2", [])])
def test_tntp_zones_are_centroids_unless_they_join_each_other(imported, last_row, expected):
    rows = (f"{ends} 900 1 2 0 4" for ends in ("1 3", last_row))
    assert centroids(imported(tntp(*rows, remark="<NUMBER OF ZONES> 2"))) == expected


def ends(result):
    return {m["id"]: f"{m['from_node']}>{m['to_node']}" for m in result.network["links"]}


FLAGGED = ("ahead,11,12,1,40,1,", "back,13,12,1,40,-1,", "both,13,14,1.3,40,0,")


def test_dir_flag_gives_the_direction_where_directed_does_not(imported):
    headings = "length,free_speed,dir_flag,directed"
    result = imported(gmns(headings, *FLAGGED))
    assert ends(result) == {
        "ahead": "11>12",
        "back": "12>13",
        "both": "13>14",
        "both:reverse": "14>13",
    }
    assert "'back'" in result.note("dir_flag -1 is read as backward")
    directed = imported(gmns(headings, *(row + "true" for row in FLAGGED)))
    assert ends(directed) == {"ahead": "11>12", "back": "13>12", "both": "13>14"}


def test_dir_flag_turns_nothing_round_where_it_marks_the_opposite_row(imported):
    result = imported(gmns("length,free_speed,dir_flag", "up,11,12,1,40,1", "down,12,11,1,40,-1"))
    assert ends(result) == {"up": "11>12", "down": "12>11"}


def test_a_two_way_street_that_is_listed_each_way_is_not_doubled(imported):
    rows = ("north,11,12,1", "south,12,11,1", "lane,12,11,1.4")
    headings = "length,directed,free_speed,lanes,capacity"
    result = imported(gmns(headings, *(f"{row},False,40,1,600" for row in rows)))
    assert result.column("capacity") == dict.fromkeys(
        ["north", "south", "lane", "lane:reverse"], 600
    )
    assert "'north' and 'south'" in result.note("no reverse is added")


JUNCTION = ("a,11,12,1,40,", "b,12,13,1,40,", "c,12,14,0.8,40,", "d,14,13,1.3,40,")
MOVEMENTS = "mvmt_id,node_id,ib_link_id,ob_link_id,allowed_uses\n"


@pytest.mark.parametrize("rows", ["1,12,a,b,bike\n2,12,a,c,all\n", "1,12.0,a,c,\n", "1,,a,c,psv\n"])
def test_a_junction_bans_the_turns_that_its_rows_do_not_open_and_others_ban_none(imported, rows):
    result = imported(gmns("length,free_speed,directed", *JUNCTION, movement=MOVEMENTS + rows))
    assert result.network["banned_turns"] == [["a", "b"]]
    (route,) = result.plan("11", "13").paths
    assert (route.links, route.length_km, route.trip_h.low) == (["a", "c", "d"], 3.1, 0.0775)


def test_a_movement_between_two_way_links_means_the_directions_that_meet(imported):
    links = (row + "false" for row in JUNCTION[:2])
    movements = MOVEMENTS + "1,12,b,a,\n2,12,b,nowhere,\n"
    result = imported(gmns("length,free_speed,directed", *links, movement=movements))
    assert result.network["banned_turns"] == [["a", "a:reverse"], ["a", "b"], ["b:reverse", "b"]]
    assert "'a'" in result.note("dead end")
    assert "'nowhere'" in result.note("but not in link.csv")
