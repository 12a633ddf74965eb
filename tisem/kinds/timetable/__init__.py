"""A timetable: found by `tisem.shuttles`, audited, and explained."""

from tisem.kinds.timetable.audit import certify
from tisem.kinds.timetable.obstacles import evident_obstacle
from tisem.kinds.timetable.records import audited_timetable
from tisem.kinds.timetable.timetabling import compute

__all__ = ["audited_timetable", "certify", "compute", "evident_obstacle"]
