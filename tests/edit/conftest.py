"""The real command as a server, and a real browser on its page."""

import os
import shutil

import pytest

from tests.support.editor import QUIET_BROWSER, Editor, Tab
from tests.support.pictures import start


@pytest.fixture
def editor():
    processes = []

    def begin(*arguments, **options):
        processes.append(process := start("edit", *arguments, **options))
        address = process.stdout.readline().strip()
        assert address, process.stderr.read()
        return Editor(process, address)

    yield begin
    for process in processes:
        process.kill()
        process.communicate()


@pytest.fixture(scope="module")
def browser():
    """Chromium from INPAINT_TEST_BROWSER, which must then work, or else from the PATH if it is there."""
    on_path = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
    path = os.environ.get("INPAINT_TEST_BROWSER") or next(filter(None, on_path), None)
    if path is None:
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET_BROWSER)


@pytest.fixture
def tab(browser, editor):
    tabs = []

    def begin(*arguments, **options):
        context = browser.new_context(viewport={"width": 1100, "height": 720}, **options)
        tabs.append(Tab(context.new_page(), editor(*arguments, "--no-browser")))
        return tabs[-1]

    yield begin
    for each in tabs:
        each.page.context.close()
        assert not each.faults
