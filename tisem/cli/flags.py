"""The flags that add to a request. A kind's row in the table names those that its command has."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Any, get_args

import click

from tisem.cli import documents, news
from tisem.schemas.kinds.common.results import EndName
from tisem.schemas.kinds.common.shuttles import Objective
from tisem.schemas.kinds.sizing import hired_in
from tisem.schemas.kinds.table import KINDS


@dataclass(frozen=True)
class Flag:
    option: Callable[..., Any]  # a `click.option`
    fields: Callable[[Any], dict[str, Any]] = (
        lambda _value: {}
    )  # what its value puts into the request
    # Or, once the request is whole: from its value and the request, a new request.
    completes: Callable[[Any, news.Request, news.Fetch | None], news.Request] | None = None


def _allocations(file: IO[bytes]) -> dict[str, Any]:
    plan = documents.read(file)
    if not isinstance(plan, dict) or "allocations" not in plan or plan.get("reason"):
        raise click.ClickException(f"{file.name} holds no allocations.")
    return {name: plan[name] for name in ("allocations", "paths") if name in plan}


def _group(text: str) -> dict[str, Any]:
    vehicle_type, rest = documents.pair(text)
    parts = [part or None for part in rest.split(",")]
    if len(parts) > 3:
        raise click.UsageError(f"Expected TYPE=COUNT[,NODE[,READY_H]], not {text!r}.")
    return {
        "vehicle_type": vehicle_type,
        **dict(zip(("count", "node", "ready_h"), parts, strict=False)),
    }


def _plain(name: str, **option: Any) -> Flag:
    """A flag that sets the request's field of the same name."""
    return Flag(
        click.option(f"--{name.replace('_', '-')}", **option),
        lambda text: {name: documents.typed(text)},
    )


def _hired(file: IO[bytes]) -> dict[str, Any]:
    sizing = documents.read(file)
    if (
        not isinstance(sizing, dict)
        or not {"committed", "extra", "within_h"} <= sizing.keys()
        or sizing.get("reason")
    ):
        raise click.ClickException(f"{file.name} holds no vehicles to hire.")
    return {name: part for name, part in hired_in(sizing).items() if part is not None}


def _delay(text: str) -> tuple[str, dict[str, float]]:
    vehicle, minutes = documents.pair(text)
    try:
        return vehicle, {"delay_h": float(minutes) / 60}
    except ValueError:
        raise click.UsageError(f"Expected VEHICLE=MINUTES, not {text!r}.") from None


FLAGS = {
    "within_h": _plain("within_h", metavar="HOURS", help="The deadline, from the start."),
    "sizing": Flag(
        click.option(
            "--sizing",
            type=click.File("rb"),
            help="A sizing's JSON, for its vehicles and deadline.",
        ),
        _hired,
    ),
    "of": Flag(
        click.option(
            "--of",
            type=click.Choice([kind.name for kind in KINDS.values() if kind.figures]),
            help="The kind of job at each point.  [default: plan]",
        ),
        lambda name: {} if KINDS[name].takes_bare_scenario else {name: {}},
    ),
    "level": _plain("level", help="The demand level.  [default: the largest]"),
    "end": _plain(
        "end", type=click.Choice(get_args(EndName)), help="Worst case or best.  [default: upper]"
    ),
    "objective": _plain(
        "objective", type=click.Choice(get_args(Objective)), help="[default: last_departure]"
    ),
    "start_time": _plain("start_time", metavar="TIME", help="As in 2026-05-30T22:45:00+02:00."),
    "time_zone": _plain("time_zone", metavar="ZONE", help="As in Europe/Berlin."),
    "fleet": Flag(
        click.option(
            "--fleet",
            multiple=True,
            metavar="TYPE=COUNT[,NODE[,READY_H]]",
            help="A group of vehicles.  [default: all that are available]",
        ),
        lambda groups: {"fleet": list(map(_group, groups))},
    ),
    "plan": Flag(
        click.option("--plan", type=click.File("rb"), help="A plan's JSON, for its allocations."),
        _allocations,
    ),
    "people": Flag(
        click.option(
            "--people", multiple=True, metavar="DESTINATION=COUNT", help="A counted crowd."
        ),
        lambda pairs: {"people": dict(map(documents.pair, pairs))},
    ),
    "closed": Flag(
        click.option("--closed", multiple=True, metavar="LINK", help="A link that is closed."),
        lambda links: {"links": {documents.typed(link): {"closed": True} for link in links}},
    ),
    "closures": Flag(
        click.option("--closures", type=click.File("rb"), help="GeoJSON shapes, or a WZDx feed."),
        lambda file: {"closures": documents.read(file)},
    ),
    "previous": Flag(
        click.option(
            "--previous", type=click.File("rb"), help="A timetable's JSON, to plan it again."
        ),
        lambda file: {"previous": documents.read(file)},
    ),
    "now": Flag(
        click.option(
            "--now", metavar="TIME", help="The time of the news: 22:30, or with its date."
        ),
        completes=news.with_now,
    ),
    "now_h": _plain("now_h", metavar="HOURS", help="The same, from the start."),
    "out": Flag(
        click.option("--out", multiple=True, metavar="VEHICLE", help="It does no more."),
        lambda names: {"vehicles": {documents.typed(name): {"out": True} for name in names}},
    ),
    "late": Flag(
        click.option("--late", multiple=True, metavar="VEHICLE=MINUTES", help="It is held up."),
        lambda delays: {"vehicles": dict(map(_delay, delays))},
    ),
    "remaining": Flag(
        click.option(
            "--remaining", multiple=True, metavar="DESTINATION=COUNT", help="Still to be carried."
        ),
        lambda pairs: {"remaining": dict(map(documents.pair, pairs))},
    ),
    "more_fleet": Flag(
        click.option(
            "--more-fleet",
            multiple=True,
            metavar="TYPE=COUNT[,NODE[,READY_H]]",
            help="Further vehicles.",
        ),
        lambda groups: {"more_fleet": list(map(_group, groups))},
    ),
    "positions": Flag(
        click.option(
            "--positions", type=click.File("rb"), help="A GTFS-Realtime feed of vehicles."
        ),
        completes=news.with_feed,
    ),
    "vary": Flag(
        click.option(
            "--vary", multiple=True, metavar="POINTER=VALUES", help="As in /emission_cap_g=4e5,5e5."
        ),
        lambda axes: {"vary": list(map(documents.axis, axes))},
    ),
}
