"""From the best timetable after news to one nearly as good, in which fewer cards change."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import cycle

import numpy as np

from tisem.core.arrays import Mask
from tisem.core.deadline import Deadline, OutOfTimeError
from tisem.shuttles.bounds.choosing_grids import affordable_grid, useful_grid
from tisem.shuttles.bounds.prices import PricedGrid
from tisem.shuttles.engine.entry_points import ENGINE
from tisem.shuttles.engine.tables.arrays import NONE, columns
from tisem.shuttles.engine.tables.roster import Roster
from tisem.shuttles.problem.packing import Packed
from tisem.shuttles.replanning.card_network import CardNetwork
from tisem.shuttles.replanning.handovers import handed_over
from tisem.shuttles.schedules.rosters import Trips, copied, make_roster
from tisem.shuttles.schedules.scheduling import new_simulation
from tisem.shuttles.search.annealing import Annealing
from tisem.shuttles.search.construction import completed
from tisem.shuttles.search.lagrangian import LagrangianHeuristic, trips_on
from tisem.shuttles.tuning import TUNING


def as_printed(roster: Roster, vehicles: Iterable[int] | None = None) -> Roster:
    """Return a copy in which these vehicles, or all, keep their cards' times if they can.

    A vehicle can do so only if its duty has its card's trips.
    """
    roster = copied(roster)
    trips = columns(roster.trips)
    trips.is_printed = vehicles is None
    for row in roster.first_trip[list(vehicles or ())].tolist():
        while row != NONE:
            trips.is_printed[row] = True
            row = trips.next[row]
    return roster


def mended_cards(packed: Packed, *, is_planned: bool) -> list[Roster]:
    """Make rosters from the cards, with handovers and without, and add trips to seat everyone."""
    drivable = drivable_trips(packed)
    made = (
        completed(packed, own, is_planned=is_planned) for own in (handed_over(packed), drivable)
    )
    return [as_printed(roster) if is_planned else roster for roster in made if roster]


def drivable_trips(packed: Packed) -> Trips:
    """Return the trips on the cards that their own vehicles can still make."""
    return _printed_trips(packed, packed.cards.is_drivable)


def _printed_trips(packed: Packed, which: Mask) -> Trips:
    board_ms = columns(packed.problem.earlier.visits).start_ms[:: packed.problem.most_calls]
    cards = packed.cards
    return Trips(*(column[which] for column in (cards.vehicle, cards.pattern, board_ms)))


def _can_keep(packed: Packed) -> Mask:
    """Say for each vehicle whether it could keep its card's times, if all others kept theirs."""
    operation = packed.operation
    can = packed.cards.is_drivable
    trips = _printed_trips(packed, can)
    loads = columns(packed.problem.earlier.printed).passengers[can]
    passengers = np.bincount(operation.flow_of[trips.pattern], loads, len(operation.flow_crowd))
    roster = as_printed(make_roster(operation, trips, passengers.astype(int)))
    simulation = new_simulation(packed, roster)
    ENGINE.simulate(packed.problem, roster, simulation)
    return columns(simulation.drivers).keeps_card


class FewestChanges:
    def __init__(self, annealing: Annealing, limit_ms: int) -> None:
        """Work on the annealing's best schedule, whose objective may rise as far as the limit."""
        self._annealing = annealing
        self._best = annealing.best
        self._limit_ms = limit_ms

    @property
    def _changed(self) -> int:
        assert self._best.draft is not None
        return self._best.draft.changed_cards

    def run(self, deadline: Deadline, *, with_grids: bool) -> None:
        best = self._best
        operation = self._best.operation
        assert best.draft is not None
        best.report("keeping drivers' cards")
        mended = mended_cards(best.scheduler.packed, is_planned=True)
        for roster in [as_printed(best.draft.roster), *mended]:
            self._offer_if_fewer(roster)
        if with_grids and operation.people.any() and not operation.may_mix:
            with suppress(OutOfTimeError):
                self._reroute(deadline.share(TUNING.time_to_reroute_cards))
        self._anneal(mended[0] if mended else None, deadline)

    def _anneal(self, mended: Roster | None, deadline: Deadline) -> None:
        fruitless = 0
        for how in cycle(TUNING.for_cards):
            assert self._best.draft is not None
            before = self._changed
            if deadline.passed or fruitless == len(TUNING.for_cards) or not before:
                return
            start = self._best.draft.roster
            if mended and how.starts_from_cards:
                start = mended
            elif not columns(start.trips).is_printed.any():
                start = as_printed(start)
            share = deadline.share(how.time_share)
            self._annealing.keep_cards(how, self._limit_ms, share, start)
            fruitless = 0 if self._changed < before else fruitless + 1

    def _reroute(self, deadline: Deadline) -> None:
        """Seek the fewest changed cards with which the Lagrangian heuristic finds a roster."""
        best = self._best
        size = affordable_grid(deadline.remaining_s * TUNING.grid_for_cards)
        if not (grid := useful_grid(best.operation, self._limit_ms, size, is_relaxed=False)):
            return
        network = CardNetwork(grid, best.scheduler.packed, _can_keep(best.scheduler.packed))
        on = PricedGrid(grid, best.scheduler.watched, network)
        too_few = 0
        enough = self._changed
        # The grid's times are rounded, so what is in time on it may be a little late.
        slack_ms = 0 if grid.proves else grid.step_ms // 2
        aim_ms = self._limit_ms - slack_ms
        while (enough := min(enough, self._changed)) > too_few + 1:
            allowed = too_few + max(1, int((enough - too_few) * TUNING.next_changes))
            network.allow(allowed)
            before = self._changed
            is_met = self._meets(on, network, aim_ms, deadline)
            if self._changed < before:
                enough = allowed
            elif is_met and aim_ms > self._limit_ms - 3 * slack_ms:
                aim_ms -= slack_ms
            else:
                too_few = allowed

    def _meets(self, on: PricedGrid, network: CardNetwork, aim_ms: int, deadline: Deadline) -> bool:
        operation = self._best.operation
        packed = self._best.scheduler.packed
        priced = on.network_for(aim_ms, operation.group_count)
        guide = on.find_guide(priced, deadline)
        if network.has_headways and priced.best.is_everyone:
            priced = on.evenly_served(priced, guide)
            guide = on.find_guide(priced, deadline)
        if not priced.best.is_everyone:
            return False
        heuristic = LagrangianHeuristic(operation)
        on_arc, excess = heuristic.attempt(on, priced, guide, TUNING.card_effort, deadline)
        new = trips_on(on.grid, on_arc[: len(on.grid.arcs)], operation)
        kept = _printed_trips(packed, network.kept_trips(on_arc))
        trips = Trips(*map(np.concatenate, zip(new, kept, strict=True)))
        made = (completed(packed, trips, is_planned=is_planned) for is_planned in (False, True))
        rosters = [as_printed(each, set(kept.vehicle.tolist())) for each in made if each]
        are_kept = [self._offer_if_fewer(roster) for roster in rosters]
        if rosters and not any(are_kept) and excess < TUNING.excess_worth_cards:
            how = TUNING.mending_cards
            share = deadline.share(TUNING.mending_cards.time_share)
            self._annealing.keep_cards(how, self._limit_ms, share, rosters[-1])
        return not excess

    def _offer_if_fewer(self, roster: Roster) -> bool:
        best = self._best
        before = self._best.draft
        is_taken = best.offer(roster, up_to_ms=self._limit_ms)
        if not (before and is_taken and (after := best.draft)):
            return False
        old, new = ((s.score.fault_ms, s.changed_cards, s.objective_ms) for s in (before, after))
        if new > old:
            best.take(before)
        return best.draft is after
