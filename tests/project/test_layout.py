"""A kind of job lives in its own files. Import-linter checks the imports, and this the words."""

import re

import pytest

from tisem.schemas.kinds.table import KINDS

EVERY_KIND = [
    "schemas/kinds/table.py",
    "service/static/",
    *("tisem/client/calls.py", "tisem/client/in_place.py", "tisem/client/public.py"),
    "schemas/analyses.py",
]
ALSO = {
    # A public field and the stored format have its name.
    "sweep": ["schemas/kinds/job.py", "tisem/jobs/records.py"],
    # A sizing holds timetables, and a plan that lacks vehicles points to them.
    "timetable": [
        *("schemas/kinds/sizing/", "tisem/kinds/sizing/", "tisem/report/kinds/sizing.py"),
        "tisem/shuttles/",
        "tisem/kinds/plan/planning.py",
        # News names the timetable that it is of.
        *("tisem/cli/flags.py", "tisem/cli/news.py", "tisem/client/positions.py"),
        "tisem/client/remote.py",
    ],
    # A timetable request may name a sizing, and calls its extras as a sizing does.
    "sizing": [
        *("schemas/kinds/timetable/request.py", "tisem/cli/flags.py"),
        *("tisem/kinds/timetable/extras.py", "tisem/shuttles/"),
    ],
}


# "Plan" is also the plain word for what the model and the search produce.
@pytest.mark.parametrize("kind", sorted(KINDS.keys() - {"plan"}))
def test_a_kinds_name_is_found_only_where_it_belongs(root, kind):
    own = [f"schemas/kinds/{kind}/", f"tisem/kinds/{kind}/", f"tisem/report/kinds/{kind}"]
    allowed = (*own, *EVERY_KIND, *ALSO.get(kind, ()))
    naming_it = [
        str(path.relative_to(root))
        for folder in ("schemas", "service", "tisem", "worker")
        for path in (root / folder).rglob("*.*")
        if "__pycache__" not in path.parts
        and re.search(rf"(?<!box-){kind}", path.read_text(), re.I)
    ]
    assert "schemas/kinds/table.py" in naming_it
    assert [path for path in naming_it if not path.startswith(allowed)] == []
