"""A TNTP flow file: each link's volume, and the time that it then takes."""

from collections import defaultdict

from tisem.network.importing.notes import Notes
from tisem.network.importing.records import NetworkFileError, RawLink
from tisem.network.importing.text import whole_id
from tisem.network.importing.tntp.layout import TntpFile
from tisem.network.importing.units import TIME

_USUAL_VOLUME_COLUMN, _USUAL_COST_COLUMN = 2, 3


def add_flows(
    flows: TntpFile, net: TntpFile, links: list[RawLink], time_unit: str, notes: Notes
) -> None:
    waiting = defaultdict(list)
    for link in links:
        waiting[link.from_node, link.to_node].append(link)
    volume_column = flows.column("vol.*|flow.*") or _USUAL_VOLUME_COLUMN
    time_column = _time_column(flows, net, notes)
    hours_per_unit = TIME.factors[flows.unit_of("(?:cost|time)", TIME) or time_unit]
    for line in flows.lines:
        parallel = waiting[whole_id(line.text(0)), whole_id(line.text(1))]
        if not parallel:
            raise NetworkFileError(
                line.place, "The network has no link, or no further link, between these nodes."
            )
        link, volume = parallel.pop(0), flows.number(line, volume_column, "volume")
        link.flow_per_h = volume or 0
        link.loaded_h = (flows.number(line, time_column, "cost") or 0) * hours_per_unit
        if volume is None:
            notes.about(link.id, "No flow, so no background traffic")
    for parallel in waiting.values():
        for link in parallel:
            notes.about(link.id, "No flow, so no background traffic")


def _time_column(flows: TntpFile, net: TntpFile, notes: Notes) -> int | None:
    if column := flows.column("(travel|loaded|congested|link)?time"):
        return column
    if net.stated("TOLL FACTOR") or net.stated("DISTANCE FACTOR"):
        notes.add(f"Cost in {flows.name} is not used, as it includes tolls or distance.")
        return None
    column = flows.column(".*cost") if flows.headings else _USUAL_COST_COLUMN
    # Some headings name a Capacity column that the rows do not have.
    return column and min(column, max(_USUAL_COST_COLUMN, len(flows.lines[0].cells) - 1))
