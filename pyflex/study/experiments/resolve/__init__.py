"""study=resolve: spend a budget of time, round by round, until the products can be told apart."""

import time
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import pandas as pd

from pyflex.case.model import Case
from pyflex.errors import InputError
from pyflex.results.folder import hold
from pyflex.results.reader import Results
from pyflex.results.store import Store
from pyflex.settings import MOST_DAYS, Settings
from pyflex.statistics.verdict import Comparison
from pyflex.study.experiments.resolve.allocate import next_steps
from pyflex.study.experiments.resolve.design import Design
from pyflex.study.experiments.resolve.progress import Progress
from pyflex.study.experiments.resolve.strata import stratify
from pyflex.study.planning.jobs import Job
from pyflex.study.planning.pairs import headline_pairs
from pyflex.study.runner.executors import Pool, open_pool
from pyflex.study.runner.identity import claim
from pyflex.study.runner.run import Run, Watcher, fill, finish, records_of
from pyflex.study.totals.observations import comparison_of, day_ahead_only_rows, observations


def resolve(case: Case, settings: Settings, out: Path, watcher: Watcher | None = None) -> Results:
    """Fill the folder `out`, going on from whatever it holds."""
    began = time.perf_counter()
    asked = claim(settings, case)
    pairs = headline_pairs(settings)
    if not pairs:
        raise InputError("study=resolve compares products, so products must name at least two.")
    tables = stratify(case, settings)
    first_day = case.forecast.hours[0].normalize()
    budget_min = settings.study.budget_min or 0
    with hold(out, asked), ExitStack() as stack:
        progress = Progress.read(out)
        origin = began - progress.seconds
        so_far = ""

        @cache
        def pool() -> Pool:
            return stack.enter_context(open_pool(case, settings, MOST_DAYS))

        def watch(done: int, total: int, doing: str) -> None:
            progress.seconds = time.perf_counter() - origin
            if watcher is not None:
                spent = f"{progress.seconds / 60:.0f} of {budget_min:g} min"
                watcher(done, total, f"{spent}{so_far}: {doing}")

        while True:
            design = Design.after(settings, tables["strata"], progress.taken_steps)
            run = Run(settings, design.plan(first_day, tables), out)
            rows = day_ahead_only = pd.DataFrame()
            if progress.taken:
                try:
                    fill([run], lambda _: pool(), watch)
                finally:
                    progress.write(out)
                records = records_of(run)
                rows = observations(settings, run.plan, records)
                day_ahead_only = day_ahead_only_rows(settings, run.plan, records)
                so_far = _describe(comparison_of(rows, pairs[0], settings, day_ahead_only))
            if progress.taken == len(progress.steps):
                steps = next_steps(design, rows, day_ahead_only, progress.work)
                if steps is None:
                    ending = "verdict"
                    break
                progress.steps += steps
            count = progress.affordable(60 * budget_min)
            if count == progress.taken:
                ending = "budget" if count < len(progress.steps) else "exhausted"
                break
            Store(out).reopen()
            progress.taken = count
            progress.write(out)

        for block in run.plan.blocks:  # A day may have been only cleared before it was simulated.
            for product in settings.products:
                Store(out).remove(Job("screen", block, 0, product))
        if not (out / "summary.json").exists():
            asked.write(out)  # with the latest budget
        record = {"stopped_at": ending, "minutes": progress.seconds / 60}
        finish(case, run, began, {"resolve": record})
    return Results(out)


def _describe(found: Comparison) -> str:
    """The difference, half its interval and the error bound from the MIP gap, as shares of cost."""
    margin = found.difference.margin()
    if not found.cost or pd.isna(margin):
        return ""
    cost = abs(found.cost)
    difference = found.difference.value / cost
    return (
        f", {'-'.join(found.pair)} {difference:+.3%} ± {margin / cost:.3%} ± {found.gap / cost:.3%}"
    )
