import shutil

import pytest

from tests.audit.runs import eventful_case, store


@pytest.fixture(scope="session")
def eventful_day(tmp_path_factory):
    study = {"scenarios": 10, "out_of_sample": {"enabled": True, "check_scenarios": 1}}
    out = tmp_path_factory.mktemp("audit") / "run"
    return store(out, eventful_case(), products=("fo",), solver={"gap": 0}, study=study)


@pytest.fixture
def folder(eventful_day, tmp_path):
    """A copy of that run to change."""
    return shutil.copytree(eventful_day, tmp_path / "run")
