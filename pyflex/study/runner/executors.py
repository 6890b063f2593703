"""Where jobs are done: in local processes, on a Dask cluster, or in this process."""

import os
import pickle
import shutil
import tempfile
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyflex import __version__
from pyflex.case.model import Case
from pyflex.errors import EngineError, InputError
from pyflex.results.store import Inputs, Output
from pyflex.settings import Settings
from pyflex.study.planning.jobs import Job
from pyflex.study.runner import worker

CONNECT_SECONDS = 10
Post = Callable[[str], None]


@dataclass(frozen=True)
class Pool:
    """Workers that hold the case. `slots` says how many there are just now.

    A job is submitted with a function that is told where its long solves stand: at each `poll`,
    or as they go if the job is done in this process.
    """

    submit: Callable[[Settings, Job, Inputs, Post], Future[Output]]
    slots: Callable[[], int]
    poll: Callable[[], None] = lambda: None


def open_pool(case: Case, settings: Settings, most: int) -> AbstractContextManager[Pool]:
    """The executor that the settings name, with no more than `most` local processes."""
    if settings.executor.name == "dask":
        return _dask(case, str(settings.executor.address))
    if settings.engine == "jump":
        from pyflex.engine.jump.runtime import prepare

        prepare()  # once, rather than in every worker
    if settings.executor.name == "inline":
        return _inline(case)
    return _local(case, settings, most)


def _remote(
    submit: Callable[..., Future[Output]],
    parcel: Any,
    slots: Callable[[], int],
    standings: Callable[[], dict[str, str]],
    token: str,
) -> Pool:
    posts: dict[str, Post] = {}

    def send(settings: Settings, job: Job, inputs: Inputs, post: Post) -> Future[Output]:
        request, key = pickle.dumps((settings, job, inputs)), uuid.uuid4().hex
        posts[key] = post
        future = submit(worker.call, __version__, token, parcel, settings.engine, request, key)
        future.add_done_callback(lambda _: posts.pop(key))
        return future

    def poll() -> None:
        for key, standing in standings().items():
            if post := posts.get(key):
                post(standing)

    return Pool(send, slots, poll)


@contextmanager
def _inline(case: Case) -> Iterator[Pool]:
    def submit(settings: Settings, job: Job, inputs: Inputs, post: Post) -> Future[Output]:
        future: Future[Output] = Future()
        future.set_result(worker.perform(case, post, settings, job, inputs))
        return future

    yield Pool(submit, lambda: 1)


@contextmanager
def _local(case: Case, settings: Settings, most: int) -> Iterator[Pool]:
    # loky starts workers without importing __main__, so a user's script needs no guard.
    import loky

    count = min(settings.workers or loky.cpu_count(), most)
    board = Path(tempfile.mkdtemp(prefix="pyflex-"))
    executor = loky.ProcessPoolExecutor(
        count,
        initializer=worker.start,
        initargs=(os.getpid(), pickle.dumps(case), settings.engine, board),
        # loky would take a large problem for a leak, and restart the worker with a warning.
        env=worker.SINGLE_THREADED | {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"},
    )

    def standings() -> dict[str, str]:
        return {file.name: file.read_text() for file in board.glob("*")}

    try:
        yield _remote(executor.submit, None, lambda: count, standings, "local")
    except BrokenExecutor as error:
        raise EngineError(
            "A worker process died. If memory ran out, use fewer `workers`."
        ) from error
    finally:
        executor.shutdown(kill_workers=True)
        shutil.rmtree(board, ignore_errors=True)


@contextmanager
def _dask(case: Case, address: str) -> Iterator[Pool]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "executor=dask needs Dask. Install it with: pip install distributed"
        ) from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"executor.address: no Dask scheduler at {address}: {error}") from None

    jobs: dict[str, Future[Output] | None] = {}  # each worker's latest

    def slots() -> int:
        nonlocal jobs
        try:
            jobs = {name: jobs.get(name) for name in client.nthreads()}
        except (OSError, RuntimeError) as error:
            raise EngineError(f"The Dask scheduler at {address} was lost.") from error
        return len(jobs)

    def submit(*call: Any) -> Future[Output]:
        # Left to itself, Dask queues jobs on the worker that already holds the case.
        idle = min(jobs, key=lambda name: (job := jobs[name]) is not None and not job.done())
        executor = client.get_executor(pure=False, workers=[idle], allow_other_workers=True)
        jobs[idle] = future = executor.submit(*call)
        return future

    def on_workers(function: Callable[..., Any], *arguments: Any) -> Iterable[Any]:
        """The answers of those that are alive."""
        with suppress(OSError, RuntimeError):
            answers = client.run(function, *arguments, on_error="ignore")
            return answers.values()
        return ()

    def standings() -> dict[str, str]:
        return {key: text for each in on_workers(worker.standings) for key, text in each.items()}

    token = uuid.uuid4().hex
    with client:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # Unlike scattered data, a task's result is made again when its worker dies.
            parcel = client.submit(bytes, pickle.dumps(case), pure=False)
        try:
            yield _remote(submit, parcel, slots, standings, token)
        except (distributed.KilledWorker, CancelledError) as error:
            raise EngineError(f"The Dask cluster at {address} lost a job: {error!r}") from error
        finally:
            on_workers(worker.stop, token)
