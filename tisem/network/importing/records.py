"""What an import is told, and what the readers of each format hand on."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from tisem.wording import counted, listed

BUS_USES = ("all", "auto", "bus", "coach", "transit", "drive", "vehicle", "motor_vehicle")


class NetworkFileError(ValueError):
    """A file cannot be read for certain. The message has the file, the row and the cause."""

    def __init__(self, place: object, cause: str) -> None:
        super().__init__(f"{place}: {cause}")


@dataclass(frozen=True)
class ImportOptions:
    """The flags of `tisem import`, which describes each."""

    length_unit: str | None = None
    speed_unit: str | None = None
    time_unit: str | None = None
    crs: str | None = None
    window_h: float = 1
    widen_percent: float = 0
    nodes: Path | None = None
    flows: Path | None = None
    no_flows: bool = False
    two_way: bool = False
    uses: tuple[str, ...] = BUS_USES
    default_speed_kmh: float | None = None
    encoding: str | None = None
    decimal: str | None = None


@dataclass
class RawNode:
    id: str
    place: str  # file and row
    x: float | None = None
    y: float | None = None
    through: bool = True


@dataclass
class RawLink:
    id: str
    place: str
    from_node: str
    to_node: str
    length: float | None  # in the file's unit
    capacity_per_h: float | None
    length_km: float | None = None
    speed_kmh: float | None = None
    delay_h: float = 0
    flow_per_h: float = 0


@dataclass
class Notes:
    """What was assumed or dropped. The same thing about many links is said once."""

    general: list[str] = field(default_factory=list)
    by_link: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def add(self, note: str) -> None:
        self.general.append(note)

    def about(self, link_id: str, note: str) -> None:
        self.by_link[note].append(repr(link_id))

    def lines(self) -> list[str]:
        grouped = (
            f"{note}: {counted(len(ids), 'link')} ({listed(ids, most=3)})."
            for note, ids in self.by_link.items()
        )
        return [*self.general, *grouped]
