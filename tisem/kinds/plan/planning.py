"""From a scenario to its audited plan, or to the reason why there is none."""

from dataclasses import replace

from tisem.core.budget import SearchBudget
from tisem.kinds.common import routing
from tisem.kinds.common.figures import rounded, routes_in, time_interval_h
from tisem.kinds.plan import summary
from tisem.kinds.plan.warnings import plan_warnings
from tisem.model import audit
from tisem.model.problem import Problem
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.results import Solver, Status
from tisem.schemas.kinds.plan import Crowd, Plan, PlanRequest
from tisem.schemas.scenario.records import Notice, Scenario
from tisem.search.incumbent import relative_gap
from tisem.search.two_step import Solution, find_solution
from tisem.solvers.base import InfeasibleError

_ROUTES_TRIED = Notice(
    "routes_tried",
    "This holds for the routes tried (`paths` in the JSON). Other routes might give a plan.",
)
_TRY_SHUTTLES = (
    "A plan gives each vehicle one trip. If they can come back for more, ask for a timetable."
)
_OUT_OF_TIME = (
    "Time ran out before a plan was found. One may still exist: raise options.time_limit_s."
)


def compute(request: PlanRequest, budget: SearchBudget) -> Plan:
    budget.report("preparing")
    scenario = routing.with_routes(request.scenario, budget.deadline.share(0.3))
    while True:
        problem = Problem.of(scenario)
        try:
            solution = find_solution(problem, scenario.options.method, budget)
            break
        except InfeasibleError:
            wider = routing.with_detours(scenario, budget.share(0.5))
            if wider is None:
                return _infeasible(replace(request, scenario=scenario), problem, budget)
            scenario = wider
    if solution is None:
        return replace(_outline(scenario, problem, "no_plan_found", budget), reason=_OUT_OF_TIME)
    budget.report("auditing")
    return _completed(scenario, problem, solution, budget)


def _outline(scenario: Scenario, problem: Problem, status: Status, budget: SearchBudget) -> Plan:
    """What every result has, with or without a plan."""
    return Plan(
        name=scenario.name,
        status=status,
        paths=routes_in(problem.layout),
        demand=[Crowd(each.id, list(each.demand)) for each in scenario.destinations],
        warnings=list(scenario.warnings),
        options=scenario.options,
        solver=Solver(budget.solver.name, budget.solver.version()),
        seconds=budget.elapsed_s,
    )


def _infeasible(request: PlanRequest, problem: Problem, budget: SearchBudget) -> Plan:
    from tisem.kinds.plan.remedies import explain  # It needs Pyomo, which most plans do not.

    explanation = explain(request, problem, budget)
    plan = _outline(request.scenario, problem, "infeasible", budget)
    plan.warnings.extend(explanation.warnings)
    if routing.finds_paths(request.scenario):
        plan.warnings.append(_ROUTES_TRIED)
    reason = explanation.reason
    if any(
        remedy.limit in ("fleet", "combined") and "/vehicle_types/" in remedy.patch[0]["path"]
        for remedy in explanation.remedies
    ):
        reason = f"{reason} {_TRY_SHUTTLES}"
    return replace(plan, reason=reason, remedies=explanation.remedies)


def _completed(
    scenario: Scenario, problem: Problem, solution: Solution, budget: SearchBudget
) -> Plan:
    counts = solution.counts
    audit.certify(problem, counts)
    total_time_h = time_interval_h(problem, counts)
    gaps = list(map(relative_gap, total_time_h, solution.bound_h))
    proved = max(gaps) <= scenario.options.gap
    plan = _outline(scenario, problem, "optimal" if proved else "feasible", budget)
    plan.warnings.extend(plan_warnings(scenario, problem, counts))
    emission_g, profit = summary.expectations(scenario, problem, counts)
    return replace(
        plan,
        total_time_h=total_time_h,
        gap=Interval(*(round(gap, 9) for gap in gaps)),
        bound_h=Interval(*map(rounded, map(min, total_time_h, solution.bound_h))),
        second_gap_scope=solution.second_gap_scope,
        expected_emission_g=emission_g,
        expected_profit=profit,
        allocations=summary.allocations(problem, counts, scenario.levels),
        levels=summary.levels(scenario, problem, counts),
        seconds=budget.elapsed_s,
    )
