"""Finding Julia. Where a test lets it download, juliapkg is a stand-in that cannot."""

import subprocess
import sys
import threading
from importlib.metadata import version
from unittest.mock import Mock
from urllib.error import URLError

import pytest

from pyflex.engine.jump import runtime, start_errors
from pyflex.errors import EngineError, InputError

OWN_JULIA = ("PYTHON_JULIACALL_EXE", "PYTHON_JULIACALL_PROJECT", "PYTHON_JULIAPKG_EXE")
OLD_OPENSSL = """InitError: could not load library "libcurl.so.4"
/usr/lib/libssl.so.3: version `OPENSSL_3.3.0' not found (required by libcurl.so.4)
Stacktrace:
 [1] dlopen
   @ ./libdl.jl:120
during initialization of module LibCURL_jll"""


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
def juliacall(monkeypatch, tmp_path):
    """The source file of the juliacall that a trial start imports. Empty, it starts well."""
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    source = tmp_path / "juliacall.py"
    source.touch()
    return source


@pytest.fixture
def julia(monkeypatch, juliapkg, juliacall):
    """Each run of Julia gives the next of these (exit code, output, errors)."""

    def answering(*answers):
        run = Mock(side_effect=[subprocess.CompletedProcess([], *answer) for answer in answers])
        monkeypatch.setattr(runtime, "_run", run)
        return run

    return answering


@pytest.fixture
def state(tmp_path):
    """Julia's answer about an environment that has all that is needed, but for the changes."""

    def answer(compiled="true", openssl="false", without="", python_call=None):
        python_call = python_call or version("juliacall")
        (tmp_path / "Project.toml").write_text(f'version = "{python_call}"')
        names = {"Arrow", "HiGHS", "JuMP", "PrecompileTools", "PythonCall"} - {without}
        lines = [f"{name}={tmp_path / 'src' / name}.jl" for name in names]
        lines += ["project=here", f"compiled={compiled}", f"openssl={openssl}"]
        return 0, "\n".join(lines), ""

    return answer


@pytest.fixture
def failing_load(monkeypatch):
    """The message of a start in which loading the packages raises this error."""
    monkeypatch.setattr(runtime, "_prepared", True)
    monkeypatch.setattr(runtime, "_failed_start", None)

    def message(error):
        juliacall = Mock()
        juliacall.Main.seval.side_effect = error
        monkeypatch.setitem(sys.modules, "juliacall", juliacall)
        with pytest.raises(InputError) as caught:
            runtime.start()
        return str(caught.value)

    return message


def refusal():
    with pytest.raises(InputError) as caught:
        runtime.prepare()
    return str(caught.value)


def test_without_julia_the_command_exits_2_says_why_and_names_highs(python, no_julia):
    done = python("-m", "pyflex", "task=doctor", "engine=jump")
    assert (done.returncode, done.stdout) == (2, "")
    assert "could not find Julia" in done.stderr
    assert "PYTHON_JULIAPKG_OFFLINE=yes forbids downloads" in done.stderr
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


def test_only_the_first_use_compiles_and_it_says_so(julia, state, capsys, monkeypatch):
    run = julia(state(compiled="false"), (0, "", ""), state())
    runtime.prepare()
    assert run.call_args.args[1] == "import PyFlex" and "Compiling" in capsys.readouterr().err
    runtime.prepare()
    assert run.call_count == 2
    monkeypatch.setattr(runtime, "_prepared", False)  # as in a later process
    runtime.prepare()
    assert run.call_count == 3 and capsys.readouterr().err == ""


def test_a_missing_package_is_the_users_to_mend_and_a_fault_in_ours_is_not(julia, state):
    julia(state(without="JuMP"))
    assert "JuMP is not installed in here" in refusal()
    julia(state(compiled="false"), (1, "", "UndefVarError: x"))
    with pytest.raises(EngineError, match=r"could not compile.*\nUndefVarError: x"):
        runtime.prepare()


def test_julia_itself_names_a_package_that_an_empty_project_lacks(jump, python, tmp_path):
    from juliacall import CONFIG

    own = {"PYTHON_JULIACALL_EXE": CONFIG["exepath"], "PYTHON_JULIACALL_PROJECT": str(tmp_path)}
    done = python("-m", "pyflex", "task=doctor", "engine=jump", JULIA_LOAD_PATH="@", **own)
    assert done.returncode == 2
    assert f"the package Arrow is not installed in {tmp_path}" in done.stderr


def test_offline_mode_is_blamed_only_where_a_download_would_help(julia, state, monkeypatch):
    julia(*[state(without="PythonCall")] * 3)
    assert "OFFLINE" in refusal()
    with monkeypatch.context() as online:
        online.delenv("PYTHON_JULIAPKG_OFFLINE")
        assert "OFFLINE" not in refusal()
    monkeypatch.setenv("PYTHON_JULIACALL_EXE", "julia")
    monkeypatch.setenv("PYTHON_JULIACALL_PROJECT", "here")
    assert "OFFLINE" not in refusal()


def test_a_python_call_of_another_release_than_juliacall_is_refused(julia, state):
    julia(state(python_call="0.9.1"))
    assert f"needs PythonCall {version('juliacall')}, but here has 0.9.1" in refusal()


@pytest.mark.parametrize(
    ("answer", "cause"),
    [((1, "", "Warning: first\nERROR: second"), "ERROR: second"), ((-9, "", ""), "exit code -9")],
)
def test_a_julia_that_fails_by_itself_gives_its_cause(julia, answer, cause):
    julia(answer)
    message = refusal()
    assert cause in message
    assert "OFFLINE" not in message


def test_a_julia_that_cannot_be_run_is_named(no_julia, monkeypatch, tmp_path):
    monkeypatch.setenv("PYTHON_JULIACALL_EXE", str(tmp_path / "absent"))
    monkeypatch.setenv("PYTHON_JULIACALL_PROJECT", str(tmp_path))
    message = refusal()
    assert "absent cannot be run" in message
    assert "OFFLINE" not in message


@pytest.mark.parametrize(
    "error",
    [
        Exception("entries have empty intersection:\n- the cause"),
        subprocess.CalledProcessError(1, ["script"], stderr="the cause"),
    ],
)
def test_any_other_failure_of_juliapkg_keeps_its_cause(juliapkg, error):
    juliapkg.resolve.side_effect = error
    message = refusal()
    assert "the cause" in message
    assert "OFFLINE" not in message


@pytest.mark.parametrize(("openssl", "too_old"), [((3, 0, 0), True), ((3, 5, 0), False)])
def test_an_openssl_that_rules_out_the_newer_julia_is_named(
    juliapkg, monkeypatch, openssl, too_old
):
    monkeypatch.setattr(start_errors.ssl, "OPENSSL_VERSION_INFO", openssl)
    juliapkg.resolve.side_effect = Exception("could not find Julia ~1.10.3")
    assert ("It must be Julia 1.10" in refusal()) == too_old


def test_an_old_openssl_is_given_as_the_cause_with_its_remedy(failing_load):
    message = failing_load(Exception(OLD_OPENSSL))
    assert "`OPENSSL_3.3.0' not found" in message
    assert "module LibCURL_jll" in message
    assert "a Python with a newer OpenSSL" in message
    assert "OFFLINE" not in message
    assert "libdl.jl" not in message


@pytest.mark.parametrize("risk", [{"compiled": "false"}, {"openssl": "true"}])
def test_a_start_that_would_end_the_process_is_refused(julia, state, juliacall, risk):
    last_words = "version `OPENSSL_3.3.0' not found\nijl_errorf at rtutils.c:77\n"
    juliacall.write_text(f"import os; os.write(2, {last_words.encode()}); os._exit(1)")
    julia(state(**risk))
    message = refusal()
    assert "a Python with a newer OpenSSL" in message
    assert "rtutils" not in message


def test_a_setting_that_juliacall_refuses_is_the_cause_given(julia, state, juliacall):
    juliacall.write_text("raise ValueError('THREADS: expecting an int')")
    julia(state(compiled="false"))
    assert "Julia: ValueError: THREADS: expecting an int" in refusal()


def test_a_cause_that_juliacall_only_prints_is_recovered(failing_load, juliacall):
    juliacall.write_text(f"raise SystemExit({OLD_OPENSSL!r})")
    message = failing_load(Exception("PythonCall.jl did not start properly"))
    assert "`OPENSSL_3.3.0' not found" in message
    assert "a Python with a newer OpenSSL" in message


def test_an_old_libstdcxx_has_a_remedy_of_its_own(failing_load):
    message = failing_load(OSError("libstdc++.so.6: version `GLIBCXX_3.4.32' not found"))
    assert "`import juliacall` before" in message
    assert "OpenSSL" not in message


def test_a_second_start_gives_the_cause_of_the_first(failing_load):
    assert "the first cause" in failing_load(Exception("the first cause"))
    assert "the first cause" in failing_load(Exception("Julia is already running"))


def test_a_julia_without_its_project_is_refused(no_julia, monkeypatch):
    monkeypatch.setenv("PYTHON_JULIACALL_EXE", "julia")
    with pytest.raises(InputError, match="set both"):
        runtime.prepare()


def test_a_start_that_fails_leaves_no_folder(python, no_julia, small_case, tmp_path):
    out = tmp_path / "runs" / "jump"
    system = ("system=folder", f"system.path={small_case}")
    assert python("-m", "pyflex", "engine=jump", *system, f"out={out}").returncode == 2
    assert not out.parent.exists()
