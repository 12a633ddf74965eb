"""Print the timetable request for a Bus Evacuation Problem file.

One unit of distance takes one minute.

Usage: from_bep.py FILE [MINUTES_PER_UNIT] > request.json
"""

import json
import sys
from pathlib import Path


def from_bep(text, minutes_per_unit=1.0):
    numbers = map(float, text.replace(":", " ").split())

    def take(count):
        return [next(numbers) for _ in range(int(count))]

    buses, seats = take(2)
    yards = take(next(numbers))
    people = take(next(numbers) + 1)[1:]
    places = take(next(numbers) + 1)[1:]
    to_point = [take(len(people) + 1)[1:] for _ in yards]
    to_shelter = [take(len(places) + 1)[1:] for _ in people]
    legs = [(f"Y{y}", f"P{p}", far) for y, row in enumerate(to_point) for p, far in enumerate(row)]
    for p, row in enumerate(to_shelter):
        for s, far in enumerate(row):
            legs += [(f"P{p}", f"S{s}", far), (f"S{s}", f"P{p}", far)]
    nodes = [{"id": f"Y{y}"} for y in range(len(yards))] + [
        {"id": f"P{p}"} for p in range(len(people))
    ]
    nodes += [{"id": f"S{s}", "shelter_capacity": int(room)} for s, room in enumerate(places)]
    scenario = {
        "vehicle_types": [{"id": "bus", "available": int(buses), "passengers": int(seats)}],
        "nodes": [node | {"through": False} for node in nodes],
        "links": [
            {
                "id": f"{a}-{b}",
                "from_node": a,
                "to_node": b,
                "length_km": far * minutes_per_unit,
                "speed_kmh": 60,
            }
            for a, b, far in legs
        ],
        "destinations": [
            {
                "id": f"P{p}",
                "from_node": f"P{p}",
                "to_nodes": [f"S{s}" for s in range(len(places))],
                "demand": [{"level": "all", "people": int(count), "probability": 1}],
            }
            for p, count in enumerate(people)
        ],
    }
    fleet = [
        {"vehicle_type": "bus", "count": int(count), "node": f"Y{y}"}
        for y, count in enumerate(yards)
    ]
    return {"scenario": scenario, "fleet": fleet, "level": "all", "objective": "last_arrival"}


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit("usage: from_bep.py FILE [MINUTES_PER_UNIT]")
    json.dump(
        from_bep(Path(sys.argv[1]).read_text(encoding="utf-8"), *map(float, sys.argv[2:])),
        sys.stdout,
    )
