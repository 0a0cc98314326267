import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.harness.waiting import PATIENCE

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
# The headless shell is the same engine without a window, and opens a page for a third of the CPU.
NAMES = ["chromium-headless-shell", "chromium", "chromium-browser", "chrome"]


# Not for the session: Playwright keeps an event loop running in this thread until it is stopped.
@pytest.fixture(scope="module")
def chromium():
    path = next(filter(None, map(shutil.which, NAMES)), None)
    if not (path := os.environ.get("CHROMIUM", path)):
        pytest.skip("needs Chromium: `apt install chromium-headless-shell`, or set CHROMIUM")
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*QUIET, "--disable-gpu"])


@pytest.fixture
def new_page(chromium):
    """A page in a browser of its own. A script's error, or a breach of the CSP, fails the test."""
    contexts, errors = [], []

    def note(message):
        if "Content Security Policy" in message.text:
            errors.append(message.text)

    def open_page(server, **how):
        contexts.append(chromium.new_context(base_url=server.url, **how))
        contexts[-1].on("weberror", lambda failure: errors.append(failure.error.stack))
        contexts[-1].on("console", note)
        return contexts[-1].new_page()

    yield open_page
    for context in contexts:
        context.close()
    assert not errors


@pytest.fixture
def site(serve, sqlite_db):
    return serve(sqlite_db, web=True)
