"""Busy is slow, not closed: what a link's flow does to its speed, and to its room for buses."""

from statistics import median

from tisem.network.importing.notes import Notes
from tisem.network.importing.records import RawLink
from tisem.schemas.wording import number

# Files round their times, so a loaded time may read a little below the free-flow one.
_ROUNDING = 0.98
_AGREEMENT = 1.05


def slow_down(links: list[RawLink], notes: Notes) -> None:
    """Give each link its loaded time, or else the time that its BPR columns make of its flow."""
    ratios = []
    for link in links:
        by_formula_h = _bpr_hours(link)
        if link.loaded_h and link.loaded_h >= _ROUNDING * link.hours:
            ratios += [link.loaded_h / by_formula_h] if by_formula_h else []
            link.take_hours(link.loaded_h)
            notes.add("Speeds are from the loaded times that come with the flows.")
        elif link.flow_per_h and by_formula_h:
            link.take_hours(by_formula_h)
            notes.about(link.id, "No usable loaded time, so the speed is from the BPR columns")
        elif link.flow_per_h and link.hours:
            notes.about(link.id, "No loaded time and no BPR columns, so the speed is free-flow")
    if ratios and median(ratios) > _AGREEMENT:
        notes.add(
            f"Loaded times are typically {number(median(ratios))} times what the BPR columns "
            "give, so they may include tolls or distance. Remove that column to use BPR instead."
        )


def _bpr_hours(link: RawLink) -> float | None:
    """The Bureau of Public Roads' function: t = t₀ · (1 + b · (flow / capacity) ^ power)."""
    if link.bpr is None or not link.capacity_per_h or link.flow_per_h < 0 or min(link.bpr) < 0:
        return None
    b, power = link.bpr
    try:
        return link.hours * (1 + b * (link.flow_per_h / link.capacity_per_h) ** power)
    except OverflowError:
        return None


def leaving_room(
    link_id: str, traffic: list[float], capacity: float, share_percent: float, notes: Notes
) -> list[float]:
    """The ends of a link's traffic, cut down to leave buses their share of its capacity."""
    most = round(capacity * (1 - share_percent / 100), 6)
    if share_percent and max(traffic) > most:
        state = "Over" if max(traffic) > capacity else "Near"
        notes.about(
            link_id,
            f"{state} capacity, so slow but open: buses may use {number(share_percent)}% of it "
            "(see --bus-share)",
            in_full=True,
        )
        traffic = [min(end, most) for end in traffic]
    if capacity - max(traffic) < 1:
        notes.about(link_id, "Already full, so no bus will use it")
    return traffic
