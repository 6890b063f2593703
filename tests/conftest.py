"""Fixtures that every test may use."""

import gc
import os
from collections import defaultdict
from pathlib import Path

import pytest

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(_name, "1")
# A test uses a Julia that is already there, and never downloads one.
os.environ["PYTHON_JULIAPKG_OFFLINE"] = "yes"
QUICK_SEEDS = 3


def pytest_sessionstart(session):
    """Julia should start before pyarrow is imported, and so before the tests are collected."""
    controls_workers = session.config.pluginmanager.has_plugin("dsession")
    if os.environ.get("PYFLEX_ENGINE") == "jump" and not controls_workers:
        from pyflex.engine import load_engine

        load_engine("jump")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A property test is quick on its first seeds, and slow on all the others."""
    seeds = defaultdict(list)
    for item in items:
        parameters = item.callspec.params if hasattr(item, "callspec") else {}
        if "seed" not in parameters:
            continue
        seen = seeds[item.path, item.originalname]
        if parameters["seed"] not in seen:
            seen.append(parameters["seed"])
        if parameters["seed"] not in seen[:QUICK_SEEDS]:
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    """What is loaded by now stays, so the collector need not go through it again and again."""
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party data and reference cases: `PYFLEX_SHARED`, or `../shared`."""
    default = Path(__file__).resolve().parents[2] / "shared"
    path = Path(os.environ.get("PYFLEX_SHARED", default))
    if not (path / "data").is_dir():
        reason = f"the third-party data sets are not at {path} (set PYFLEX_SHARED)"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    return path


@pytest.fixture(scope="session")
def small_case(tmp_path_factory):
    """A case folder of three units and two days. Copy it before changing it."""
    from tests.study.small import write_case

    return write_case(tmp_path_factory.mktemp("small") / "case")


@pytest.fixture(scope="session")
def small_run(small_case, tmp_path_factory):
    """The results folder of `small_case` under IR and FO. Copy it before changing it."""
    from tests.study.small import run

    return run(small_case, tmp_path_factory.mktemp("small") / "out").path


@pytest.fixture(autouse=True)
def no_crash_of_the_audit(request, monkeypatch):
    """The audit reports its own exceptions as findings, which must not pass for what a test seeks.

    A test that spoils a table's layout on purpose is marked `spoils_layout`.
    """
    if request.node.get_closest_marker("spoils_layout"):
        return
    from pyflex.audit.findings import Checks

    report = Checks.report

    def report_unless_crashed(self, tables, problem, *more, **named):
        if "is not laid out as stored" in problem:
            pytest.fail(f"The audit of {tables} crashed: {problem}")
        report(self, tables, problem, *more, **named)

    monkeypatch.setattr(Checks, "report", report_unless_crashed)
