"""The figures in docs/model.md, over HTTP."""

import jsonpatch
import pytest
from pytest import approx

from tests.scenarios import COUNTED, changed, codes, with_options

LARGE_BUSES = "/vehicle_types/2/available"
ROBUST, INDEPENDENT = {"/options/method": "robust"}, {"/options/demand_levels": "independent"}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, (3565.767, 6176.244)),
        ({"/options/solver": "highs"}, (3565.767, 6176.244)),
        (ROBUST, (3876.687, 5945.583)),
        (INDEPENDENT, (3565.767, 6185.176)),
        (ROBUST | INDEPENDENT, (3873.104, 5953.324)),
        ({LARGE_BUSES: 140}, (3563.882, 6135.481)),
    ],
)
def test_wuhan(service, wuhan, changes, expected):
    plan = service.client.solve(changed(wuhan, changes))
    assert (plan.status, plan.total_time_h) == ("optimal", approx(expected, abs=1e-3))


def test_the_default_plan_warns_of_mixed_levels(service, wuhan):
    assert "mixed_levels" in codes(service.client.solve(wuhan))


def test_fractional_commitments_give_the_papers_table_4(service, wuhan, table_4):
    plan = service.client.solve(with_options(wuhan, fractional_preallocation=True))
    assert plan.total_time_h == (approx(3556.309, abs=1e-3), approx(6181, rel=1e-3))
    assert plan.total_time_h.high == approx(6179.532, abs=1e-3)
    ours = {
        (row.path, row.vehicle_type, level): extra.low
        for row in plan.allocations
        for level, extra in row.extra.items()
    }
    published = {
        (row["path"], row["vehicle_type"], level): low
        for row in table_4["allocations"]
        for level, (low, _) in row["extra"].items()
    }
    assert len(published) == 63
    assert dict.fromkeys(published, 0) | ours == published


@pytest.mark.parametrize("changes", [{LARGE_BUSES: 110}, {"/emission_cap_g": 360_000}])
def test_no_plan_comes_with_remedies_that_work(service, wuhan, changes):
    scenario = changed(wuhan, changes)
    plan = service.client.solve(scenario)
    assert plan.status == "infeasible"
    assert service.client.solve(
        jsonpatch.apply_patch(scenario, plan.remedies[0].patch)
    ).total_time_h


def test_table_4_evaluated(service, table_4):
    evaluation = service.client.evaluate(table_4)
    assert evaluation.total_time_h == approx((3547.735, 6168.924), abs=1e-3)
    assert [each.limit for each in evaluation.violations] == ["demand"] * 14
    assert evaluation.mixed_level_risk.high == approx(0.490112, abs=1e-6)


def test_table_4_dispatched(service, table_4):
    assert service.client.dispatch({**table_4, "people": COUNTED}).time_h == approx(
        5565.30, abs=0.005
    )


def test_a_sweep_on_a_finished_plan(service, wuhan):
    plan_job = service.client.wait(service.client.submit("plan", wuhan).id).id
    sweep = service.client.sweep(
        {"plan_job": plan_job, "vary": [{"path": LARGE_BUSES, "values": [110, 140]}]}
    )
    assert [(point.values, point.status) for point in sweep.points] == [
        ([110], "infeasible"),
        ([140], "optimal"),
    ]
    assert service.client.result(sweep.points[1].job).total_time_h == sweep.points[1].total_time_h
