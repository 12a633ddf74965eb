"""Speeds, capacities and flows, from whichever columns hold them."""

import pytest
from pytest import approx

from tests.tisem.network.importing.files import gmns, tntp

TRIANGLE = ("1 2 1000 2.0 2 0.5 2", "2 3 1000 3.0 3 0.5 2", "3 1 1000 4.0 4 0.5 2")
WITH_COST = "From\tTo\tVolume\tCost\n1\t2\t500\t2.25\n2\t3\t1200\t5.16\n3\t1\t0\t4\n"
WITHOUT_COST = "From\tTo\tVolume\n1\t2\t500\n2\t3\t1200\n3\t1\t0\n"
LOADED_KMH = {"1-2": 53.333333, "2-3": 34.883721, "3-1": 60}


@pytest.mark.parametrize(
    "files",
    [
        tntp(*(row.replace("0.5 2", "0 0") for row in TRIANGLE), flow=WITH_COST),
        tntp(*TRIANGLE, flow=WITHOUT_COST),
        tntp(*TRIANGLE, flow=WITH_COST.replace("Volume", "Volume\tCapacity")),
        tntp(*TRIANGLE, flow=WITH_COST.replace("5.16", "9"), remark="<TOLL FACTOR> 0.02"),
    ],
    ids=["cost", "bpr", "stray heading", "cost with tolls"],
)
def test_a_busy_link_is_slow_and_not_closed(imported, files):
    result = imported(files)
    assert result.column("speed_kmh") == LOADED_KMH
    assert result.column("background_traffic") == {"1-2": 500, "2-3": 950, "3-1": None}
    assert "('2-3')" in result.note("Over capacity, so slow but open")
    plan = result.plan("1", "3")
    assert (plan.status, plan.paths[0].trip_h.low) == ("optimal", 0.1235)


@pytest.mark.parametrize(
    ("flags", "speed_kmh", "traffic"),
    [
        (["--no-flows"], 60, None),
        (["--bus-share", "0"], 34.883721, 1200),
        (["--bus-share", "20", "--window-h", "2"], 34.883721, 1600),
        (["--widen", "25"], approx([26.162791, 43.604651]), [900, 950]),
    ],
)
def test_flags_set_the_room_that_a_full_link_leaves(imported, flags, speed_kmh, traffic):
    result = imported(tntp(*TRIANGLE, flow=WITH_COST), *flags)
    assert result.column("speed_kmh")["2-3"] == speed_kmh
    assert result.column("background_traffic")["2-3"] == traffic


@pytest.mark.parametrize(
    "files",
    [
        gmns(
            "length,free_speed,capacity,volume,VDF_alpha1,VDF_beta1", "a,11,12,1,60,1000,1200,0.5,2"
        ),
        gmns(
            "length,free_speed,capacity",
            "a,11,12,1,60,1000",
            link_performance="link_id,volume,travel_time\na,1200,1.72\na,300,1.1\n",
        ),
    ],
)
def test_gmns_flows_slow_a_link_too(imported, files):
    result = imported(files)
    assert result.column("speed_kmh") == {"a": 34.883721}
    assert result.column("background_traffic") == {"a": 950}


def test_of_several_lanes_the_fewest_count(imported):
    rows = ("a,11,12,1,50,\"['2','3']\",700", "b,12,13,1,50,2,700", "c,13,14,1.3,50,2|1,700")
    result = imported(gmns("length,free_speed,lanes,capacity", *rows))
    assert result.column("capacity") == {"a": 1400, "b": 1400, "c": 700}
    assert "('a' and 'c')" in result.note("the lowest counts")


def test_of_several_speeds_the_lowest_counts_and_a_word_is_no_speed(imported):
    cells = ("60|80", "50;30", "DE:urban", "none", "signals", "50", "\"['50', '40 mph']\"")
    rows = (f"{name},11,12,1,{cell}" for name, cell in zip("abcdefg", cells, strict=True))
    result = imported(gmns("length,free_speed", *rows))
    assert list(result.column("speed_kmh").values()) == [60, 30, 50, 50, 50, 50, 50]
    assert "('a', 'b' and 'g')" in result.note("the lowest counts")
    assert "('c', 'd' and 'e')" in result.note("50 km/h is assumed")


@pytest.mark.parametrize("names", [("VDF_fftt1", "VDF_cap1"), ("vdf_fftt", "vdf_cap")])
def test_delay_function_columns_stand_in_for_a_blank_speed_or_capacity(imported, names):
    rows = ("a,11,12,1,,2,,1.5,1400", "b,12,13,1,25,2,300,3,500")
    result = imported(gmns(f"length,free_speed,lanes,capacity,{','.join(names)}", *rows))
    assert result.column("speed_kmh") == {"a": 40, "b": 25}
    assert result.column("capacity") == {"a": 1400, "b": 600}
    assert all("('a')" in result.note(name) for name in names)


@pytest.mark.parametrize(
    ("flags", "street", "avenue"), [([], 800, 1600), (["--two-way-lanes", "each"], 1600, 3200)]
)
def test_the_lanes_of_a_two_way_link_are_shared_between_its_directions(
    imported, flags, street, avenue
):
    rows = ("street,11,12,1,false,2", "avenue,12,13,1,false,4", "ramp,13,14,1.3,true,2")
    files = gmns("length,directed,lanes,free_speed,capacity", *(f"{row},40,800" for row in rows))
    result = imported(files, *flags)
    assert list(result.column("capacity").values()) == [street, avenue, 1600, street, avenue]
    assert "('street' and 'avenue')" in result.note("--two-way-lanes")


@pytest.mark.parametrize(
    ("remark", "flags", "capacities", "note"),
    [
        ("~ capacity is per lane", [], [2400, 600], "multiplied by lanes"),
        ("<ORIGINAL HEADER> Capacity (veh/h/ln)", [], [2400, 600], "multiplied by lanes"),
        ("", ["--capacity-per", "lane"], [2400, 600], "multiplied by lanes"),
        ("", [], [800, 600], "--capacity-per lane"),
    ],
)
def test_tntp_capacity_is_per_lane_where_that_is_said(imported, remark, flags, capacities, note):
    rows = ("1 2 800 1 1.5 0.15 4 3", "2 3 600 1 1.5 0.15 4 1")
    result = imported(tntp(*rows, more_headings="lanes", remark=remark), *flags)
    assert list(result.column("capacity").values()) == capacities
    assert note in result.notes


@pytest.mark.parametrize(
    "files",
    [
        tntp("1 2 1200 1 1.5 0 4", "2 3 1200 2 0.25 0 4", "3 4 180000 1 1.2 0 4"),
        gmns(
            "length,free_speed,capacity",
            *("1-2,11,12,1,40,1200", "2-3,12,13,1,480,1200", "3-4,13,14,1.3,50,180000"),
        ),
    ],
)
def test_a_figure_that_no_road_has_draws_a_warning(imported, files):
    result = imported(files)
    assert result.note("too fast").endswith("1 link ('2-3' at 480 km/h).")
    assert result.note("placeholder").endswith("1 link ('3-4' at 180,000 an hour).")
    assert result.column("speed_kmh") == {"1-2": 40, "2-3": 480, "3-4": 50}
