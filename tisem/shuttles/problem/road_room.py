"""The road space that buses may take in one window."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import compress

import numpy as np

from tisem.schemas.kinds.common.live import with_live_links
from tisem.schemas.kinds.common.shuttles import ShuttleTask


class RoadRoom(Mapping[str, float]):
    """The room of each link that has a limit, by its id."""

    def __init__(self, task: ShuttleTask) -> None:
        self._links = with_live_links(task.scenario, task.links).links
        self.by_row = self._links.room[:, int(task.end != "upper")]
        self._count = int(np.isfinite(self.by_row).sum())

    def __getitem__(self, link_id: str) -> float:
        if (room := self.by_row.item(self._links.row_of[link_id])) == np.inf:
            raise KeyError(link_id)
        return room

    def __iter__(self) -> Iterator[str]:
        return compress(self._links.ids, np.isfinite(self.by_row))

    def __len__(self) -> int:
        return self._count

    def least(self, link_ids: Iterable[str]) -> float:
        return float(self.by_row[list(map(self._links.row_of.__getitem__, link_ids))].min())
