"""A timetable: found by `tisem.shuttles`, audited, and explained."""

from tisem.kinds.timetable.audit import certify
from tisem.kinds.timetable.easings import easing_remedies
from tisem.kinds.timetable.obstacles import evident_obstacle, obstacle_remedies, possible_obstacles
from tisem.kinds.timetable.promises import how_broken, looser_promises
from tisem.kinds.timetable.records import audited_timetable
from tisem.kinds.timetable.timetabling import compute

__all__ = [
    "audited_timetable",
    "certify",
    "compute",
    "easing_remedies",
    "evident_obstacle",
    "how_broken",
    "looser_promises",
    "obstacle_remedies",
    "possible_obstacles",
]
