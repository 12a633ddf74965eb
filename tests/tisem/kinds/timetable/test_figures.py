"""A timetable's figures are worked out apart from the audit, so that the audit can refuse them."""

import inspect

import pytest

import tisem
from tests.shuttles import checked, shuttle
from tisem.core.errors import AuditError
from tisem.kinds.timetable.audit import reckoning

BUS = "/vehicle_types/0"
NEWS = {"now_h": 0.5, "vehicles": {"bus-1": {"out": True}}}
# For each function of the audit's reckoning: a figure to falsify, and the rule that must object.
FALSE_FIGURES = {
    "times": ("last_arrival_h", "times_are_true"),
    "services": ("longest_wait_h", "each_crowds_service_is_true"),
    "bills": ("cost", "bills_are_true"),
    "running_costs": ("driven_km", "costs_are_true"),
}


def test_every_function_of_the_reckoning_has_a_false_figure():
    functions = inspect.getmembers(reckoning, inspect.isfunction)
    own = {name for name, function in functions if function.__module__ == reckoning.__name__}
    assert {name for name in own if not name.startswith("_")} == set(FALSE_FIGURES)


@pytest.mark.parametrize("function", FALSE_FIGURES)
@pytest.mark.parametrize("kind", ["fresh", "replanned"])
def test_a_timetable_fails_an_audit_that_reckons_another_figure(monkeypatch, kind, function):
    request = shuttle()
    if kind == "replanned":
        request |= {"previous": tisem.dump(checked(request)), **NEWS}
    figure, rule = FALSE_FIGURES[function]
    reckon = getattr(reckoning, function)

    def reckon_falsely(night):
        figures = reckon(night)
        if isinstance(figures, dict):
            return figures | {figure: 99}
        return [each | {figure: 99} for each in figures]

    monkeypatch.setattr(reckoning, function, reckon_falsely)
    with pytest.raises(AuditError, match=f"{rule}: {figure} is 99"):
        tisem.timetable(request)


@pytest.mark.parametrize(("break_h", "count"), [(0.2, 1), (0.201, 0)])
def test_a_stand_is_a_break_if_it_lasts_as_long_as_one(break_h, count):
    """The one bus is back at 0.6 h, and its second load can leave at 0.85 h, so boards at 0.8."""
    changes = {
        f"{BUS}/max_driving_h": 4,
        f"{BUS}/break_h": break_h,
        f"{BUS}/available": 1,
        "/destinations/0/arrivals": [[0, 0.5], [0.849, 0.5], [0.85, 1]],
    }
    request = shuttle(changes, people={"station": 100}, objective="mean_wait")
    (vehicle,) = checked(request).vehicles
    assert [(each.node, each.start_h, each.end_h) for each in vehicle.breaks] == [
        ("gate", 0.6, 0.8)
    ] * count
