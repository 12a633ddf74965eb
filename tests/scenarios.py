"""Small scenarios whose answers can be worked out on paper."""

from tisem.schemas.documents.editing import with_value

COUNTED = {"qiaokou": 3200, "hankou": 4300, "wuchang": 2100}


def level(people, name="only", probability=1):
    return {"level": name, "people": people, "probability": probability}


def two_roads(**changes):
    """100 people, buses of 10, a road of 1 h and one of 2 h. `changes` map pointers to values."""
    scenario = {
        "vehicle_types": [{"id": "bus", "available": 50, "passengers": 10, "extra_time_h": 0.5}],
        "links": [
            {"id": "fast", "length_km": 50, "speed_kmh": 50},
            {"id": "slow", "length_km": 20, "speed_kmh": 10},
        ],
        "destinations": [
            {
                "id": "town",
                "demand": [level(100)],
                "paths": [{"id": "fast", "links": ["fast"]}, {"id": "slow", "links": ["slow"]}],
            }
        ],
    }
    return changed(scenario, changes)


def changed(document, changes):
    for pointer, value in changes.items():
        document = with_value(document, pointer, value)
    return document


def with_options(scenario, **options):
    return {**scenario, "options": {**scenario.get("options", {}), **options}}


def road(start, end, length_km=10, **more):
    """At 10 km/h, so 10 km take an hour."""
    link = {"id": f"{start}{end}", "from_node": start, "to_node": end}
    return {**link, "length_km": length_km, "speed_kmh": 10, **more}


def on_network(links, people=100, start="a", goal="z", **more):
    """A scenario whose routes have to be found."""
    destination = {"id": "town", "from_node": start, "to_node": goal, "demand": [level(people)]}
    return {**two_roads(), "links": links, "destinations": [destination], **more}


def sent(plan, level_name="only"):
    """Upper totals by path."""
    totals = {}
    for row in plan.allocations:
        totals[row.path] = totals.get(row.path, 0) + row.total[level_name].high
    return totals


def codes(result):
    return [warning.code for warning in result.warnings]
