"""Run plans to the end: hand out the jobs that are ready, and store each as it finishes."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack
from dataclasses import dataclass
from graphlib import TopologicalSorter
from pathlib import Path

import pandas as pd

from pyflex.case.model import Case
from pyflex.results.atomic import write_atomic, write_json
from pyflex.results.digests import seal
from pyflex.results.reader import Results
from pyflex.results.store import Output, Store, encode
from pyflex.settings import Settings
from pyflex.study.executors import Pool, open_pool
from pyflex.study.identity import claim
from pyflex.study.jobs import Job, list_jobs
from pyflex.study.plan import Plan
from pyflex.study.summary import summarise

# Told the jobs done, the jobs in all, and what is being worked on.
Watcher = Callable[[int, int, str], None]
POLL_SECONDS = 2.0


@dataclass(frozen=True, eq=False)
class Run:
    """One results folder, and what is to be in it."""

    settings: Settings
    plan: Plan
    out: Path


def run_plan(
    case: Case, settings: Settings, plan: Plan, out: Path, watcher: Watcher | None = None
) -> Results:
    """Fill one results folder, going on from whatever it already holds."""
    return run_plans(case, [Run(settings, plan, out)], watcher)[0]


def run_plans(case: Case, runs: Sequence[Run], watcher: Watcher | None = None) -> list[Results]:
    """Fill several results folders for one case at once, on the first one's executor."""
    began = time.perf_counter()
    with ExitStack() as claims:
        for run in runs:
            claims.enter_context(claim(run.out, run.settings, case, run.plan))
        total = sum(1 for run in runs for _ in list_jobs(run.settings, run.plan))
        todo = [(run, job) for run in runs for job in _unfinished(run)]
        if todo:
            chains = {(run, j.block, j.product, j.step) for run, j in todo if j.step != "start"}
            with open_pool(case, runs[0].settings, max(len(chains), 1)) as pool:
                _drive(pool, todo, total, watcher or (lambda *_: None))
        for run in runs:
            if not (run.out / "summary.json").exists():
                _finish(case, run, began)
            seal(run.out)
    return [Results(run.out) for run in runs]


def _unfinished(run: Run) -> list[Job]:
    """The jobs left to do. Whatever was built on a lost one is forgotten, to be done again."""
    store = Store(run.out)
    needs = {job: job.needs for job in list_jobs(run.settings, run.plan)}
    left: set[Job] = set()
    for job in TopologicalSorter(needs).static_order():
        if left.intersection(needs[job]) or not store.is_done(job):
            left.add(job)
    if left:
        for stale in ("summary.json", "digests.json", "report.html"):
            (run.out / stale).unlink(missing_ok=True)
    for job in left:
        store.forget(job)
    return [job for job in needs if job in left]


def _drive(pool: Pool, todo: list[tuple[Run, Job]], total: int, watcher: Watcher) -> None:
    """Keep every worker busy. Only the jobs in flight are in memory."""
    missing = set(todo)
    graph = TopologicalSorter(
        {(run, job): [(run, n) for n in job.needs if (run, n) in missing] for run, job in todo}
    )
    graph.prepare()
    done = total - len(todo)
    ready: list[tuple[Run, Job]] = []
    running: dict[Future[Output], tuple[Run, Job]] = {}
    watcher(done, total, "starting")
    while graph.is_active():
        ready = sorted([*ready, *graph.get_ready()], key=lambda item: item[1].rank)
        slots = pool.slots()
        while ready and len(running) < slots:
            run, job = ready.pop(0)
            running[pool.submit(run.settings, job, Store(run.out).inputs(job))] = (run, job)
        titles = ", ".join(job.title for _, job in running.values())
        watcher(done, total, titles if slots else "waiting for a worker to join the cluster")
        if not running:
            time.sleep(POLL_SECONDS)
        finished = wait(running, POLL_SECONDS, FIRST_COMPLETED).done
        for future in sorted(finished, key=lambda f: f.cancelled() or f.exception() is not None):
            run, job = running.pop(future)
            Store(run.out).save(job, future.result())
            graph.done((run, job))
            done += 1
    watcher(done, total, "done")


def _finish(case: Case, run: Run, began: float) -> None:
    """Store the case, the plan and, last of all, the summary that marks the run as finished."""
    for name, table in _case_tables(case).items():
        write_atomic(run.out / "case" / f"{name}.parquet", encode(table))
    for name, table in {**run.plan.tables, "days": run.plan.days}.items():
        write_atomic(run.out / "study" / f"{name}.parquet", encode(table))
    records = [(job, Store(run.out).record(job)) for job in list_jobs(run.settings, run.plan)]
    summary = summarise(case, run.settings, run.plan, records)
    write_json(run.out / "summary.json", summary | {"wall_seconds": time.perf_counter() - began})


def _case_tables(case: Case) -> dict[str, pd.DataFrame]:
    tables = {
        "units": case.units.assign(fast=case.fast).reset_index(),
        "offers": case.offers,
        "startups": case.startups,
        "resources": case.resources.reset_index(),
        "services": case.services.reset_index(),
        "storage": case.storage.reset_index(),
    }
    if case.requirements is not None:
        tables["requirements"] = case.requirements.reset_index()
    return tables
