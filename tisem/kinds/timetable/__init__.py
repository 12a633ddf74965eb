"""A timetable: found by `tisem.shuttles`, audited, and explained."""

from tisem.kinds.timetable.obstacles import evident_obstacle
from tisem.kinds.timetable.records import audited_timetable
from tisem.kinds.timetable.timetabling import compute, polished_timetable

__all__ = ["audited_timetable", "compute", "evident_obstacle", "polished_timetable"]
