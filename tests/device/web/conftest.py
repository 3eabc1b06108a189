import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import require

QUIET_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    require(chromium="chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET_FLAGS)


@pytest.fixture
def visit(browser):
    """Open a page. Any script error, or any request that leaves loopback, fails the test."""
    contexts, faults = [], []

    def open_page(address, **options):
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.on("pageerror", faults.append)
        page.on(
            "request", lambda sent: re.match("(blob:)?http://127.0.0.1:|data:", sent.url) or faults.append(sent.url)
        )
        page.goto(address)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
