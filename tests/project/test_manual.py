import ast
import re

import pytest

from tools.manual import PAGES, Step, run_page

WITH_EXAMPLES = [page for page in PAGES if "```console" in page.read_text()]


@pytest.mark.parametrize(
    "page",
    WITH_EXAMPLES,
    ids=lambda page: page.stem,
)
@pytest.mark.long
def test_the_answers_that_a_page_shows_are_real(page, service, tmp_path):
    steps = run_page(page, service.url, tmp_path)
    assert steps
    assert [(step.command, step.printed) for step in steps if not step.is_true] == []


@pytest.mark.parametrize(
    ("shown", "printed", "is_true"),
    [
        ('{"a": [1]}', '{"b": 0, "a": [1, 2]}', True),
        ('{"a": [1]}', '{"a": [2, 1]}', False),
        ('{"a": 1, "gone": 2}', '{"a": 1}', False),
        ("Commit 3\n...\n", "Commit  3 now\nand more", True),
        ("Commit 3\n", "Commit 4", False),
        ("", "Traceback", False),
    ],
)
def test_an_answer_may_be_shortened_but_not_wrong(shown, printed, is_true):
    assert Step("", shown, printed, slice(0)).is_true == is_true


def test_every_link_leads_somewhere_and_every_page_is_listed(root):
    targets = {
        page: [
            (page.parent / to).resolve()
            for to in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text())
        ]
        for page in PAGES
    }
    assert [to for found in targets.values() for to in found if not to.exists()] == []
    assert set(PAGES[1:]) <= set(targets[root / "README.md"])


def warning_codes(source):
    for call in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)):
        if ast.unparse(call.func) in ("Notice", "findings.warn"):
            code = call.args[0]
            for each in (code.body, code.orelse) if isinstance(code, ast.IfExp) else (code,):
                yield each.value if isinstance(each, ast.Constant) else ast.unparse(call)


def test_every_warning_is_listed_and_no_other(root):
    folders = (root / name for name in ("schemas", "service", "tisem", "worker"))
    sources = (path.read_text() for folder in folders for path in folder.rglob("*.py"))
    # A code that is not written out at its `Notice` shows here as the whole call, and fails.
    made = {code for source in sources for code in warning_codes(source)} - {
        "Notice(code, message)"
    }
    rows = re.findall(r"^\| (`.*?) \|", (root / "docs/warnings.md").read_text(), re.M)
    assert set(re.findall(r"`(\w+)`", "".join(rows))) == made


def test_the_page_on_adding_a_rule_names_every_file_that_has_its_example(root):
    having_it = {
        str(path.relative_to(root))
        for folder in ("schemas", "service", "tisem", "worker")
        for pattern in ("*.py", "*.js")
        for path in (root / folder).rglob(pattern)
        if re.search(r"\bshift_(h|ms)\b", path.read_text())
    }
    page = (root / "docs/adding-a-rule.md").read_text()
    assert set(re.findall(r"`((?:schemas|service|tisem|worker)/[\w/]+\.\w+)`", page)) == having_it
    step = (root / "tisem/shuttles/engine/timing/step.py").read_text()
    assert step.count(".shift_ms") == 1
