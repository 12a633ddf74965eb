"""From a scenario to its audited plan, or to the reason why there is none."""

from dataclasses import replace

from schemas.plan import Crowd, Plan, Solver, Status
from schemas.requests import PlanRequest
from schemas.scenario import Interval, Notice, Scenario
from tisem.analysis import routing, summary
from tisem.analysis.cautions import cautions
from tisem.analysis.remedies import explain
from tisem.model import audit
from tisem.model.problem import Problem
from tisem.search.effort import Effort, relative_gap
from tisem.search.two_step import Solution, find_solution
from tisem.solvers.base import InfeasibleError

_ROUTES_TRIED = Notice(
    "routes_tried",
    "This holds for the routes tried, which are in paths. Other routes might give a plan.",
)
_OUT_OF_TIME = (
    "Time ran out before a plan was found. One may still exist: raise options.time_limit_s."
)


def make_plan(request: PlanRequest, effort: Effort) -> Plan:
    effort.report("preparing")
    scenario = routing.with_routes(request.scenario, effort.deadline.share(0.3))
    while True:
        problem = Problem.of(scenario)
        try:
            solution = find_solution(problem, scenario.options.method, effort)
            break
        except InfeasibleError:
            wider = routing.with_detours(scenario, effort.share(0.5))
            if wider is None:
                return _infeasible(replace(request, scenario=scenario), problem, effort)
            scenario = wider
    if solution is None:
        return replace(_outline(scenario, problem, "no_plan_found", effort), reason=_OUT_OF_TIME)
    effort.report("auditing")
    return _completed(scenario, problem, solution, effort)


def _outline(scenario: Scenario, problem: Problem, status: Status, effort: Effort) -> Plan:
    """What every result has, with or without a plan."""
    return Plan(
        name=scenario.name,
        status=status,
        paths=summary.routes(problem.layout),
        demand=[Crowd(each.id, list(each.demand)) for each in scenario.destinations],
        warnings=list(scenario.warnings),
        options=scenario.options,
        solver=Solver(effort.solver.name, effort.solver.version()),
        seconds=effort.elapsed_s,
    )


def _infeasible(request: PlanRequest, problem: Problem, effort: Effort) -> Plan:
    explanation = explain(request, problem, effort)
    plan = _outline(request.scenario, problem, "infeasible", effort)
    plan.warnings.extend(explanation.warnings)
    if routing.finds_paths(request.scenario):
        plan.warnings.append(_ROUTES_TRIED)
    return replace(plan, reason=explanation.reason, remedies=explanation.remedies)


def _completed(scenario: Scenario, problem: Problem, solution: Solution, effort: Effort) -> Plan:
    counts = solution.counts
    audit.certify(problem, counts)
    total_time_h = summary.total_time_h(problem, counts)
    gaps = list(map(relative_gap, total_time_h, solution.bound_h))
    proved = max(gaps) <= scenario.options.gap
    plan = _outline(scenario, problem, "optimal" if proved else "feasible", effort)
    plan.warnings.extend(cautions(scenario, problem, counts))
    emission_g, profit = summary.expectations(scenario, problem, counts)
    return replace(
        plan,
        total_time_h=total_time_h,
        gap=Interval(*(round(gap, 9) for gap in gaps)),
        bound_h=Interval(*map(summary.tidy, map(min, total_time_h, solution.bound_h))),
        second_gap_scope=solution.second_gap_scope,
        expected_emission_g=emission_g,
        expected_profit=profit,
        allocations=summary.allocations(problem, counts, scenario.levels),
        levels=summary.levels(scenario, problem, counts),
        seconds=effort.elapsed_s,
    )
