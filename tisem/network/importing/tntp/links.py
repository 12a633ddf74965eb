"""The rows of a TNTP network file."""

from collections import Counter

from tisem.network.importing.access import Access, may_name_the_kind, not_a_road
from tisem.network.importing.lanes import capacity_of_link, stated_basis
from tisem.network.importing.notes import Notes
from tisem.network.importing.records import ImportOptions, NetworkFileError, RawLink
from tisem.network.importing.text import several, street_name, whole_id
from tisem.network.importing.tntp.layout import Line, TntpFile

# Each quantity's headings, and its usual column, which counts where the headings are others.
_COLUMNS = {"capacity": ("cap.*", 2), "length": ("len.*", 3), "time": ("freeflow.*|fft.*", 4)}
_BPR_COLUMNS = {"b": ("b|alpha", 5), "power": ("power|beta", 6)}
_LANES = "(num(ber)?(of)?|n|no)?lanes?"
_TOLL_COLUMN = 8


def read_links(
    net: TntpFile, options: ImportOptions, notes: Notes
) -> tuple[list[RawLink], list[float | None]]:
    """The links, named after their nodes as TNTP has no ids, and their free-flow times."""
    columns = _columns(net, _COLUMNS) or {name: usual for name, (_, usual) in _COLUMNS.items()}
    bpr_columns, name_column = _columns(net, _BPR_COLUMNS), net.column("(street|link|road)?name")
    toll_column = net.column("toll") if net.headings else _TOLL_COLUMN
    links, times, seen = [], [], Counter[str]()
    for line in net.lines:
        ends = [whole_id(cell) for cell in line.cells[:2]]
        if len(line.cells) <= max(columns.values()) or not ends[1].isdecimal():
            raise NetworkFileError(
                line.place, "Expected two nodes, a capacity, a length and a time."
            )
        capacity, length, time = (net.number(line, n, name) for name, n in columns.items())
        if (time or 0) < 0:
            raise NetworkFileError(line.place, "The free-flow time is negative.")
        pair = "-".join(ends)
        seen[pair] += 1
        link_id = pair if seen[pair] == 1 else f"{pair}-{seen[pair]}"
        link = RawLink(link_id, line.place, ends[0], ends[1], length, capacity)
        link.name = street_name(line.text(name_column), notes)
        match [net.number(line, n, name) for name, n in bpr_columns.items()]:
            case [float(b), float(power)]:
                link.bpr = b, power
        if line.text(toll_column).strip("0.,"):
            notes.about(link_id, "The column toll is not used, as it names no vehicle type")
        links.append(link)
        times.append(time)
    _check_count(net, notes)
    _multiply_by_lanes(net, links, options, notes)
    return links, times


def _columns(net: TntpFile, wanted: dict[str, tuple[str, int]]) -> dict[str, int]:
    """Empty if the file has headings, and they lack one of these."""
    found = {
        name: net.column(heading) if net.headings else usual
        for name, (heading, usual) in wanted.items()
    }
    present = {name: column for name, column in found.items() if column is not None}
    return present if len(present) == len(wanted) else {}


def _check_count(net: TntpFile, notes: Notes) -> None:
    stated, found = net.stated("NUMBER OF LINKS"), len(net.lines)
    if stated and stated > found:
        cause = f"<NUMBER OF LINKS> is {stated}, but the file ends after {found}. Is it cut off?"
        raise NetworkFileError(net.lines[-1].place, cause)
    if stated and stated < found:
        notes.add(f"<NUMBER OF LINKS> is {stated}, but all {found} rows are read.")


def _multiply_by_lanes(
    net: TntpFile, links: list[RawLink], options: ImportOptions, notes: Notes
) -> None:
    column = net.column(_LANES)
    basis = options.capacity_per or stated_basis("\n".join(net.remarks))
    if basis == "lane":
        notes.add("Capacity is per lane, so it is multiplied by lanes (see --capacity-per link).")
        for line, link in zip(net.lines, links, strict=True):
            counts = (
                net.numbers.number(c, line.place, "lanes") for c in several(line.text(column))
            )
            lanes = min((count for count in counts if count is not None), default=None)
            link.capacity_per_h = capacity_of_link(link.id, link.capacity_per_h, lanes, notes)
    elif column is not None:
        notes.add(
            "Capacity is read as the whole link's, so the lanes column is not used "
            "(see --capacity-per lane)."
        )


def refusal(net: TntpFile, line: Line, options: ImportOptions) -> str | None:
    """Why a bus may not drive it. Most files have only numbers, which never say so."""
    if not any(cell[:1].isalpha() for cell in line.cells):
        return None
    headings = net.headings or ["type"] * len(line.cells)
    cells = (pair for pair in zip(headings, line.cells, strict=False) if may_name_the_kind(pair[0]))
    uses = line.text(net.column("(allowed)?uses"))
    return Access(options.uses, {}).refusal(uses, not_a_road(cells))
