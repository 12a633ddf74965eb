"""What each kind of result comes to, in plain words. The terminal and the report share it."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from schemas.analyses import Dispatch, Estimate, Evaluation, Sweep
from schemas.plan import Plan
from schemas.results import Result
from schemas.scenario import Interval
from tisem.wording import counted, listed, number, span


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    remark: str


@dataclass(frozen=True)
class Headline:
    title: str
    sentence: str
    good: bool
    figures: list[Figure] = field(default_factory=list)


def percent(share: float, decimals: int = 1) -> str:
    return f"{number(100 * share, decimals)}%"


def headline(result: Result) -> Headline:
    match result:
        case Plan(total_time_h=Interval() as time_h, gap=Interval() as gap):
            return _plan(result, time_h, gap)
        case Plan():
            title = "No plan exists" if result.status == "infeasible" else "No plan found"
            return Headline(title, result.reason or "", good=False)
        case Evaluation():
            return _evaluation(result)
        case Dispatch():
            return _dispatch(result)
        case Sweep():
            return _sweep(result)


def _by_type(counts: Mapping[str, float]) -> str:
    return (
        listed([f"{number(count)} {bus}" for bus, count in counts.items() if count], most=6)
        or "none"
    )


def _vehicles(label: str, counts: Mapping[str, float]) -> Figure:
    return Figure(label, counted(round(sum(counts.values()), 2), "vehicle"), _by_type(counts))


def _plan(plan: Plan, time_h: Interval, gap: Interval) -> Headline:
    committed: dict[str, float] = defaultdict(int)
    apart = plan.options.demand_levels == "independent"
    by_crowd: dict[tuple[str, str], dict[str, float]] = defaultdict(lambda: defaultdict(int))
    for row in plan.allocations:
        committed[row.vehicle_type] += row.preallocated
        for level, extra in row.extra.items():
            by_crowd[row.vehicle_type, row.destination if apart else ""][level] += extra.high
    # Each type's reserve is its greatest need: with independent levels, each crowd's greatest.
    reserve: dict[str, float] = defaultdict(int)
    for (bus, _), by_level in by_crowd.items():
        reserve[bus] += max(by_level.values())
    now, later = _vehicles("Commit now", committed), _vehicles("Hold in reserve", reserve)
    nearness = f"Within {percent(max(*gap, 0.0001), 2)}" if any(gap) else "Optimal"
    proof = "proved" if plan.status == "optimal" else "the search stopped at its time limit"
    if plan.second_gap_scope == "first_step_fixed":
        first, second = ("high", "low") if plan.options.method == "robust" else ("low", "high")
        proof += f"; the {second} end given the vehicles of the {first} end"
    return Headline(
        "Plan",
        f"Commit {now.value} now, and hold {number(sum(reserve.values()))} more in reserve.",
        good=True,
        figures=[
            now,
            later,
            Figure(
                "Total travel time", f"{span(time_h)} h", "expected hours of full vehicles' seats"
            ),
            Figure("Nearness to the best plan", nearness, proof),
        ],
    )


def _chance(label: str, estimate: Estimate) -> Figure:
    low, high = map(percent, estimate.confidence_95)
    return Figure(label, percent(estimate.value), f"of simulated days (95% sure: {low} to {high})")


def _evaluation(evaluation: Evaluation) -> Headline:
    broken, simulation = len(evaluation.violations), evaluation.simulation
    left, risk = simulation.people_left_behind, evaluation.mixed_level_risk
    how = "exact" if evaluation.mixed_level_risk_exact else "sampled"
    return Headline(
        "Evaluation",
        f"This allocation breaks {counted(broken, 'limit')}."
        if broken
        else "This allocation keeps every limit.",
        good=not broken,
        figures=[
            Figure(
                "Total travel time",
                f"{span(evaluation.total_time_h)} h",
                "expected hours of full vehicles' seats",
            ),
            Figure(
                "Risk from mixed levels",
                " to ".join(dict.fromkeys(map(percent, risk))),
                f"that the lower and the upper counts overrun a shared limit ({how})",
            ),
            _chance("Everyone gets a seat", simulation.everyone_seated),
            _chance("Fleets and roads suffice", simulation.fleets_and_roads_suffice),
            Figure(
                "People left behind",
                number(left.value),
                f"on average (95% sure: {span(left.confidence_95, 2)})",
            ),
        ],
    )


def _dispatch(dispatch: Dispatch) -> Headline:
    committed, extra = Counter[str](), Counter[str]()
    for order in dispatch.orders:
        committed[order.vehicle_type] += order.committed
        extra[order.vehicle_type] += order.extra
    people, stranded = sum(dispatch.people.values()), sum(dispatch.stranded.values())
    outcome = (
        f"There is no seat for {counted(stranded, 'person', 'people')}."
        if stranded
        else "Everyone gets a seat."
    )
    return Headline(
        "Dispatch",
        f"Send {counted(committed.total() + extra.total(), 'vehicle')}. {outcome}",
        good=not stranded,
        figures=[
            _vehicles("Already committed", committed),
            _vehicles("Call from reserve", extra),
            Figure("People carried", number(people - stranded), f"of {number(people)} counted"),
            Figure(
                "Total travel time",
                f"{number(dispatch.time_h, 0)} h",
                "hours of full vehicles' seats, at worst",
            ),
        ],
    )


def _sweep(sweep: Sweep) -> Headline:
    planned = [point.total_time_h for point in sweep.points if point.total_time_h]
    sentence = f"There is a plan for {len(planned)} of {counted(len(sweep.points), 'combination')}."
    if planned:
        best, worst = (pick(planned, key=sum) for pick in (min, max))
        sentence += f" The quickest takes {span(best)} h, and the slowest {span(worst)} h."
    return Headline("Sweep", sentence, good=bool(planned))
