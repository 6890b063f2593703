import os
import subprocess
import sys

import pytest

from pyflex.engine import load_engine
from pyflex.errors import InputError


@pytest.fixture(scope="session")
def jump():
    """The JuMP engine, where Julia and its packages are already installed."""
    try:
        return load_engine("jump")
    except InputError as error:
        if os.environ.get("PYFLEX_ENGINE") == "jump":
            raise
        pytest.skip(str(error).splitlines()[0])


@pytest.fixture(autouse=True)
def _no_downloads(monkeypatch):
    monkeypatch.setenv("PYTHON_JULIAPKG_OFFLINE", "yes")


@pytest.fixture
def python():
    """Run Python in a process of its own, in which Julia may start."""

    def run(*arguments, **environment):
        command = [sys.executable, *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)

    return run
