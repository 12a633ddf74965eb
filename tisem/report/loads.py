"""How full each link is, from a plan or a dispatch."""

from dataclasses import dataclass

from schemas.analyses import Dispatch
from schemas.plan import Plan, Use

# Used to this share of its limit, a fleet or a link counts as a bottleneck.
BOTTLENECK_SHARE = 0.95


@dataclass(frozen=True)
class Load:
    use: Use
    level: str | None  # the busiest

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


def link_loads(result: Plan | Dispatch) -> dict[str, Load]:
    """The links that carry a bus, each at its busiest level."""
    if isinstance(result, Dispatch):
        return {use.id: Load(use, None) for use in result.links}
    loads = [Load(use, level.level) for level in result.levels for use in level.links]
    return {load.use.id: load for load in sorted(loads, key=lambda load: load.use.used.high)}
