"""Real Chromium, for tests and benchmarks."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@contextmanager
def planner_page(url, expected_errors=()):
    """Fails on any other console error, and on any request that goes elsewhere."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        page, trouble = browser.new_page(viewport={"width": 1280, "height": 860}), []
        own = (url, "data:", "blob:")
        page.on("console", lambda line: line.type == "error" and trouble.append(line.text))
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.on("request", lambda sent: sent.url.startswith(own) or trouble.append(sent.url))
        yield page
    unexpected = [text for text in trouble if not any(each in text for each in expected_errors)]
    assert not unexpected, unexpected
