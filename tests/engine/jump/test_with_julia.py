"""These run where Julia and its packages are already installed, and skip elsewhere."""

import os

import pytest

JULIA_TESTS = """
import sys
from pyflex.engine.jump.runtime import package_folder, start
from pyflex.errors import InputError

try:
    start()
except InputError as error:
    print(error, file=sys.stderr)
    sys.exit(2)

from juliacall import Base, Main

Base.include(Main, str(package_folder() / "test" / "runtests.jl"))
"""


def passes(done):
    if done.returncode == 2 and os.environ.get("PYFLEX_ENGINE") != "jump":
        reason = next(line for line in done.stderr.splitlines() if "cannot start Julia" in line)
        pytest.skip(reason)
    return done.returncode == 0


def test_the_julia_tests_pass(python):
    done = python("-c", JULIA_TESTS)
    assert passes(done), done.stdout + done.stderr


def test_the_doctor_passes(python):
    done = python("-m", "pyflex", "task=doctor", "engine=jump")
    assert passes(done), done.stdout + done.stderr
