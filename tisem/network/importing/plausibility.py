"""Warn of figures that no road has. They are kept, as the file may know better."""

from tisem.network.importing.notes import Notes
from tisem.network.importing.records import RawLink
from tisem.schemas.wording import number

PLAUSIBLE_KMH = (5, 150)
_CRAWL_KMH = 2
_MOST_PER_H = 20_000  # ten lanes of motorway


def note_implausible(links: list[RawLink], notes: Notes) -> None:
    for link in links:
        speed_kmh, capacity_per_h = link.speed_kmh or 0, link.capacity_per_h or 0
        if link.length_km and not _CRAWL_KMH <= speed_kmh <= PLAUSIBLE_KMH[1]:
            notes.about(
                link.id,
                f"Warning: too {'slow' if speed_kmh < _CRAWL_KMH else 'fast'} for a bus on an "
                "empty road, so check the length, speed or time",
                f"{number(speed_kmh)} km/h",
            )
        if capacity_per_h > _MOST_PER_H:
            notes.about(
                link.id,
                "Warning: more capacity than a road has, so it may be a placeholder or a figure "
                "per day",
                f"{number(capacity_per_h, 0)} an hour",
            )
