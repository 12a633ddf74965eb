"""Where one vehicle stands: what it has begun, when it will be free, and what is on its card."""

from dataclasses import replace

from tisem.kinds.timetable.figures.breaks import driven_since_break_h, is_break
from tisem.kinds.timetable.figures.duties import SAME_MOMENT_H, DrivenTrip, Duty
from tisem.kinds.timetable.figures.replay import Replay
from tisem.schemas.kinds.common.past import BookedCall, PrintedTrip, Whereabouts
from tisem.schemas.kinds.common.shuttles import FleetGroup
from tisem.schemas.kinds.timetable import Approach, Call, Delay


def booked(call: Call) -> BookedCall:
    return BookedCall(call.node, call.start_h, call.end_h, call.on, call.off)


def _printed(driven: DrivenTrip) -> PrintedTrip:
    trip, leave_h = driven.trip, driven.approach[-1].leave_h if driven.approach else 0
    return PrintedTrip(driven.path.links, trip.line, leave_h, list(map(booked, trip.calls)))


class Standing:
    """`vehicle` is its record from before, with the news that it has been given since."""

    def __init__(self, replay: Replay, duty: Duty, now_h: float) -> None:
        self.replay = replay
        self.duty = duty
        self.vehicle = duty.vehicle
        self.now_h = now_h
        self.kept = [each for each in duty.trips if each.trip.board_h < now_h]
        self.card = duty.trips[len(self.kept) :]
        runs = self.card[0].approach if self.card else duty.home
        self.runs = [run for run in runs if run.leave_h < now_h]  # since its last kept trip
        self.drives = [*(d for each in self.kept for d in (*each.approach, *each.legs)), *self.runs]
        self._returns = bool(self.card) and self.card[0].unmapped_return is not None
        self.is_delayed = False

    @property
    def begun_runs(self) -> list[Approach]:
        return [Approach(list(run.links), run.leave_h) for run in self.runs]

    @property
    def printed_card(self) -> list[PrintedTrip]:
        return list(map(_printed, self.card))

    @property
    def has_begun(self) -> bool:
        return bool(self.drives)

    @property
    def node(self) -> str | None:
        """Where it will be free."""
        if self.drives:
            return self.drives[-1].end_node
        return self.replay.task.fleet[self.vehicle.group].node

    @property
    def due_h(self) -> float:
        """When it was to end the last thing that it has begun on the map."""
        if not self.runs:
            return self.kept[-1].trip.calls[-1].end_h if self.kept else 0
        end_h = self.runs[-1].end_h
        printed_h = self.card[0].trip.at_venue_h if self.card else None
        return (
            printed_h if printed_h and abs(printed_h - end_h) < SAME_MOMENT_H else round(end_h, 7)
        )

    @property
    def _return_h(self) -> float:
        return self.replay.unmapped_return_h(self.kept[-1].path) if self._returns else 0

    def _after_delays(self, due_h: float) -> float:
        delays = (
            d
            for d in self.vehicle.delays
            if d.on_the_road and abs(d.from_h - due_h) < SAME_MOMENT_H
        )
        return max((delay.until_h for delay in delays), default=due_h)

    @property
    def _back_h(self) -> float:
        """When a return off the map was to end."""
        return round(self._after_delays(self.due_h) + self._return_h, 7)

    @property
    def busy_until_h(self) -> float:
        """The end of what it is doing, or last did, with its delays."""
        free_h = self._after_delays(self.due_h)
        return (
            self._after_delays(self._back_h) if self._returns and free_h <= self.now_h else free_h
        )

    def delay(self, by_h: float) -> None:
        """A vehicle that is standing makes its next move so much later."""
        if self.busy_until_h > self.now_h:
            self.keep_busy(self.busy_until_h + by_h)
            return
        runs = [*(run for each in self.card for run in each.approach), *self.duty.home]
        moves_h = [*(run.leave_h for run in runs), *(each.trip.board_h for each in self.card)]
        next_move_h = min((at_h for at_h in moves_h if at_h >= self.now_h), default=0)
        held_h = max([self.now_h, *(delay.until_h for delay in self.vehicle.delays)])
        self._note(Delay(self.now_h, round(max(held_h, next_move_h) + by_h, 7), False))

    def keep_busy(self, until_h: float) -> None:
        """With what it is doing. It never shortens a delay."""
        if until_h > max(self.busy_until_h, self.now_h):
            is_back = self._returns and self._after_delays(self.due_h) <= self.now_h
            from_h = (self._back_h if is_back else self.due_h) if self.has_begun else self.now_h
            self._note(Delay(from_h, round(until_h, 7), self.has_begun))

    def _note(self, new: Delay) -> None:
        others = [
            d
            for d in self.vehicle.delays
            if (d.from_h, d.on_the_road) != (new.from_h, new.on_the_road) or d.until_h > new.until_h
        ]
        self.vehicle, self.is_delayed = replace(self.vehicle, delays=[*others, new]), True

    def for_the_search(self) -> tuple[FleetGroup, Whereabouts]:
        group, bus = self.replay.task.fleet[self.vehicle.group], self.duty.bus
        held_h = max((delay.until_h for delay in self.vehicle.delays), default=0)
        free_h = self._after_delays(self.due_h)
        begun_before_h = min(self.now_h, self.due_h - SAME_MOMENT_H)
        driven_h = driven_since_break_h(self.replay, self.duty, begun_before_h)
        if not self.has_begun:
            free_h = max(group.ready_h, held_h)
        elif self._returns:
            free_h = max(free_h, held_h - self._return_h)
        else:
            # One that might be sent back off the map has not set off yet.
            is_mapped = self.runs or self.card or not self._may_return_off_the_map()
            from_h, free_h = free_h, max(free_h, held_h, 0 if is_mapped else self.now_h)
            if is_break(self.replay, self.duty, free_h - from_h):
                driven_h = 0.0
        return FleetGroup(bus.id, 1, self.node, free_h), Whereabouts(
            self.printed_card,
            self.duty.start_h if self.has_begun else None,
            driven_h,
            _printed(self.kept[-1]) if self.kept else None,
            bool(self.runs),
        )

    def _may_return_off_the_map(self) -> bool:
        """Return whether the way back from its last kept trip is given in hours, or is unmapped."""
        last = self.kept[-1]
        has_way_back = self.replay.task.scenario.has_way(last.legs[-1].end_node, last.venue)
        return bool(last.path.return_h) or not has_way_back
