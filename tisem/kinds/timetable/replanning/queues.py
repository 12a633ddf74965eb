"""Who is left: each crowd's curve, corrected by a count, and less those who have gone."""

from collections.abc import Iterator
from itertools import pairwise

from tisem.schemas.kinds.common.past import Curve


def _came_by(points: Curve, now_h: float) -> float:
    for (from_h, before), (until_h, after) in pairwise(points):
        if from_h <= now_h < until_h:
            return before + (after - before) * (now_h - from_h) / (until_h - from_h)
    return 0 if now_h < points[0][0] else points[-1][1]


def _up_to(points: Curve, people: float) -> Iterator[tuple[float, float]]:
    """Until so many have come."""
    yield points[0]
    for (from_h, before), (until_h, after) in pairwise(points):
        if after >= people > before:
            yield from_h + (until_h - from_h) * (people - before) / (after - before), people
        if after >= people:
            return
        yield until_h, after


def corrected(curve: Curve, people: int, carried: int, remaining: int, now_h: float) -> Curve:
    """Those whom the curve still expects come as it says, and the others are at the kerb now.

    More than were expected have come as the rest did. If there are fewer, the queue is shorter,
    and then those to come are thinned out.
    """
    points, total = [(hours, share * people) for hours, share in curve], carried + remaining
    came, more = _came_by(points, now_h), total - people
    if more >= 0:
        before = [(h, n * (came + more) / came) for h, n in points if h <= now_h and came]
        new = [*(before or [(min(now_h, points[0][0]), 0)]), (now_h, (came + more) * bool(came))]
        new += [(now_h, came + more), *((h, n + more) for h, n in points if h > now_h)]
    else:
        settled = max(came, carried)  # Trips that are boarding count on some who are yet to come.
        from_h = max(now_h, [*_up_to(points, settled)][-1][0]) if settled > came else now_h
        level, expected = max(carried, total - (people - settled)), people - settled
        new = [*_up_to(points, level)]
        new += [(max(from_h, new[-1][0]), level)] * (total > level)
        new += [
            (h, level + (n - settled) * (total - level) / expected)
            for h, n in points
            if h > from_h and total > level
        ]
    while len(new) > 2 and new[-2][1] >= total - 1e-9:
        new.pop()
    shares = [(hours, min(1, count / (total or 1))) for hours, count in new]
    return [*(shares[:-1] or [(new[0][0], 0)]), (new[-1][0], 1)]


def of_the_rest(curve: Curve, people: int, carried: int) -> Curve:
    if carried == people:
        return curve
    return [(hours, (share * people - carried) / (people - carried)) for hours, share in curve]
