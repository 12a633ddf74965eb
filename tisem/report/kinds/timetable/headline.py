"""What a reader needs first."""

from collections.abc import Iterator

from tisem.report.kinds.timetable import changes
from tisem.report.parts import Figure, Headline
from tisem.report.tables import vehicles_figure
from tisem.schemas.clock import Clock, duration
from tisem.schemas.kinds.common.shuttles import Objective
from tisem.schemas.kinds.timetable import Timetable
from tisem.schemas.wording import counted, number, percent

_BOTTLENECK_NAMES = {
    "fleet": "Vehicles",
    "bays": "Bays",
    "link": "Road room",
    "egress": "The walk to the kerb",
    "shelter": "Shelter places",
}


def headline(timetable: Timetable) -> Headline:
    if timetable.last_departure_h is None:
        title = "No timetable exists" if timetable.status == "infeasible" else "No timetable found"
        return Headline(title, timetable.reason or "", good=False)
    if not (people := sum(timetable.people.values())):
        return Headline("Timetable", "There is nobody to carry.", good=True)
    trips, figures = sum(len(each.trips) for each in timetable.vehicles), list(_figures(timetable))
    sentence = (
        f"The last of {counted(people, 'person', 'people')} leaves "
        f"{Clock.of(timetable).when(timetable.last_departure_h)}, with "
        f"{counted(len(timetable.vehicles), 'vehicle')} making {counted(trips, 'trip')}."
    )
    if timetable.before:
        title = f"Planned again {Clock.of(timetable).when(timetable.now_h or 0)}"
        said = " ".join([*changes.sentences(timetable), timetable.reason or ""]).strip()
        return Headline(title, said, not (timetable.broken or timetable.stranded), figures)
    if (extras := timetable.extras_called) is not None:
        figures.append(vehicles_figure("Extras to call", extras))
        called = counted(sum(extras.values()), "extra") if any(extras.values()) else "no extras"
        sentence = f"Call {called}. {sentence}"
    if timetable.broken:
        return Headline(
            "Late timetable", f"{timetable.reason or ''} {sentence}".strip(), False, figures
        )
    kept = "Every promise is kept. " * (timetable.promises_cost_h is not None)
    return Headline("Timetable", kept + sentence, good=True, figures=figures)


def _proof(timetable: Timetable, objective: Objective, otherwise: str) -> str:
    if timetable.objective != objective:
        return otherwise
    if timetable.gap is None:
        return "with no proof"
    if not timetable.gap:
        return f"proved the {'least' if objective == 'mean_wait' else 'earliest'} possible"
    return f"optimality gap {percent(max(timetable.gap, 0.001))}"


def _figures(timetable: Timetable) -> Iterator[Figure]:
    clock, people = Clock.of(timetable), sum(timetable.people.values())

    def moment(label: str, hours: float | None, remark: str) -> Figure:
        if clock.start:
            return Figure(label, clock.dated(hours or 0), f"after {duration(hours or 0)}; {remark}")
        return Figure(label, duration(hours or 0), remark)

    proof = _proof(timetable, "last_departure", "the last departure")
    yield moment("Clearance time", timetable.last_departure_h, proof)
    yield moment("90% have left", timetable.departed_90_h, f"of {number(people)} people")
    remark = _proof(timetable, "mean_wait", "at the kerb")
    if longest_h := max((each.longest_wait_h or 0 for each in timetable.crowds), default=0):
        remark += f"; the longest is {duration(longest_h)}"
    yield Figure("Mean wait", duration(timetable.mean_wait_h or 0), remark)
    if (cost_h := timetable.promises_cost_h or 0) >= 0.05 / 60:
        gain = "less mean wait" if timetable.objective == "mean_wait" else "sooner"
        yield Figure(
            "The promises cost", duration(cost_h), f"a timetable without them was so much {gain}"
        )
    if bottleneck := timetable.bottleneck:
        name = _BOTTLENECK_NAMES.get(bottleneck.limit, bottleneck.limit)
        yield Figure("Bottleneck", name, bottleneck.message.rstrip("."))
    proof = _proof(timetable, "last_arrival", "everyone is there")
    yield moment("Last arrival", timetable.last_arrival_h, proof)
    if timetable.cost and timetable.cost != sum(
        bool(each.trips) for each in timetable.vehicles
    ):  # With no prices, each costs 1.
        yield Figure("Cost", number(timetable.cost, 0), "of hiring the vehicles that run")
