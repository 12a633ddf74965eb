"""`tisem import`."""

import json
from pathlib import Path
from typing import IO, Any

import click

from tisem.cli import documents
from tisem.network.importing.notes import Notes
from tisem.network.importing.records import BUS_USES, ImportOptions, NetworkFileError
from tisem.network.importing.units import LENGTH, SPEED, TIME
from tisem.schemas.wording import counted

_file = click.Path(exists=True, dir_okay=False, path_type=Path)
_positive = click.FloatRange(0, 1000, min_open=True)


def _keep_stops(own_nodes: list[Any], imported: list[dict[str, Any]]) -> None:
    """No network file knows an event's bays and shelters, so those are kept from the scenario."""
    by_id = {node["id"]: node for node in imported}
    for node in (node for node in own_nodes if isinstance(node, dict)):
        if kept := {name: node[name] for name in ("bays", "shelter_capacity") if name in node}:
            if str(node.get("id")) not in by_id:
                raise click.ClickException(f"The network has no node {node.get('id')!r}.")
            by_id[str(node["id"])] |= kept


@click.command("import")
@click.argument("path", type=click.Path(exists=True, path_type=Path))
@click.option("--into", type=click.File("rb"), help="Print this scenario with the network put in.")
@click.option(
    "--window-h",
    type=click.FloatRange(0.001, 1000),
    default=1,
    show_default=True,
    help="The hours that capacities and flows are to be for.",
)
@click.option(
    "--widen",
    "widen_percent",
    type=click.FloatRange(0, 100, max_open=True),
    default=0,
    metavar="PERCENT",
    help="Make speeds and flows intervals, this far each way.",
)
@click.option(
    "--bus-share",
    "bus_share_percent",
    type=click.FloatRange(0, 100),
    default=ImportOptions.bus_share_percent,
    show_default=True,
    metavar="PERCENT",
    help="The share of a link's capacity that buses may use however busy it is.",
)
@click.option("--length-unit", type=click.Choice(list(LENGTH.factors)), help="Overrules the file.")
@click.option("--speed-unit", type=click.Choice(list(SPEED.factors)), help="For GMNS speeds.")
@click.option(
    "--time-unit", type=click.Choice(list(TIME.factors)), help="For TNTP free-flow times."
)
@click.option(
    "--default-speed-kmh", type=_positive, help="For links with none.  [default: the median]"
)
@click.option("--crs", help="The coordinates' system, as in EPSG:3735.")
@click.option("--nodes", type=_file, help="The node file, if it is not beside PATH.")
@click.option("--flows", type=_file, help="The flow file, if it is not beside PATH.")
@click.option("--no-flows", is_flag=True, help="Ignore flows, and keep free-flow speeds.")
@click.option("--two-way", is_flag=True, help="Read a blank `directed` as false.")
@click.option(
    "--two-way-lanes",
    type=click.Choice(["total", "each"]),
    default=ImportOptions.two_way_lanes,
    show_default=True,
    help="Whether a two-way link's lanes count both directions, or each.",
)
@click.option(
    "--capacity-per",
    type=click.Choice(["lane", "link"]),
    help="Overrules the file.  [default: lane for GMNS, link for TNTP]",
)
@click.option(
    "--uses", default=", ".join(BUS_USES), show_default=True, help="The GMNS uses that admit a bus."
)
@click.option("--encoding", help="The code page of files that are not Unicode, as in cp1252.")
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark.")
@click.option("--list-all", is_flag=True, help="Name every link and node that a note is about.")
def import_network(
    path: Path, into: IO[bytes] | None, uses: str, list_all: bool, **flags: Any
) -> None:
    """Print the nodes and links of a GMNS folder or a TNTP file.

    What was assumed or dropped goes to standard error.
    """
    from tisem.network.importing.assembly import read_network
    from tisem.schemas.scenario.loading import load_scenario

    notes = Notes(list_all=list_all)
    options = ImportOptions(uses=tuple(uses.lower().replace(",", " ").split()), **flags)
    try:
        document = read_network(path, options, notes)
    except NetworkFileError as error:
        raise click.ClickException(str(error)) from None
    nodes, links = (counted(len(document[f"{part}s"]), part) for part in ("node", "link"))
    click.echo("\n".join([*notes.lines(), f"Imported {nodes} and {links}."]), err=True)
    if into:
        scenario = documents.read(into)
        if not isinstance(scenario, dict):
            raise click.ClickException(f"{into.name} does not hold a JSON object.")
        if isinstance(own_turns := scenario.get("banned_turns"), list):
            known = set(map(repr, own_turns))
            imported = document.get("banned_turns", ())
            document["banned_turns"] = own_turns + [t for t in imported if repr(t) not in known]
        if scenario.keys() & {"nodes", "links"}:
            click.echo(
                f"The roads that {into.name} had are replaced. Bays and shelters stay.", err=True
            )
        if scenario.get("window_h") not in (None, options.window_h):
            click.echo(f"Its window_h is now {options.window_h:g} (see --window-h).", err=True)
            document["window_h"] = options.window_h
        if isinstance(own_nodes := scenario.get("nodes"), list):
            _keep_stops(own_nodes, document["nodes"])
        document = scenario | document
        load_scenario(document)
    click.echo(json.dumps(document))


COMMANDS = [import_network]
