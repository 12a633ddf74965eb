"""When a driver works, and which stands between count as breaks."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from tisem.kinds.timetable.figures.duties import SAME_MOMENT_H, Drive, Duty
from tisem.kinds.timetable.figures.replay import Replay
from tisem.schemas.kinds.timetable import Break
from tisem.shuttles.units import hours, to_ms


class Spell(NamedTuple):
    """A trip or an empty run: a time in which the driver cannot rest."""

    from_h: float
    until_h: float
    driving_h: float
    end_node: str | None


def is_break(replay: Replay, duty: Duty, stand_h: float) -> bool:
    """Return whether standing empty for so long rests the driver, needed or not."""
    break_h = duty.bus.break_h
    return break_h is not None and stand_h >= break_h - replay.drive_slack_h / 2


def breaks(replay: Replay, duty: Duty) -> list[Break]:
    """Return the breaks between the start and the end of a duty."""
    if duty.bus.break_h is None:
        return []
    return [
        Break(spell.end_node, spell.until_h, following.from_h)
        for spell, following in pairwise(spells(duty))
        if is_break(replay, duty, following.from_h - spell.until_h)
    ]


def driven_since_break_h(replay: Replay, duty: Duty, before_h: float) -> float:
    """Return the driving since the last break, in the spells that start before `before_h`."""
    if duty.bus.break_h is None:
        return 0.0
    driven_h = 0.0
    free_h = 0.0
    for spell in spells(duty):
        if spell.from_h >= before_h:
            break
        if is_break(replay, duty, spell.from_h - free_h):
            driven_h = 0.0
        driven_h += spell.driving_h
        free_h = spell.until_h
    return driven_h


def spells(duty: Duty) -> list[Spell]:
    """Return a duty's spells in order. A delay on the road lengthens the spell that it hits."""
    found = list(_planned_spells(duty))
    for delay in duty.vehicle.delays:
        begun = bisect_left(found, delay.from_h - SAME_MOMENT_H, key=lambda spell: spell.from_h)
        if delay.on_the_road and begun and delay.until_h > found[begun - 1].until_h:
            found[begun - 1] = found[begun - 1]._replace(until_h=delay.until_h)
    return found


def _planned_spells(duty: Duty) -> Iterator[Spell]:
    for each in duty.trips:
        yield from map(_empty_spell, each.approach)
        if back := each.unmapped_return:
            until_h = hours(to_ms(back.leave_h) + to_ms(back.duration_h))
            yield Spell(back.leave_h, until_h, back.duration_h, each.venue)
        last_call = each.trip.calls[-1]
        driving_h = sum(leg.end_h - leg.leave_h for leg in each.legs)
        yield Spell(each.trip.board_h, last_call.end_h, driving_h, last_call.node)
    yield from map(_empty_spell, duty.home)


def _empty_spell(run: Drive) -> Spell:
    return Spell(run.leave_h, run.printed_end_h, run.end_h - run.leave_h, run.end_node)
