"""Only text is compared here. Nothing is sent."""

import time
from email.utils import formatdate

import pytest

from tisem.runtime.webhooks import is_allowed, pause_asked_s

ALLOWED = ["https://centre.example/hooks/"]


@pytest.mark.parametrize("rest", ["/hooks", "/hooks/", "/hooks/a/b?token=1", ":443/hooks/a"])
def test_under_the_path(rest):
    assert is_allowed(f"https://Centre.example{rest}", ALLOWED)


@pytest.mark.parametrize(
    "rest",
    [
        *("", "/hooks-old", ":8443/hooks", ":0/hooks", ":x/hooks", ".other.example/hooks"),
        *("@other.example/hooks", "/hooks/../admin", "/hooks/%2e%2e/admin", "/hooks/..;/admin"),
        *("/hooks/%252e%252e/admin", "/hooks/..%2fadmin", "/hooks/..\\admin", "/hooks/a\r\nB: c"),
        *("/hooks#a", "/hooks/a b", "/hooks/é"),
    ],
)
def test_anything_else(rest):
    assert not is_allowed(f"https://centre.example{rest}", ALLOWED)


def test_the_scheme_counts():
    assert not is_allowed("http://centre.example:443/hooks", ALLOWED)


def test_retry_after_is_seconds_or_a_date():
    assert pause_asked_s(" 120") == 120
    assert 3_500 < pause_asked_s(formatdate(time.time() + 3_600, usegmt=True)) <= 3_600
    unusable = ("", "-5", "nan", "²", "soon", formatdate(0), "Mon, 1 Jan 99999999999 00:00:00 GMT")
    assert set(map(pause_asked_s, unusable)) == {0}
