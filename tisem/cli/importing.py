"""`tisem import`."""

import json
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import click

from tisem.cli import documents
from tisem.cli.computing import IMPATIENCE_S, as_messages
from tisem.network.importing.notes import Notes
from tisem.network.importing.records import BUS_USES, ImportOptions, NetworkFileError
from tisem.network.importing.units import LENGTH, SPEED, TIME
from tisem.schemas import limits
from tisem.schemas.wording import counted

_file = click.Path(exists=True, dir_okay=False, path_type=Path)
_positive = click.FloatRange(0, 1000, min_open=True)


def _keep_stops(own_nodes: list[Any], imported: list[dict[str, Any]]) -> None:
    """No network file knows an event's bays and shelters, so those are kept from the scenario."""
    by_id = {node["id"]: node for node in imported}
    for node in (node for node in own_nodes if isinstance(node, dict)):
        if kept := {
            name: node[name]
            for name in ("name", "bays", "alighting_bays", "shelter_capacity")
            if name in node
        }:
            if str(node.get("id")) not in by_id:
                raise click.ClickException(f"The network has no node {node.get('id')!r}.")
            by_id[str(node["id"])] |= kept


def _figures(text: str, count: int) -> list[float]:
    with suppress(ValueError):
        if len(figures := list(map(float, text.split(",")))) == count:
            return figures
    raise click.BadParameter(f"Expected {count} numbers with commas between.")


def _bbox(_context: click.Context, _option: click.Parameter, text: str | None) -> Any:
    if text is None:
        return None
    west, south, east, north = _figures(text, 4)
    if not (-90 <= south < north <= 90 and abs(west) <= 180 and abs(east) <= 180 and west != east):
        raise click.BadParameter("Expected west,south,east,north, as in 24.93,60.16,24.96,60.18.")
    return west, south, east, north


def _speed_percent(_context: click.Context, _option: click.Parameter, text: str) -> Any:
    low, high = _figures(text, 2)
    if not 0 < low <= high <= 100:
        raise click.BadParameter("Expected 0 < LOW ≤ HIGH ≤ 100.")
    return low, high


def _bus_size(name: str) -> Any:
    flag, default = f"--{name.replace('_', '-')}", getattr(ImportOptions, name)
    return click.option(
        flag,
        type=_positive,
        default=default,
        show_default=True,
        help="Of the bus, for a map's limits.",
    )


def _store(network: dict[str, Any], name: str, url: str, api_key: str | None) -> None:
    from tisem.client import Client, ServiceError

    with as_messages(ServiceError):
        Client(url, api_key, retry_for_s=IMPATIENCE_S).store_network(documents.typed(name), network)
    click.echo(
        f'Stored. A scenario can now have "network": {json.dumps(name, ensure_ascii=False)}.',
        err=True,
    )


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
@click.option(
    "--bbox", metavar="W,S,E,N", callback=_bbox, help="Keep only this part of a map, in degrees."
)
@click.option(
    "--speed-percent",
    metavar="LOW,HIGH",
    default=",".join(map(str, ImportOptions.speed_percent)),
    show_default=True,
    callback=_speed_percent,
    help="A map's speeds, as shares of the limit.",
)
@_bus_size("height_m")
@_bus_size("width_m")
@_bus_size("length_m")
@_bus_size("weight_t")
@click.option("--coaches", is_flag=True, help="The fleet is hired coaches, not public buses.")
@click.option(
    "--timed",
    type=_file,
    help="A table of drives that you have timed, to which all the times are scaled.",
)
@click.option("--store", metavar="NAME", help="Store it on --server, and do not print it.")
@click.option("--server", metavar="URL", help="For --store.")
@click.option("--api-key", envvar="TISEM_API_KEY", show_envvar=True, help="For --server.")
@click.option("--list-all", is_flag=True, help="Name every link and node that a note is about.")
def import_network(
    path: Path,
    into: IO[bytes] | None,
    uses: str,
    timed: Path | None,
    list_all: bool,
    store: str | None,
    server: str | None,
    api_key: str | None,
    **flags: Any,
) -> None:
    """Print the nodes and links of an OpenStreetMap file, a GMNS folder or a TNTP file.

    What was assumed or dropped goes to standard error.
    """
    from tisem.network.importing.assembly import read_network
    from tisem.schemas.scenario.loading import load_scenario

    if (store is None) != (server is None) or (store and into):
        raise click.UsageError("--store and --server go together, and not with --into.")
    notes = Notes(list_all=list_all)
    options = ImportOptions(uses=tuple(uses.lower().replace(",", " ").split()), **flags)
    try:
        document = read_network(path, options, notes)
        if timed:
            from tisem.network.importing.timed_drives import corrected

            document = corrected(document, timed, options, notes)
    except NetworkFileError as error:
        raise click.ClickException(str(error)) from None
    nodes, links = (counted(len(document[f"{part}s"]), part) for part in ("node", "link"))
    click.echo("\n".join([*notes.lines(), f"Imported {nodes} and {links}."]), err=True)
    if len(document["links"]) > limits.LINKS:
        click.echo(
            f"A scenario may have {limits.LINKS:,} links. A map can be cut with --bbox.", err=True
        )
    if store is not None and server is not None:
        return _store(document | {"window_h": options.window_h}, store, server, api_key)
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
        scenario.pop("network", None)
        document = scenario | document
        load_scenario(document)
    return click.echo(json.dumps(document))


COMMANDS = [import_network]
