"""Run plans to the end: hand out the jobs that are ready, and store each as it finishes."""

import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

import pandas as pd

from pyflex.case.costs import offers_in_force
from pyflex.case.error_scenarios import ErrorScenarios
from pyflex.case.model import Case
from pyflex.case.network import NO_LIMITS
from pyflex.errors import Notice
from pyflex.network.sites import security
from pyflex.results.folder import hold
from pyflex.results.reader import Results
from pyflex.results.schema import columns_of
from pyflex.results.store import Inputs, Output, Store
from pyflex.settings import Settings
from pyflex.settlement.custom_files import source_of
from pyflex.study.planning.jobs import Job, list_jobs
from pyflex.study.planning.plan import Plan, clearing_hours
from pyflex.study.runner.executors import Pool, open_pool
from pyflex.study.runner.identity import claim
from pyflex.study.totals.observations import (
    Records,
    day_ahead_only_rows,
    observations,
)
from pyflex.study.totals.summary import summarise

# Told the jobs done, the jobs in all, and what is being worked on.
Watcher = Callable[[int, int, str], None]
POLL_SECONDS = 1.0


@dataclass(frozen=True, eq=False)
class Run:
    """One results folder, and what is to be in it."""

    settings: Settings
    plan: Plan
    out: Path


def run_plan(
    case: Case, settings: Settings, plan: Plan, out: Path, watcher: Watcher | None = None
) -> Results:
    """Fill one results folder, going on from whatever it holds."""
    return run_plans(case, [Run(settings, plan, out)], watcher)[0]


def run_plans(case: Case, runs: Sequence[Run], watcher: Watcher | None = None) -> list[Results]:
    """Fill several results folders for one case at once, on the first one's executor."""
    began = time.perf_counter()
    with ExitStack() as claims:
        for run in runs:
            claims.enter_context(hold(run.out, claim(run.settings, case, run.plan)))
        fill(
            runs,
            lambda most: claims.enter_context(open_pool(case, runs[0].settings, most)),
            watcher,
        )
        for run in runs:
            finish(case, run, began)
    return [Results(run.out) for run in runs]


def fill(runs: Sequence[Run], pool: Callable[[int], Pool], watcher: Watcher | None) -> None:
    """Do the jobs that some held folders lack. `pool` is told how many can be done at once."""
    total = sum(1 for run in runs for _ in list_jobs(run.settings, run.plan))
    if todo := [(run, job) for run in runs for job in _unfinished(run)]:
        chains = {(run, j.block, j.product, j.step, j.draw) for run, j in todo if j.step != "start"}
        _drive(pool(max(len(chains), 1)), todo, total, watcher or (lambda *_: None))


def records_of(run: Run) -> Records:
    store = Store(run.out)
    return [(job, store.record(job)) for job in list_jobs(run.settings, run.plan)]


def _unfinished(run: Run) -> list[Job]:
    """The jobs left to do. Whatever was built on a lost one is forgotten, to be done again."""
    store = Store(run.out)
    needs = {job: job.needs for job in list_jobs(run.settings, run.plan)}
    left: set[Job] = set()
    for job in TopologicalSorter(needs).static_order():
        if left.intersection(needs[job]) or not store.is_done(job) or _is_too_loose(store, job):
            left.add(job)
    if left or not store.is_closed():
        if (run.out / "summary.json").exists():
            message = f"Files in {run.out} are missing or have changed, and are made again."
            warnings.warn(message, Notice, stacklevel=1)
        store.reopen()
    for job in sorted(left, key=lambda job: -job.rank):  # so that none outlives what it needs
        store.forget(job)
    return [job for job in needs if job in left]


def _is_too_loose(store: Store, job: Job) -> bool:
    return job.gap is not None and store.record(job)["totals"]["da_gap_asked"] > job.gap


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
    doing: dict[tuple[Run, Job], str] = {}

    def post(item: tuple[Run, Job], status: str) -> None:
        _, job = item
        doing[item] = f"{job.title} ({status})" if status else job.title
        watcher(done, total, ", ".join(doing.values()))

    watcher(done, total, "starting")
    while graph.is_active():
        ready = sorted([*ready, *graph.get_ready()], key=lambda item: item[1].rank)
        slots = pool.slots()
        while ready and len(running) < slots:
            run, job = ready.pop(0)
            tell = partial(post, (run, job))
            tell("")
            running[pool.submit(run.settings, job, _inputs(run, job), tell)] = (run, job)
        titles = ", ".join(doing.values())
        watcher(done, total, titles if slots else "waiting for a worker to join the cluster")
        if not running:
            time.sleep(POLL_SECONDS)
        finished = wait(running, POLL_SECONDS, FIRST_COMPLETED).done
        if not finished:
            pool.poll()
        for future in sorted(finished, key=lambda f: f.cancelled() or f.exception() is not None):
            run, job = running.pop(future)
            Store(run.out).save(job, future.result())
            graph.done((run, job))
            del doing[run, job]
            done += 1
    watcher(done, total, "done")


def _inputs(run: Run, job: Job) -> Inputs:
    return replace(Store(run.out).inputs(job), settlement=source_of(run.settings, job.product))


def finish(case: Case, run: Run, began: float, more: Mapping[str, Any] | None = None) -> None:
    """Close a filled folder, unless it is closed. `more` goes into its summary."""
    if (run.out / "summary.json").exists():
        return
    tables = {f"case/{name}": table for name, table in _case_tables(case, run.plan).items()}
    if case.network is not None and security(case, run.settings.market) != NO_LIMITS:
        tables |= {f"case/{name}": table for name, table in case.network.tables().items()}
    tables |= {f"study/{name}": t for name, t in {**run.plan.tables, "days": run.plan.days}.items()}
    records = records_of(run)
    tables |= _sample_tables(run, records)
    summary = summarise(case, run.settings, run.plan, records) | dict(more or {})
    Store(run.out).close(tables, summary | {"wall_seconds": time.perf_counter() - began})


def _sample_tables(run: Run, records: Records) -> dict[str, pd.DataFrame]:
    """The replays and the day-ahead-only sample, as far as the run has any."""
    simulated = observations(run.settings, run.plan, records)
    day_ahead_only = day_ahead_only_rows(run.settings, run.plan, records)
    samples = {
        "study/replays": simulated[simulated.draw > 0],
        "study/screened": day_ahead_only[day_ahead_only.draw == 0],
        "study/screened_replays": day_ahead_only[day_ahead_only.draw > 0],
    }
    tables = {}
    for name, rows in samples.items():
        if len(rows):
            tables[name] = rows[[column.name for column in columns_of(name)]]
        else:  # Every day that once was only cleared may have been simulated since.
            (run.out / f"{name}.parquet").unlink(missing_ok=True)
    return tables


def _case_tables(case: Case, plan: Plan) -> dict[str, pd.DataFrame]:
    """Of offers that change with time, those of the case's first hour and of the days that ran."""
    hours = case.forecast.hours[:1]
    if "time" in case.offers:
        hours = hours.append([clearing_hours(case, day) for day in plan.days.day])
    tables = {
        "units": case.units.assign(fast=case.fast).reset_index(),
        "offers": offers_in_force(case, hours),
        "startups": case.startups,
        "resources": case.resources.reset_index(),
        "services": case.services.reset_index(),
        "storage": case.storage.reset_index(),
    }
    if case.requirements is not None:
        tables["requirements"] = case.requirements.reset_index()
    if case.fuel_prices is not None:
        tables["fuel_prices"] = case.fuel_prices.reset_index()
    if case.outages is not None:
        tables["outages"] = case.outages
    if case.bids is not None:
        tables["bids"] = case.bids
    if case.traders is not None:
        tables["traders"] = case.traders.reset_index()
    if case.service_curves is not None:
        tables["service_curves"] = case.service_curves
    if isinstance(case.forecast, ErrorScenarios):
        tables["errors"] = case.forecast.statistics.reset_index()
    if case.stated_strikes is not None:
        tables["stated_strikes"] = case.stated_strikes.reset_index()
    return tables
