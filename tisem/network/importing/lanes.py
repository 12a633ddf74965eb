"""Whether a capacity is one lane's or the whole link's."""

import re
from functools import lru_cache

from tisem.network.importing.notes import Notes

_PER_LANE = re.compile(
    r"(per|each|/)[\s_-]*(lane|ln)\b|[vp]\w{0,2}phpl\b|\blane[\s_]*cap|cap\w*[\s_]lane\b", re.I
)
_PER_LINK = re.compile(
    r"(per|/|whole)[\s_-]*link|all[\s_]lanes|total[\s_]*cap|cap\w*\W+(is\W+)?(the\W+)?total"
    r"|not[\s_]per[\s_-]*lane",
    re.I,
)


@lru_cache(maxsize=16)
def stated_basis(remarks: str) -> str | None:
    """`lane` or `link`, if a file's remarks or headings say which."""
    return "link" if _PER_LINK.search(remarks) else "lane" if _PER_LANE.search(remarks) else None


def capacity_of_link(
    link_id: str, per_lane: float | None, lanes: float | None, notes: Notes
) -> float | None:
    if per_lane is not None and lanes is None:
        notes.about(link_id, "No number of lanes, so one is assumed")
    if per_lane is None or lanes is None:
        return per_lane
    return lanes and per_lane * lanes  # With no lanes, even an infinite capacity is none.
