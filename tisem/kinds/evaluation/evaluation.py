"""How good is an allocation that someone brings?"""

from tisem.core.budget import SearchBudget
from tisem.kinds.common import allocations, routing
from tisem.kinds.common.figures import time_interval_h
from tisem.kinds.evaluation.risk import mixed_level_risk
from tisem.kinds.evaluation.simulation import simulate
from tisem.model import audit
from tisem.model.coefficients import LOWER, UPPER
from tisem.model.problem import Problem
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.evaluation import Evaluation, EvaluationRequest
from tisem.schemas.scenario.records import Notice


def compute(request: EvaluationRequest, budget: SearchBudget) -> Evaluation:
    budget.report("auditing")
    scenario = routing.with_routes(request.scenario, budget.deadline)
    problem = Problem.of(scenario)
    counts = problem.counts(
        allocations.committed(problem.layout, request.allocations),
        allocations.extras(problem.layout, request.allocations, scenario.levels),
    )
    risks, exact = zip(
        *(
            mixed_level_risk(
                problem, counts, end, request.samples, request.seed, budget.deadline.share(0.25)
            )
            for end in (LOWER, UPPER)
        ),
        strict=True,
    )
    budget.report("simulating")
    simulation = simulate(problem, counts, request.samples, request.seed, budget.deadline)
    warnings = list(scenario.warnings)
    if simulation.samples < request.samples:
        message = f"Time ran out after {simulation.samples:,} of {request.samples:,} samples."
        warnings.append(Notice("fewer_samples", message))
    return Evaluation(
        name=scenario.name,
        total_time_h=time_interval_h(problem, counts),
        violations=list(audit.violations(problem, counts)),
        mixed_level_risk=Interval(*risks),
        mixed_level_risk_exact=all(exact),
        simulation=simulation,
        warnings=warnings,
        seconds=budget.elapsed_s,
    )
