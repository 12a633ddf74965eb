"""Check a timetable against every rule, and its figures too, from its records and the task alone.

It shares no code with `tisem.shuttles`, which made the timetable, and `make lint` keeps it so.
"""

from collections.abc import Iterator

from tisem.core.errors import AuditError
from tisem.kinds.timetable.audit.duties import DUTY_RULES
from tisem.kinds.timetable.audit.figures import FIGURES
from tisem.kinds.timetable.audit.night import Night
from tisem.kinds.timetable.audit.past import PAST_RULES
from tisem.kinds.timetable.audit.rules import SHARED_RULES
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.timetable import Timetable

RULES = (*DUTY_RULES, *SHARED_RULES, *FIGURES)


def certify(task: ShuttleTask, timetable: Timetable, previous: Timetable | None = None) -> None:
    """The last gate before a timetable leaves the program."""
    if breach := next(breaches(task, timetable, previous), None):
        raise AuditError("The timetable failed its audit, at {}: {}.".format(*breach))


def breaches(
    task: ShuttleTask, timetable: Timetable, previous: Timetable | None = None
) -> Iterator[tuple[str, str]]:
    """Each is the name of a rule, and how it is broken."""
    night = Night(task, timetable)
    for rule in RULES:
        for breach in rule(night):
            yield rule.__name__, breach
    for kept in PAST_RULES if previous else ():
        yield from ((kept.__name__, breach) for breach in kept(previous or timetable, timetable))


def why_undrivable(task: ShuttleTask, timetable: Timetable) -> str | None:
    """Return the first rule that a timetable's trips break, whatever its figures say."""
    night = Night(task, timetable)
    return next((breach for rule in (*DUTY_RULES, *SHARED_RULES) for breach in rule(night)), None)
