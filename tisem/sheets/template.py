"""A filled-in workbook to start from. Its places are on the map examples/harbour.osm."""

from tisem.report.workbook import Rows, as_workbook

_SHEETS: dict[str, Rows] = {
    "vehicles": [
        ["One row for each type. Write a range as 50 to 55. An extra is called on the night."],
        [
            "id",
            "available",
            "passengers",
            "boarding_min",
            "alighting_min",
            "hire_cost",
            "extra_cost",
            "extra_time_min",
        ],
        ["bus", 20, "50 to 55", 3, 1.5, 400, 150, 15],
        ["minibus", 4, 16, 1.5, 1, 180, 60, 15],
    ],
    "places": [
        ["Leave lon and lat empty for a place whose name is on the map."],
        ["id", "name", "lon", "lat", "bays", "shelter_capacity"],
        ["arena", "Harbour Arena", 0.002, 0.0003, 3],
        ["station", "Central Station", 0.0268, 0.004],
        ["park", "Hill Car Park", 0.02, 0.0146],
    ],
    "crowds": [
        ["Give the people here, or past counts under attendance."],
        ["id", "name", "from_node", "to_node", "people", "egress_min", "max_headway_min"],
        ["trains", "For the trains", "arena", "station", None, 15, 15],
        ["cars", "For the cars", "arena", "park", "350 to 400", 15, 15],
    ],
    "attendance": [
        ["How many took the bus after earlier events."],
        ["crowd", "event", "people"],
        *(
            ["trains", f"Concert {number}", people]
            for number, people in enumerate([1100, 900, 1800, 1250, 1600, 1400], 1)
        ),
    ],
    "lines": [
        ["Only for trips that call at several stops. Write these as arena; station; park."],
        ["id", "name", "stops"],
    ],
}


def template() -> bytes:
    return as_workbook(_SHEETS, heading_row=1)
