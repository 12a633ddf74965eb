"""The flags that add to a request. A kind's row in the table names those that its command has."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Any

import click

from tisem.cli import documents


@dataclass(frozen=True)
class Flag:
    option: Callable[..., Any]  # a `click.option`
    fields: Callable[[Any], dict[str, Any]]  # what its value puts into the request


def _allocations(file: IO[bytes]) -> dict[str, Any]:
    plan = documents.read(file)
    if not isinstance(plan, dict) or "allocations" not in plan or plan.get("reason"):
        raise click.ClickException(f"{file.name} holds no allocations.")
    return {name: plan[name] for name in ("allocations", "paths") if name in plan}


FLAGS = {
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
    "vary": Flag(
        click.option(
            "--vary", multiple=True, metavar="POINTER=VALUES", help="As in /emission_cap_g=4e5,5e5."
        ),
        lambda axes: {"vary": list(map(documents.axis, axes))},
    ),
}
