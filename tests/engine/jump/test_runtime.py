"""Finding Julia. Where a test lets it download, juliapkg is a stand-in that cannot."""

import subprocess
import sys
import threading
from types import SimpleNamespace
from unittest.mock import Mock
from urllib.error import URLError

import pytest

from pyflex.engine.jump import runtime
from pyflex.errors import EngineError, InputError

OWN_JULIA = ("PYTHON_JULIACALL_EXE", "PYTHON_JULIACALL_PROJECT", "PYTHON_JULIAPKG_EXE")


@pytest.fixture
def no_julia(monkeypatch, tmp_path):
    for name in OWN_JULIA:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PYTHON_JULIAPKG_PROJECT", str(tmp_path / "project"))


@pytest.fixture
def juliapkg(monkeypatch, no_julia):
    """Online, with nothing installed."""
    stand_in = Mock(spec=["resolve", "offline", "all_julia_versions"])
    stand_in.resolve.side_effect = lambda dry_run=False: not dry_run
    stand_in.offline.return_value = False
    monkeypatch.setitem(sys.modules, "juliapkg", stand_in)
    monkeypatch.setitem(sys.modules, "juliapkg.install_julia", stand_in)
    return stand_in


@pytest.fixture
def juliacall(monkeypatch, juliapkg):
    class JuliaError(Exception):
        pass

    stand_in = SimpleNamespace(Main=Mock(), Base=Mock(), JuliaError=JuliaError)
    monkeypatch.setitem(sys.modules, "juliacall", stand_in)
    monkeypatch.setenv("PYTHON_JULIACALL_THREADS", "1")
    monkeypatch.setenv("PYTHON_JULIACALL_STARTUP_FILE", "no")
    return stand_in


def test_without_julia_the_command_exits_2_says_why_and_names_highs(python, no_julia):
    done = python("-m", "pyflex", "task=doctor", "engine=jump")
    assert (done.returncode, done.stdout) == (2, "")
    assert "could not find Julia" in done.stderr
    assert "engine=highs" in done.stderr
    assert "pyflex/juliapkg.json" in done.stderr.replace("\\", "/")  # juliapkg found our file
    assert "Traceback" not in done.stderr


def test_julia_can_start_before_pyarrow_or_highspy_is_imported(python):
    done = python("-c", "import sys, pyflex.engine.jump, pyflex.engine.doctor; print(*sys.modules)")
    assert "pyflex.engine.jump" in done.stdout.split()
    assert not {"pyarrow", "highspy", "juliacall", "juliapkg"} & set(done.stdout.split())


def test_the_first_use_installs_what_is_missing(juliapkg):
    runtime.install()
    juliapkg.resolve.assert_called_with()


def test_a_download_site_that_cannot_be_reached_is_the_reason_given(juliapkg):
    juliapkg.all_julia_versions.side_effect = URLError("no route")
    with pytest.raises(InputError, match=r"(?s)cannot be downloaded.*no route.*engine=highs"):
        runtime.install()
    juliapkg.resolve.assert_called_once_with(dry_run=True)


def test_a_download_site_that_never_answers_is_not_waited_for(juliapkg, monkeypatch):
    over = threading.Event()
    juliapkg.all_julia_versions.side_effect = over.wait
    monkeypatch.setattr(runtime, "DOWNLOAD_ANSWER_SECONDS", 0.01)
    with pytest.raises(InputError, match="no answer"):
        runtime.install()
    over.set()


def test_packages_that_do_not_install_are_reported_without_the_script(juliapkg):
    juliapkg.resolve.side_effect = [False, subprocess.CalledProcessError(1, ["Pkg.add"])]
    with pytest.raises(InputError, match="could not install its packages") as caught:
        runtime.install()
    assert "Pkg.add" not in str(caught.value)


def test_starting_includes_the_package(juliacall):
    runtime.start()
    source = runtime.package_folder() / "src" / "PyFlex.jl"
    assert source.is_file()
    juliacall.Base.include.assert_called_once_with(juliacall.Main, str(source))


def test_a_missing_package_is_the_users_to_mend_and_a_fault_in_ours_is_not(juliacall):
    juliacall.Base.include.side_effect = juliacall.JuliaError("UndefVarError: x")
    with pytest.raises(EngineError, match=r"PyFlex\.jl: UndefVarError: x"):
        runtime.start()
    juliacall.Main.seval.side_effect = juliacall.JuliaError("Package JuMP not found\nStacktrace")
    with pytest.raises(InputError, match="Package JuMP not found"):
        runtime.start()
