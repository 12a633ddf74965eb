import re

import pytest

from tools.manual import PAGES, Step, run_page

WITH_EXAMPLES = [page for page in PAGES if "```console" in page.read_text()]


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.stem, marks=[] if page.stem == "tutorial" else pytest.mark.long)
        for page in WITH_EXAMPLES
    ],
)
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
