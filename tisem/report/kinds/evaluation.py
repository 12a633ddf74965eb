"""An evaluation: the limits that are broken, and the simulated days."""

from itertools import pairwise

from tisem.report.charts import BOTTOM_PX, LEFT_PX, RIGHT_PX, TOP_PX, Chart, axis
from tisem.report.parts import Block, Bullets, Figure, Headline, Report, Section, Table
from tisem.report.spreadsheet import record_rows
from tisem.report.tables import ends
from tisem.schemas.kinds.common.results import Violation
from tisem.schemas.kinds.evaluation import Estimate, Evaluation, EvaluationRequest, Simulation
from tisem.schemas.wording import counted, number, percent, span


def _chance(label: str, estimate: Estimate) -> Figure:
    low, high = map(percent, estimate.confidence_95)
    return Figure(label, percent(estimate.value), f"of simulated days (95% sure: {low} to {high})")


def _headline(evaluation: Evaluation) -> Headline:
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
                "expected seat-hours: seats × hours on the road",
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


def _violations(evaluation: Evaluation) -> Table:
    rows = [
        [each.limit, each.id or "", each.level or "", each.bound, number(each.amount)]
        for each in evaluation.violations
    ]
    return Table("Broken limits", ["Limit", "Of", "Level", "Bound"], ["By"], rows)


def _percentiles(evaluation: Evaluation) -> Table:
    simulation = evaluation.simulation
    estimates = {"mean": simulation.mean_time_h, **simulation.time_percentiles_h}
    rows = [
        [name, number(each.value, 0), ends(each.confidence_95)] for name, each in estimates.items()
    ]
    remark = f"{simulation.samples:,} simulated days, seed {simulation.seed}."
    return Table("Simulated travel time", ["Statistic"], ["Hours", "95% sure"], rows, remark)


def _histogram(simulation: Simulation) -> Chart:
    edges, shares = (
        simulation.time_histogram_h.edges,
        [100 * n / simulation.samples for n in simulation.time_histogram_h.counts],
    )
    (x, x_ticks), (y, y_ticks) = (
        axis(edges, LEFT_PX, RIGHT_PX - 12),
        axis([0, *shares], BOTTOM_PX, TOP_PX),
    )
    columns = [
        (x(left), x(right), y(share))
        for (left, right), share in zip(pairwise(edges), shares, strict=True)
    ]
    marks = {x(simulation.time_percentiles_h[name].value): name for name in ("p5", "p95", "p50")}
    return Chart(
        "Share of simulated days, %",
        "Total travel time, h",
        x_ticks,
        y_ticks,
        columns=columns,
        marks=list(marks.items()),
    )


def _blocks(evaluation: Evaluation, _request: EvaluationRequest) -> list[Block]:
    return [
        _violations(evaluation).section(),
        _percentiles(evaluation).section(),
        _histogram(evaluation.simulation),
        Section("What the simulation assumes", [Bullets(evaluation.simulation.assumptions)]),
    ]


REPORT = Report(
    headline=_headline,
    terminal_tables=lambda evaluation: [_violations(evaluation), _percentiles(evaluation)],
    blocks=_blocks,
    csv_rows=lambda evaluation, _: record_rows(Violation, evaluation.violations),
)
