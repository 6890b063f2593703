"""The public names of the Python package."""

import datetime
import subprocess
import sys

import numpy as np
import pytest

import pyflex


def test_every_public_name_is_there():
    assert all(callable(getattr(pyflex, name)) for name in pyflex.__all__)
    assert not hasattr(pyflex, "simulate")


def test_a_plain_script_needs_no_main_guard_hydra_or_julia(small_case, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys, pyflex\n"
        "case = pyflex.load_case('folder', sys.argv[1])\n"
        "settings = pyflex.Settings(task='clear', products=['fo'], study={'days': 1})\n"
        "results = pyflex.run(case, settings)\n"
        "print(len(results.table('da_prices').query('service == \"energy\"')))\n"
        "print({'hydra', 'juliacall'} & sys.modules.keys())\n"
    )
    command = [sys.executable, script, small_case]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (ran.stdout, ran.stderr) == ("24\nset()\n", "")
    assert len(list(tmp_path.glob("runs/*/report.html"))) == 1


def test_settings_take_the_values_that_scripts_have(tmp_path):
    settings = pyflex.Settings(
        study={"start": datetime.date(2020, 7, 6), "days": np.int64(3)},
        market={"fo": {"percentiles": np.array([10, 50, 90])}},
        out=tmp_path,
    )
    assert (settings.study.start, settings.out) == ("2020-07-06", str(tmp_path))
    assert pyflex.Settings(**settings.to_dict()) == settings


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"market": {"fo": {"volume_penality": 1}}}, "Did you mean market.fo.volume_penalty"),
        ({"study": {"days": True}}, "study.days must be a whole number"),
        ({"market": {"ir": {"up_prices": [55]}}}, "one price for each of the 4 steps"),
        ({"market": {"rt": {"commit_window_min": 60}}}, "at least 105"),
        ({"system": {"scale": 0.001}}, "between 0.01 and 100"),
    ],
)
def test_impossible_settings_are_named(settings, message):
    with pytest.raises(pyflex.InputError, match=message):
        pyflex.Settings(**settings)


def test_run_refuses_what_it_cannot_do(small_case):
    case = pyflex.load_case("folder", small_case)
    for arguments, message in (
        (["ercot_like"], "load_case"),
        ([case, {"seed": 1}], "pyflex.Settings"),
        ([case, pyflex.Settings(task="verify")], "task is verify"),
        ([case, pyflex.Settings(system={"scale": 0.1})], "system.scale.*load_case"),
    ):
        with pytest.raises(pyflex.InputError, match=message):
            pyflex.run(*arguments)
