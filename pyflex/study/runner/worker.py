"""The worker's end of an executor. It imports nothing heavy until it is set up."""

import ctypes
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from pyflex import __version__
from pyflex.errors import InputError

LONG_SOLVE_SECONDS = 3.0
SINGLE_THREADED = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

# A process has one engine, so a Dask worker with several threads still does one job at a time.
_one_job = threading.Lock()
_cases: dict[str, Any] = {}
_parcel = b""
# Where each job's long solve stands, by the job's key, until the job ends. A local worker writes
# that to a file in `_board`. On a cluster, the command asks for it.
_standings: dict[str, str] = {}
_board: Path | None = None
_stopped: set[str] = set()


class Stopped(Exception):
    """The run that this job belongs to has ended."""


def start(parent: int, parcel: bytes, engine: str, board: Path) -> None:
    """Set up a local worker: Ctrl-C is the parent's to handle, and it never outlives the parent."""
    global _parcel, _board
    _parcel, _board = parcel, board
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)  # HiGHS prints the odd line even when told to be quiet.
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()
    # A worker that must wait for its first job gets ready meanwhile. If Julia does not start, that
    # job tries again, and can report why.
    if engine == "jump":
        import_module("pyflex.engine.jump.runtime").take_as_prepared()
    with suppress(InputError):
        import_module("pyflex.engine").load_engine(engine)
        import_module("pyflex.study.runner.work")


def call(
    version: str, token: str, parcel: bytes | None, engine: str, request: bytes, key: str
) -> Any:
    """Do the pickled job on the pickled case, which is unpacked once for each `token`."""
    if version != __version__:
        raise InputError(f"A worker has pyflex {__version__}, but the run needs {version}.")
    with _one_job:
        from pyflex.engine import load_engine

        load_engine(engine)  # Julia should start before pyarrow is imported.
        if token not in _cases:
            _cases.clear()
            _cases[token] = pickle.loads(parcel or _parcel)

        def post(standing: str) -> None:
            if token in _stopped:
                raise Stopped
            if _board and standing != _standings.get(key, ""):
                with suppress(OSError):
                    (_board / key).write_text(standing)
            _standings[key] = standing

        try:
            return perform(_cases[token], post, *pickle.loads(request))
        finally:
            _standings.pop(key, None)


def standings() -> dict[str, str]:
    return dict(_standings)


def stop(token: str) -> None:
    """End the jobs of a run. Dask cannot stop a task that has begun."""
    _stopped.add(token)


def perform(case: Any, post: Callable[[str], None], *arguments: Any) -> Any:
    """Do a job on one thread, so that sums are added in the same order everywhere. `post` is told
    where a long solve stands, or nothing in a short one."""
    from threadpoolctl import threadpool_limits

    from pyflex.engine import progress
    from pyflex.study.runner import work

    def hear(standing: progress.Progress) -> None:
        post(str(standing) if standing.seconds >= LONG_SOLVE_SECONDS else "")

    _return_memory()
    with threadpool_limits(1), progress.listening(progress.search_callback, hear):
        return work.perform(case, *arguments)


def _return_memory() -> None:
    """glibc keeps what a solver frees, in pieces, so that a long run's memory would creep up."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _exit_with(parent: int) -> None:
    import psutil

    try:
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    except psutil.NoSuchProcess:
        pass
    os._exit(1)
