import os
import shutil

import pytest

from tests.report.runs import RUNS, run


@pytest.fixture(scope="session")
def stored(tmp_path_factory):
    """A run of `RUNS` by name, made once."""
    made = {}

    def get(name):
        if name not in made:
            made[name] = run(tmp_path_factory.mktemp(name), *RUNS[name])
        return made[name]

    return get


@pytest.fixture(scope="module")
def browser():
    """Closed with its module: while Playwright is open, no other event loop can run."""
    if not (chromium := shutil.which("chromium")):
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)
