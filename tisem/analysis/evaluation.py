"""How good is an allocation that someone brings?"""

from schemas.analyses import Evaluation
from schemas.requests import EvaluationRequest
from schemas.scenario import Interval, Notice
from tisem.analysis import given, routing, summary
from tisem.analysis.risk import mixed_level_risk
from tisem.analysis.simulation import simulate
from tisem.model import audit
from tisem.model.coefficients import LOWER, UPPER
from tisem.model.problem import Problem
from tisem.search.effort import Effort


def evaluate(request: EvaluationRequest, effort: Effort) -> Evaluation:
    effort.report("auditing")
    scenario = routing.with_routes(request.scenario, effort.deadline)
    problem = Problem.of(scenario)
    counts = problem.counts(
        given.committed(problem.layout, request.allocations),
        given.extras(problem.layout, request.allocations, scenario.levels),
    )
    risks, exact = zip(
        *(
            mixed_level_risk(
                problem, counts, side, request.samples, request.seed, effort.deadline.share(0.25)
            )
            for side in (LOWER, UPPER)
        ),
        strict=True,
    )
    effort.report("simulating")
    simulation = simulate(problem, counts, request.samples, request.seed, effort.deadline)
    warnings = list(scenario.warnings)
    if simulation.samples < request.samples:
        message = f"Time ran out after {simulation.samples:,} of {request.samples:,} samples."
        warnings.append(Notice("fewer_samples", message))
    return Evaluation(
        name=scenario.name,
        total_time_h=summary.total_time_h(problem, counts),
        violations=list(audit.violations(problem, counts)),
        mixed_level_risk=Interval(*risks),
        mixed_level_risk_exact=all(exact),
        simulation=simulation,
        warnings=warnings,
        seconds=effort.elapsed_s,
    )
