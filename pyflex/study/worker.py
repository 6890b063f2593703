"""The worker's end of an executor. It imports nothing heavy until it is set up."""

import ctypes
import os
import pickle
import signal
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from typing import Any

from pyflex import __version__
from pyflex.errors import InputError

SINGLE_THREADED = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

# A process has one engine, so a Dask worker with several threads still does one job at a time.
_one_job = threading.Lock()
_cases: dict[str, Any] = {}
_parcel = b""


def start(parent: int, parcel: bytes, engine: str) -> None:
    """Set up a local worker: Ctrl-C is the parent's to handle, and it never outlives the parent."""
    global _parcel
    _parcel = parcel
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
        import_module("pyflex.study.work")


def call(version: str, token: str, parcel: bytes | None, engine: str, request: bytes) -> Any:
    """Do the pickled job on the pickled case, which is unpacked once for each `token`."""
    if version != __version__:
        raise InputError(f"A worker has pyflex {__version__}, but the run needs {version}.")
    with _one_job:
        from pyflex.engine import load_engine

        load_engine(engine)  # Julia should start before pyarrow is imported.
        if token not in _cases:
            _cases.clear()
            _cases[token] = pickle.loads(parcel or _parcel)
        return perform(_cases[token], *pickle.loads(request))


def perform(case: Any, *arguments: Any) -> Any:
    """Do a job on one thread, so that sums are added in the same order everywhere."""
    from threadpoolctl import threadpool_limits

    from pyflex.study import work

    _return_memory()
    with threadpool_limits(1):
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
