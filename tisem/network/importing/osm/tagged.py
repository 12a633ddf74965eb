"""Reading the tags of one way or node. What is odd in them goes into the notes."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeVar

from tisem.network.importing.notes import Notes
from tisem.network.importing.osm import values
from tisem.network.importing.osm.extract import Tags
from tisem.network.importing.records import ImportOptions

Value = TypeVar("Value")

DIRECTIONS = ("forward", "backward")
OPEN = {"yes", "designated", "permissive", "official", "destination", "discouraged", "public"}
SHUT = {
    *("no", "private", "customers", "delivery", "agricultural", "forestry", "permit"),
    *("emergency", "military", "residents", "restricted", "use_sidepath", "service"),
}
_COACHES = ("coach", "tourist_bus")


def modes_of(options: ImportOptions) -> tuple[str, ...]:
    """The most specific first. The first two are this kind of bus alone."""
    return (*(_COACHES if options.coaches else ("bus", "psv")), "motor_vehicle", "vehicle")


class Tagged:
    def __init__(
        self, noun: str, osm_id: int, tags: Tags, options: ImportOptions, notes: Notes
    ) -> None:
        self.tags, self.options, self.modes = tags, options, modes_of(options)
        self.note: Callable[[str], None] = partial(notes.about_part, noun, str(osm_id))
        self._has_conditions = any(key.endswith(":conditional") for key in tags)

    def first(self, keys: Iterable[str], read: Callable[[str], Value | None]) -> Value | None:
        for key in filter(self.tags.__contains__, keys):
            try:
                return read(self.tags[key])
            except (KeyError, ValueError):
                self.note(f"{key}={self.tags[key][:40]!r} is not understood, and is passed over")
        return None

    def conditional(self, key: str, read: Callable[[str], Value]) -> list[tuple[Value, str]]:
        """Each value for a bus of this size, and when it holds. With no words, it always does."""

        def read_all(text: str) -> list[tuple[Value, str]]:
            return [
                (read(value), when) for value, when in values.conditions(text, self.options.bus)
            ]

        return (self._has_conditions and self.first([f"{key}:conditional"], read_all)) or []

    def access(self, modes: Iterable[str], direction: str = "") -> str | None:
        keys = [key for mode in modes for key in (f"{mode}:{direction}", mode)]
        for key in keys if self._has_conditions else filter(self.tags.__contains__, keys):
            always = [value for value, when in self.conditional(key, self._access) if not when]
            if found := always[-1] if always else self.first([key], self._access):
                return found
        return None

    def _access(self, text: str) -> str:
        listed = {part.strip() for part in text.lower().split(";")}
        if listed & {*self.modes[:2]}:
            return "yes"
        return "no" if listed & {"bus", "psv"} else max(listed & OPEN or listed & SHUT)

    def note_what_is_not_read(self) -> None:
        """Of something that a bus will be sent over."""
        tags, about = self.tags, (*self.modes, "access", "oneway", "locked", "barrier")
        rules = (key for key in tags if key.endswith(":conditional") and key.startswith(about))
        has_hours = tags.get("opening_hours", "24/7") != "24/7" and "barrier" in tags
        if (
            has_hours
            or tags.keys() & {"hour_on", "date_on", "day_on"}
            or any(
                when for key in rules for _, when in self.conditional(key.rpartition(":")[0], str)
            )
        ):
            self.note("A rule that holds only at times is not read")
        if not self.options.coaches and any(tags.get(mode) in SHUT for mode in _COACHES):
            self.note("Closed to hired coaches, but kept (see --coaches)")
        for key in ("ford", "seasonal", "flood_prone", "tidal"):
            if tags.get(key, "no") != "no":
                self.note(f"Kept, though it is tagged {key} and may not be passable")
