"""A timetable that is planned again on the night, from the one before and the news."""

from tisem.kinds.timetable.replanning.night import replan

__all__ = ["replan"]
