"""File systems without locks, and runs that end before they have stored anything."""

import errno
import os

import pytest

import pyflex
from pyflex.cli.main import main
from pyflex.study.runner import run
from tests.study import small

QUICK = ["task=clear", "study.days=1", "products=[none]", "executor=inline"]


@pytest.mark.parametrize("name", ["ENOLCK", "EOPNOTSUPP", "ENOSYS"])
def test_a_run_goes_on_without_flock(name, small_case, tmp_path, monkeypatch, capsys):
    def flock(*_):
        raise OSError(getattr(errno, name), os.strerror(getattr(errno, name)))

    monkeypatch.setattr("pyflex.report.write_report", lambda _: None)
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)
    (tmp_path / ".lock").touch()  # as a machine that has locks leaves it
    assert main([*small.overrides(small_case, tmp_path), *QUICK]) == 0
    assert pyflex.verify(tmp_path) == []
    assert capsys.readouterr().err.count("Warning: The results folder is not locked") == 1


@pytest.mark.parametrize(
    ("more", "error"),
    [
        ([], pyflex.EngineError),
        (["task=tune"], KeyboardInterrupt),
        (["-m", "seed=0,1"], pyflex.InputError),
    ],
)
def test_a_run_that_stored_nothing_leaves_nothing(
    more, error, small_case, tmp_path, monkeypatch, capsys
):
    def open_pool(*_):
        raise error("no engine")

    monkeypatch.setattr(run, "open_pool", open_pool)
    (tmp_path / "empty").mkdir()
    (tmp_path / "notes.txt").touch()
    for out in (tmp_path / "new" / "deep" / "out", tmp_path / "empty", tmp_path):
        assert main([*small.overrides(small_case, out), *more]) != 0
        assert sorted(path.name for path in tmp_path.rglob("*")) == ["empty", "notes.txt"]
    assert "Finished days are kept" not in capsys.readouterr().err
