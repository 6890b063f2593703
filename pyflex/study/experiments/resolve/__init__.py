"""study=resolve: spend a budget of time, round by round, until the products can be told apart."""

import time
from contextlib import ExitStack
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path

import pandas as pd

from pyflex.case.model import Case
from pyflex.errors import InputError
from pyflex.results.folder import hold
from pyflex.results.formats import read_record, write_record
from pyflex.results.reader import Results
from pyflex.results.store import Store
from pyflex.settings import MOST_DAYS, Settings
from pyflex.statistics.verdict import Comparison
from pyflex.study.experiments.resolve.allocate import next_steps
from pyflex.study.experiments.resolve.design import Design, Step
from pyflex.study.experiments.resolve.strata import stratify
from pyflex.study.planning.jobs import Job
from pyflex.study.planning.pairs import headline_pairs
from pyflex.study.runner.executors import Pool, open_pool
from pyflex.study.runner.identity import claim
from pyflex.study.runner.run import Run, Watcher, fill, finish, records_of
from pyflex.study.totals.observations import comparison_of, observations, screenings

_FILE = Path("progress", "resolve")


@dataclass
class Ledger:
    """The steps so far planned, of which the first `taken` are done or under way."""

    steps: list[Step] = field(default_factory=list)
    taken: int = 0
    seconds: float = 0.0

    @classmethod
    def read(cls, out: Path) -> "Ledger":
        if not (out / _FILE).exists():
            return cls()
        record = read_record(out / _FILE, "steps", "taken", "seconds")
        return cls([Step(*step) for step in record["steps"]], record["taken"], record["seconds"])

    @property
    def work(self) -> float:
        return sum(step.work for step in self.steps[: self.taken])

    def affordable(self, budget_s: float) -> int:
        """How many of the steps can be taken, at the pace so far. The first round always is."""
        if not self.taken:
            return len(self.steps)
        left, count = (budget_s / max(self.seconds, 1e-9) - 1) * self.work, self.taken
        while count < len(self.steps) and (left := left - self.steps[count].work) >= 0:
            count += 1
        return count


def resolve(case: Case, settings: Settings, out: Path, watcher: Watcher | None = None) -> Results:
    """Fill the folder `out`, going on from whatever it holds."""
    began, asked = time.perf_counter(), claim(settings, case)
    if not (pairs := headline_pairs(settings)):
        raise InputError("study=resolve compares products, so products must name at least two.")
    tables, first_day = stratify(case, settings), case.forecast.hours[0].normalize()
    with hold(out, asked), ExitStack() as stack:
        ledger = Ledger.read(out)
        origin, budget_s = began - ledger.seconds, 60 * (settings.study.budget_min or 0)

        @cache
        def pool() -> Pool:
            return stack.enter_context(open_pool(case, settings, MOST_DAYS))

        def watch(done: int, total: int, doing: str) -> None:
            ledger.seconds = time.perf_counter() - origin
            if watcher is not None:
                watcher(
                    done,
                    total,
                    f"{ledger.seconds / 60:.0f} of {budget_s / 60:g} min{standing}: {doing}",
                )

        standing, ending = "", ""
        while not ending:
            design = Design.after(settings, tables["strata"], ledger.steps[: ledger.taken])
            run = Run(settings, design.plan(first_day, tables), out)
            rows = screened = pd.DataFrame()
            if ledger.taken:
                try:
                    fill([run], lambda _: pool(), watch)
                finally:
                    write_record(out / _FILE, asdict(ledger))
                records = records_of(run)
                rows = observations(settings, run.plan, records)
                screened = screenings(settings, run.plan, records)
                standing = _standing(comparison_of(rows, pairs[0], settings, screened))
            if ledger.taken == len(ledger.steps):
                if (steps := next_steps(design, rows, screened, ledger.work)) is None:
                    ending = "verdict"
                    continue
                ledger.steps += steps
            if (count := ledger.affordable(budget_s)) == ledger.taken:
                ending = "budget" if count < len(ledger.steps) else "exhausted"
                continue
            Store(out).reopen()
            ledger.taken = count
            write_record(out / _FILE, asdict(ledger))
        for block in run.plan.blocks:  # A day may have been screened before it was simulated.
            for product in settings.products:
                Store(out).remove(Job("screen", block, 0, product))
        if not (out / "summary.json").exists():
            asked.write(out)  # with the latest budget
        record = {"stopped_at": ending, "minutes": ledger.seconds / 60}
        finish(case, run, began, {"resolve": record})
    return Results(out)


def _standing(found: Comparison) -> str:
    if not found.cost or not (margin := found.difference.margin()) >= 0:
        return ""
    usd, margin, gap = (
        each / abs(found.cost) for each in (found.difference.value, margin, found.gap)
    )
    return f", {'-'.join(found.pair)} {usd:+.3%} ± {margin:.3%} ± {gap:.3%}"
