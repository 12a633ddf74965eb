import jsonpatch
import pytest

import tisem
from tests.scenarios import changed, on_network, road, sent, two_roads


def sheltered(near, far, **options):
    """100 people in buses of 10. The near shelter is 1 h away, and the far one 2 h."""
    nodes = [{"id": "y", "shelter_capacity": near}, {"id": "z", "shelter_capacity": far}]
    scenario = on_network([road("a", "y"), road("a", "z", 20)], nodes=nodes, options=options)
    return changed(
        scenario, {"/destinations/0/to_node": None, "/destinations/0/to_nodes": ["y", "z"]}
    )


@pytest.mark.parametrize(
    "options", [{}, {"paths_per_destination": 1}, {"demand_levels": "independent"}]
)
def test_a_plan_fills_the_near_shelter_in_whole_vehicles(options):
    plan = tisem.solve(sheltered(69, 100, **options))
    assert (sent(plan), plan.total_time_h) == ({"route-1": 6, "route-2": 4}, (140, 140))
    assert [(use.id, use.used.high) for use in plan.levels[0].shelters] == [("y", 60), ("z", 40)]


def test_too_few_places_get_a_remedy():
    plan = tisem.solve(sheltered(60, 35))
    assert "shelter 'z' is 5 places short" in plan.reason
    assert (plan.remedies[0].limit, plan.remedies[0].smallest) == ("shelter", True)
    assert tisem.solve(
        jsonpatch.apply_patch(sheltered(60, 35), plan.remedies[0].patch)
    ).total_time_h


def test_an_evaluation_and_a_dispatch_keep_to_the_shelters_too():
    all_near = [
        {"destination": "town", "path": "route-1", "vehicle_type": "bus", "preallocated": 10}
    ]
    request = {"scenario": sheltered(69, 50), "allocations": all_near}
    assert {(v.limit, v.id, v.amount) for v in tisem.evaluate(request).violations} == {
        ("shelter", "y", 31)
    }
    dispatch = tisem.dispatch({**request, "people": {"town": 120}})
    assert [(order.committed, order.extra) for order in dispatch.orders] == [(6, 0), (4, 1)]
    assert dispatch.stranded == {"town": 10}


def test_a_plan_that_lacks_vehicles_points_to_timetables():
    assert "timetable" in tisem.solve(two_roads(**{"/vehicle_types/0/available": 7})).reason
    assert "timetable" not in tisem.solve(sheltered(60, 35)).reason
