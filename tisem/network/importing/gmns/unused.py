"""Name the files and columns that would change a plan, and that the import does not use."""

import re
from pathlib import Path

from tisem.network.importing.notes import Notes
from tisem.network.importing.tables import Row, Table
from tisem.network.importing.text import is_blank, whole_id

_FILES = {
    r"tod\b|time.?set": "rules for some times of day are left out",
    r"segment": "a link that narrows along its length keeps its full capacity",
    r"(\b|_)lanes?\b": "lanes that are reserved or closed count as any other",
    r"signal|timing": "signals cause no delay",
    r"turn|restrict": "found routes may make the turns that it bans",
}
_COLUMNS = {
    r"^(vdf_)?toll": "a toll there names no vehicle type",
    r"^(max_?(height|weight|width|length)|(height|weight|width)_limit|clearance)": (
        "buses may be sent where they do not fit"
    ),
    r"^(access|psv|bus|motor_vehicle|modes?|closed|status)$": "buses may go where it bars them",
    r"aadt|^adt|^(obs|ref)_volume|^count$": "that traffic is left out (name it volume to use it)",
    r"^vdf_(fftt|cap)([2-9]|\d\d)": "only the first period counts",
    r"(^|_)(ab|ba)(_|$)": "both directions get the same figures",
    r"delay|penalty": "that time is left out",
}


def note_unused(link_file: Path, table: Table, rows: list[Row], notes: Notes) -> None:
    for path in sorted(link_file.parent.iterdir()):
        if path.suffix.lower() == ".csv" and path != link_file:
            effects = (e for name, e in _FILES.items() if re.search(name, path.stem.lower()))
            if effect := next(effects, None):
                notes.add(f"{path.name} is not used, so {effect}.")
    for column in table.headings:
        if effect := next((e for name, e in _COLUMNS.items() if re.search(name, column)), None):
            note = f"The column {table.heading(column)} is not used, so {effect}"
            for row in rows:
                if not is_blank(row.text(column).strip("0.,")):
                    notes.about(whole_id(row.text("link_id")), note)
