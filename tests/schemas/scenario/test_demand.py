import pytest
from pytest import approx

import tisem
from tests.scenarios import two_roads


def levels_from(estimate):
    plan = tisem.solve(two_roads(**{"/destinations/0/demand": estimate}))
    return [(each.level, each.people, approx(each.probability)) for each in plan.demand[0].levels]


def test_a_history_is_split_into_groups_that_keep_their_shares():
    history = {"history": [50, 10, 40, 20, 30], "levels": 2}
    assert levels_from(history) == [("low", (10, 20), 0.4), ("high", (30, 50), 0.6)]


def test_a_normal_distribution_is_cut_at_its_terciles_and_three_deviations():
    people = [people for _, people, _ in levels_from({"normal": {"mean": 200, "sd": 50}})]
    assert people == [(50, 178), (178, 222), (222, 350)]


def test_a_triangular_distribution_is_cut_at_its_median():
    triangular = {"triangular": {"low": 0, "mode": 0, "high": 100}, "levels": 2}
    assert levels_from(triangular) == [("low", (0, 29), 0.5), ("high", (29, 100), 0.5)]


@pytest.mark.parametrize(
    ("estimate", "cause"),
    [
        ({"history": [1, 2]}, "3 levels need as many counts"),
        ({"levels": 3}, "exactly one of"),
        ({"triangular": {"low": 5, "mode": 1, "high": 9}}, "low ≤ mode ≤ high"),
    ],
)
def test_an_unusable_estimate_is_refused(estimate, cause):
    with pytest.raises(tisem.InvalidInputError, match=cause):
        levels_from(estimate)
