"""The order in which TNTP's files are read and applied."""

import math
from pathlib import Path
from statistics import median

from tisem.network.importing.coordinates import settle_lengths
from tisem.network.importing.files import tntp_file
from tisem.network.importing.notes import Notes
from tisem.network.importing.plausibility import PLAUSIBLE_KMH
from tisem.network.importing.records import ImportOptions, NetworkFileError, RawLink, RawNetwork
from tisem.network.importing.tntp.flows import add_flows
from tisem.network.importing.tntp.layout import TntpFile
from tisem.network.importing.tntp.links import read_links, refusal
from tisem.network.importing.tntp.nodes import read_nodes
from tisem.network.importing.units import LENGTH, TIME
from tisem.schemas.wording import number

_USUAL_WIDTH = 10


def read_tntp(net_file: Path, options: ImportOptions, notes: Notes) -> RawNetwork:
    net = TntpFile(net_file, options, _USUAL_WIDTH)
    links, times = read_links(net, options, notes)
    nodes = read_nodes(net_file, net, links, options, notes)
    stated_unit = options.time_unit or net.unit_of("time", TIME)
    time_unit = stated_unit or "min"
    if not options.no_flows and (flow_file := options.flows or tntp_file(net_file, "flows?")):
        notes.add(f"Background traffic is from {flow_file.name} (see --no-flows).")
        add_flows(TntpFile(flow_file, options, 4), net, links, time_unit, notes)
    lon_lat, _ = settle_lengths(nodes, links, net.unit_of("length", LENGTH), None, options, notes)

    notes.add(f"Times are {'in' if stated_unit else 'assumed to be in'} {time_unit}.")
    roads = []
    for line, link, time in zip(net.lines, links, times, strict=True):
        cause = "Dropped, as the time is infinite" if time == math.inf else None
        if cause := cause or refusal(net, line, options):
            notes.about(link.id, cause)
        else:
            roads.append(link)
            if time:
                link.take_hours(time * TIME.factors[time_unit])
    if not options.time_unit:
        _check_typical_speed(roads, time_unit)
    return RawNetwork(nodes, roads, lon_lat)


def _check_typical_speed(links: list[RawLink], time_unit: str) -> None:
    speeds_kmh = [link.speed_kmh for link in links if link.speed_kmh]
    if speeds_kmh and not PLAUSIBLE_KMH[0] <= median(speeds_kmh) <= PLAUSIBLE_KMH[1]:
        cause = f"With times in {time_unit}, a typical speed is {number(median(speeds_kmh))} km/h."
        raise NetworkFileError(
            links[0].place, f"{cause} Check --length-unit, or pass --time-unit s, min or h."
        )
