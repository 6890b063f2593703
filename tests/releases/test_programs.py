"""What was written against a release still runs. It may give other numbers."""

import runpy
import shlex
import shutil

import pytest
import yaml

import pyflex
from pyflex.cli.main import main
from pyflex.report import DAY_FIGURES, DRAWINGS
from pyflex.validation import flatten
from tests.releases.conftest import COMMANDS, HERE, RELEASES

pytestmark = pytest.mark.parametrize("release", RELEASES)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.* scenarios are too few")
def test_its_program_runs(release, pinned):
    shutil.rmtree("mine", ignore_errors=True)
    runpy.run_path(HERE / release / "program.py")
    assert set(pinned["public"]) <= set(pyflex.__all__)
    assert set(pinned["figures"]) <= {*DRAWINGS, *DAY_FIGURES}


@pytest.mark.slow
def test_its_commands_run(release, pinned):
    for line in COMMANDS[release]["run"]:
        assert main(shlex.split(line)) == 0, line


@pytest.mark.slow
def test_its_commands_still_set_what_they_name(pinned, capsys):
    """Defaults may change between releases, so only what a command departs from them is held."""
    (defaults,) = map(flatten, pinned["settings"][""])
    for line, points in pinned["settings"].items():
        assert main([*shlex.split(line), "--cfg", "job"]) == 0, line
        printed = yaml.safe_load_all(capsys.readouterr().out)
        for then, now in zip(map(flatten, points), map(flatten, printed), strict=True):
            named = {key: value for key, value in then.items() if value != defaults[key]}
            assert named == {key: now.get(key) for key in named}, line
