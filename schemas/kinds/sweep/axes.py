"""The places that a sweep varies, and the combinations of their values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from tisem.schemas.documents.editing import with_value
from tisem.schemas.kinds.kind import Document, Kind

Axes = Sequence[Mapping[str, Any]]  # each has a `path` and its `values`


def combinations(vary: Axes) -> list[list[Any]]:
    """In the order of the points, the last axis fastest."""
    return [list(values) for values in product(*(axis["values"] for axis in vary))]


@dataclass(frozen=True)
class Grid:
    """A request of some kind, and the places in it to vary."""

    kind: Kind
    base: Document
    vary: Axes

    def place(self, path: str) -> str:
        """An axis points into the scenario, unless it starts with the kind's name."""
        if self.kind.takes_bare_scenario:
            return path
        own = f"/{self.kind.name}"
        return (
            path.removeprefix(own)
            if path.startswith(f"{own}/")
            else f"/scenario{path}" * path.startswith("/")
        )

    def point(self, values: Sequence[Any]) -> Document:
        document = self.base
        for axis, value in zip(self.vary, values, strict=True):
            document = with_value(document, self.place(axis["path"]), value)
        return document

    def points(self) -> list[Document]:
        return list(map(self.point, combinations(self.vary)))
