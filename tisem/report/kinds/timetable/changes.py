"""What planning again has changed."""

from collections.abc import Iterator

from tisem.report.parts import Table
from tisem.schemas.clock import Clock, duration
from tisem.schemas.kinds.timetable import Timetable
from tisem.schemas.wording import counted, listed

_SAME_H = 0.5 / 60


def _compared(now_h: float | None, before_h: float | None, more: str, less: str) -> str:
    change_h = (now_h or 0) - (before_h or 0)
    return (
        "as before"
        if abs(change_h) < _SAME_H
        else f"{duration(abs(change_h))} {more if change_h > 0 else less}"
    )


def sentences(timetable: Timetable) -> Iterator[str]:
    if not (before := timetable.before):
        return
    clock, end = (
        Clock.of(timetable),
        "last_arrival_h" if timetable.objective == "last_arrival" else "last_departure_h",
    )
    later = _compared(getattr(timetable, end), getattr(before, end), "later", "earlier")
    event = "arrival is" if timetable.objective == "last_arrival" else "departure is"
    yield f"The last {event} {clock.when(getattr(timetable, end))}, {later}."
    if timetable.objective == "mean_wait":
        longer = _compared(timetable.mean_wait_h, before.mean_wait_h, "longer", "shorter")
        yield f"The mean wait is {duration(timetable.mean_wait_h or 0)}, {longer}."
    names = {each.destination: each.called for each in timetable.crowds}
    known = {(each.destination, each.promise) for each in before.broken}
    if broken := [
        f"{each.promise} of {names.get(each.destination)!r} by {duration(each.by_h)}"
        for each in timetable.broken
        if (each.destination, each.promise) not in known
    ]:
        yield f"It now breaks {listed(broken)}."
    changed = len(timetable.changed_vehicles)
    yield f"{counted(changed, 'card changes', 'cards change')}." if changed else "No card changes."


def radio_table(timetable: Timetable) -> Table:
    return Table(
        "To read over the radio",
        ["Say"],
        [],
        [[say] for say in timetable.radio.values()],
        tick_heading="Told",
    )
