"""Whole answers on the way, in case the last one never comes."""

import time
from collections.abc import Callable

from tisem.shuttles.schedules.best import Best
from tisem.shuttles.schedules.schedule import WORST

# They take at most one part in so many of the time.
_TIME_PER_EARLY_ANSWER = 30


def answer_early(best: Best, tell: Callable[[], object]) -> None:
    told, next_s = (WORST, 0), 0.0

    def on_news() -> None:
        nonlocal told, next_s
        now, started_s = (best.score, best.bound_ms), time.monotonic()
        if best.schedule and now != told and started_s >= next_s:
            tell()
            told = now
            next_s = started_s + _TIME_PER_EARLY_ANSWER * (time.monotonic() - started_s)

    best.on_news = on_news
