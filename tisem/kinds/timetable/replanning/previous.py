"""The previous timetable, checked against the scenario and followed along its roads."""

from collections.abc import Iterator
from dataclasses import replace

from tisem.kinds.timetable.audit import why_undrivable
from tisem.kinds.timetable.figures.replay import Replay
from tisem.kinds.timetable.replanning.roads import roads_now
from tisem.schemas.documents.faults import Fault, InvalidInputError
from tisem.schemas.kinds.common.live import live_links
from tisem.schemas.kinds.common.shuttles import RoadState, ShuttleTask
from tisem.schemas.kinds.timetable import Timetable, TimetableRequest


def replay_of_previous(request: TimetableRequest, previous: Timetable) -> Replay:
    """Follow the previous timetable, or raise InvalidInputError if it cannot be driven here."""
    for states in _guesses(request, previous):
        task = request.task.on_roads(*states)
        if not (breach := why_undrivable(task, previous)):
            return Replay(task, previous)
    detail = f"It does not fit this scenario: {breach}. Send the request that it answered."
    raise InvalidInputError([Fault("/previous", detail)])


def _guesses(request: TimetableRequest, previous: Timetable) -> Iterator[list[RoadState]]:
    """Format 2 does not say which of the request's roads it knew of."""
    if previous.roads is not None:
        states = [_for_all_parts(request.task, news.state) for news in previous.roads]
        yield sorted(states, key=lambda state: state.from_h) or [RoadState(0, {}, [])]
        return
    asked, _ = roads_now(request, RoadState(0, {}, []), 0)
    yield [asked]
    yield [RoadState(0, {m: replace(own, closed=False) for m, own in asked.links.items()}, [])]
    yield [RoadState(0, {}, [])]


def _for_all_parts(task: ShuttleTask, state: RoadState) -> RoadState:
    """Apply what is said of a whole link to each part into which a place has cut it."""
    if state.links.keys() <= task.scenario.links.row_of.keys():
        return state
    said = {link_id: vars(own) for link_id, own in state.links.items()}
    return state._replace(links=live_links(task.scenario, {"links": said}))
