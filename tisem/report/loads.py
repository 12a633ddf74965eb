"""How full each link is."""

from collections.abc import Iterable
from dataclasses import dataclass

from tisem.schemas.kinds.common.results import Use

# Used to this share of its limit, a fleet or a link counts as a bottleneck.
BOTTLENECK_SHARE = 0.95


@dataclass(frozen=True)
class Load:
    use: Use
    level: str | None = None  # the busiest

    @property
    def share(self) -> float | None:
        return share_used(self.use)

    @property
    def is_bottleneck(self) -> bool:
        return (self.share or 0) >= BOTTLENECK_SHARE


def share_used(use: Use) -> float | None:
    """The most that is used, over the least that there is."""
    if use.limit is None:
        return None
    return use.used.high / use.limit.low if use.limit.low else float(use.used.high > 0)


def link_loads(uses: Iterable[Use]) -> dict[str, Load]:
    return {use.id: Load(use) for use in uses}
