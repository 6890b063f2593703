"""However a run is stopped, the same command ends with the results of an unbroken one."""

import errno
import itertools
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

import pyflex
from pyflex.cli.main import main
from pyflex.study.runner import work
from tests.study import small


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def records(out):
    return {path.name: path.stat().st_mtime_ns for path in out.glob("progress/*.json")}


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def under_way(case, out):
    """The command and its workers, once it has stored one more step."""
    before = len(records(out))
    command = [sys.executable, "-m", "pyflex", *small.overrides(case, out), "workers=2"]
    with subprocess.Popen(
        command,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A shell's background job would hand down an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            wait_until(lambda: len(records(out)) > before or process.poll() is not None)
            assert process.poll() is None, process.stderr.read()
            children = psutil.Process(process.pid).children()
            workers = [child for child in children if "--process-name" in child.cmdline()]
            assert workers
            yield process, workers
            wait_until(lambda: all(map(has_ended, workers)))
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)


STOPS = {
    "Ctrl-C": (lambda run, _: os.killpg(run.pid, signal.SIGINT), 130, "Stopped."),
    "SIGTERM": (lambda run, _: os.killpg(run.pid, signal.SIGTERM), 130, "Stopped."),
    "dead worker": (lambda _, workers: workers[0].kill(), 1, "A worker process died"),
    "kill -9": (lambda run, _: run.kill(), -9, None),
}


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_a_run_stopped_in_every_way_ends_with_the_same_results(small_case, small_run, tmp_path):
    kept = {}
    for how, (stop, code, message) in STOPS.items():
        with under_way(small_case, tmp_path) as (process, workers):
            stop(process, workers)
            errors = process.communicate(timeout=300)[1]
        assert process.returncode == code, how
        if message:
            assert message in errors and "the same command goes on" in errors, how
            assert "Traceback" not in errors, how
        with pytest.raises(pyflex.InputError, match="not finished"):
            pyflex.Results(tmp_path)
        kept = records(tmp_path) | kept

    small.run(small_case, tmp_path)
    assert kept.items() <= records(tmp_path).items()
    small.assert_same_results(tmp_path, small_run)


@pytest.mark.slow
def test_a_full_disk_loses_nothing(small_case, tmp_path, monkeypatch, capsys):
    """The disk fills at each of the first files, within jobs, and at the summary."""
    out = tmp_path / "out"
    command = [*small.overrides(small_case, out), "executor=inline", "task=clear"]
    for files_that_fit in (0, 1, 9, 30, None):
        room = itertools.islice(itertools.count(), files_that_fit)

        def fsync(_, room=room):
            if next(room, None) is None or (out / ".summary.json.partial").exists():
                raise OSError(errno.ENOSPC, "No space left on device")

        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", fsync)
            assert main(command) == 1
        errors = capsys.readouterr().err
        assert "No space left on device" in errors and str(out) in errors
        assert not list(tmp_path.rglob("*.partial"))
    for folder in (out, tmp_path / "unbroken"):
        small.run(small_case, folder, task="clear")
    small.assert_same_results(out, tmp_path / "unbroken")


@pytest.mark.parametrize(
    ("damaged", "redone"),
    [
        (None, set()),
        ("rt_prices.parquet/ir-2021-03-02.parquet", {"ir-2021-03-02-rt"}),
        (
            "da_prices.parquet/fo-2021-03-02.parquet",  # the first day's real time looks into it
            {"fo-2021-03-02-da", "fo-2021-03-01-rt", "fo-2021-03-02-rt"},
        ),
    ],
)
def test_only_a_cut_file_and_what_was_built_on_it_is_redone(
    damaged, redone, small_case, small_run, tmp_path, monkeypatch
):
    out = shutil.copytree(small_run, tmp_path / "out")
    if damaged:
        os.truncate(out / damaged, 100)
    done, perform = set(), work.perform

    def spy(case, settings, job, inputs):
        done.add(job.name)
        return perform(case, settings, job, inputs)

    monkeypatch.setattr(work, "perform", spy)
    small.run(small_case, out)
    assert done == redone
    small.assert_same_results(out, small_run)
