"""The people of a trip whose vehicle has gone out of service."""

from collections import Counter
from collections.abc import Iterator

from tisem.kinds.timetable.replanning.positions import Locator
from tisem.kinds.timetable.replanning.standing import Standing
from tisem.schemas.kinds.timetable import Stranded, VehicleNews
from tisem.schemas.scenario.records import Notice, Scenario
from tisem.schemas.wording import counted


def stranded_by(own: Standing, news: VehicleNews, locator: Locator) -> Iterator[Stranded]:
    if not own.kept or own.runs:
        return
    journey, name = own.kept[-1], own.vehicle.id
    late_h = max(
        (d.until_h - d.from_h for d in own.vehicle.delays if d.from_h == own.due_h), default=0
    )
    at_h, aboard = max(own.now_h - late_h, journey.trip.board_h), Counter[str]()
    reached = [call for call in journey.trip.calls if call.start_h <= at_h]
    for call in reached:
        aboard.update(call.on)
        aboard.subtract(call.off)
    node, link, point = reached[-1].node, None, locator.point(reached[-1].node)
    if at_h > reached[-1].end_h and journey.legs[len(reached) - 1 :]:
        node, (link, point) = None, locator.planned(journey.legs[len(reached) - 1], at_h)
    lon, lat = (news.lon, news.lat) if news.lon is not None else point or (None, None)
    for crowd, people in (+aboard).items():
        yield Stranded(name, crowd, people, True, node, link, lon, lat)
    for call in journey.trip.calls[len(reached) :]:
        for crowd, people in call.on.items():
            place = locator.point(call.node) or (None, None)
            yield Stranded(name, crowd, people, False, call.node, None, *place)


def warning_of(each: Stranded, scenario: Scenario) -> Notice:
    people = (
        f"{counted(each.people, 'person', 'people')} for {scenario.crowd_name(each.destination)}"
    )
    where = f"at {scenario.place_name(each.node)}"
    if each.link:
        where = f"on {scenario.links.by_id[each.link].label}"
        where += f", at {each.lat:.5f}, {each.lon:.5f}" if each.lon is not None else ""
    if each.are_aboard:
        message = f"{each.vehicle} is out with {people} aboard, {where}. No trip fetches them."
    else:
        message = f"{each.vehicle} is out, and leaves {people} {where}. Add them to remaining."
    return Notice("people_stranded", message)
