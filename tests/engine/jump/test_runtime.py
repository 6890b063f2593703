"""Finding Julia. Where a test lets it download, juliapkg is a stand-in that cannot."""

import subprocess
import sys
import threading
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
    monkeypatch.setattr(runtime, "_prepared", False)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PYTHON_JULIAPKG_PROJECT", str(tmp_path / "project"))


@pytest.fixture
def juliapkg(monkeypatch, no_julia):
    """Online, with nothing installed."""
    stand_in = Mock(spec=["resolve", "offline", "executable", "project", "all_julia_versions"])
    stand_in.resolve.side_effect = lambda dry_run=False: not dry_run
    stand_in.offline.return_value = False
    monkeypatch.setitem(sys.modules, "juliapkg", stand_in)
    monkeypatch.setitem(sys.modules, "juliapkg.install_julia", stand_in)
    return stand_in


@pytest.fixture
def julia(monkeypatch, juliapkg):
    """Each run of Julia gives the next of these (exit code, output, errors)."""

    def answering(*answers):
        run = Mock(side_effect=[subprocess.CompletedProcess([], *answer) for answer in answers])
        monkeypatch.setattr(runtime, "_run", run)
        return run

    return answering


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
    runtime._installed()
    juliapkg.resolve.assert_called_with()


def test_a_download_site_that_cannot_be_reached_is_the_reason_given(juliapkg):
    juliapkg.all_julia_versions.side_effect = URLError("no route")
    with pytest.raises(InputError, match=r"(?s)cannot be downloaded.*no route.*engine=highs"):
        runtime.prepare()
    juliapkg.resolve.assert_called_once_with(dry_run=True)


def test_a_download_site_that_never_answers_is_not_waited_for(juliapkg, monkeypatch):
    over = threading.Event()
    juliapkg.all_julia_versions.side_effect = over.wait
    monkeypatch.setattr(runtime, "DOWNLOAD_ANSWER_SECONDS", 0.01)
    with pytest.raises(InputError, match="no answer"):
        runtime.prepare()
    over.set()


def test_packages_that_do_not_install_are_reported_without_the_script(juliapkg):
    juliapkg.resolve.side_effect = [False, subprocess.CalledProcessError(1, ["Pkg.add"])]
    with pytest.raises(InputError, match="could not install its packages") as caught:
        runtime.prepare()
    assert "Pkg.add" not in str(caught.value)


def test_only_the_first_use_compiles_and_it_says_so(julia, capsys, monkeypatch):
    run = julia((0, "", ""), (0, "", ""), (0, "compiled", ""))
    runtime.prepare()
    assert run.call_args.args[1] == "import PyFlex" and "Compiling" in capsys.readouterr().err
    runtime.prepare()
    assert run.call_count == 2
    monkeypatch.setattr(runtime, "_prepared", False)  # as in a later process
    runtime.prepare()
    assert run.call_count == 3 and capsys.readouterr().err == ""


def test_a_missing_package_is_the_users_to_mend_and_a_fault_in_ours_is_not(julia):
    julia((1, "", "the package JuMP is not in Project.toml\n"))
    with pytest.raises(InputError, match="JuMP is not in"):
        runtime.prepare()
    julia((0, "", ""), (1, "", "UndefVarError: x"))
    with pytest.raises(EngineError, match=r"could not compile.*\nUndefVarError: x"):
        runtime.prepare()


def test_a_julia_without_its_project_is_refused(no_julia, monkeypatch):
    monkeypatch.setenv("PYTHON_JULIACALL_EXE", "julia")
    with pytest.raises(InputError, match="set both"):
        runtime.prepare()


def test_a_start_that_fails_leaves_no_folder(python, no_julia, small_case, tmp_path):
    out = tmp_path / "runs" / "jump"
    system = ("system=folder", f"system.path={small_case}")
    assert python("-m", "pyflex", "engine=jump", *system, f"out={out}").returncode == 2
    assert not out.parent.exists()
