"""Each candidate's run on each sample of weeks, as an ordinary results folder."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from pyflex.case.model import Case
from pyflex.results.folder import hold
from pyflex.results.store import Output, Store
from pyflex.settings import Settings, changed
from pyflex.statistics.gain import per_day
from pyflex.study.experiments.tune.score import TOTALS, daily_totals
from pyflex.study.experiments.tune.search import Tuned
from pyflex.study.planning.jobs import Job
from pyflex.study.planning.plan import Plan
from pyflex.study.runner.identity import claim
from pyflex.study.runner.run import Run, Watcher, run_plans


@dataclass
class Trials:
    """Candidates are numbered as they are first tried. A finished trial is read, not run again."""

    case: Case
    settings: Settings
    plans: dict[str, Plan]
    out: Path
    watcher: Watcher | None
    numbers: dict[Tuned, int] = field(default_factory=dict)
    days: dict[tuple[str, Tuned], pd.DataFrame] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def costs(self, sample: str, candidates: list[Tuned]) -> list[float]:
        """Run the candidates side by side, and give each one's cost a day."""
        for rules in candidates:
            self.numbers.setdefault(rules, len(self.numbers))
        runs = [self._run(sample, rules) for rules in candidates]
        first = Store(self.out / self._folder(sample, self.settings.market.fo))
        for run in runs:
            self._share_warm_ups(first, run)

        def watch(done: int, total: int, doing: str) -> None:
            if self.watcher is not None:
                names = " and ".join(run.out.name for run in runs)
                self.watcher(done, total, f"{names}: {doing}")

        for rules, results in zip(candidates, run_plans(self.case, runs, watch), strict=True):
            self.days[sample, rules] = daily_totals(results)
            self.warnings += [f"{results.path.name}: {w}" for w in results.summary["warnings"]]
        return [per_day(self.days[sample, rules], "cost_usd") for rules in candidates]

    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "candidate": self.numbers[rules],
                "sample": sample,
                "folder": self._folder(sample, rules),
                "percentiles": list(rules.percentiles),
                "volume_penalty": rules.volume_penalty,
                **{total: per_day(days, total) for total in TOTALS},
            }
            for (sample, rules), days in self.days.items()
        ]

    def _share_warm_ups(self, source: Store, run: Run) -> None:
        """A week's initial state comes from a clearing without FO, so one serves all candidates."""
        target = Store(run.out)
        jobs = [Job("start", block) for block in run.plan.blocks]
        if jobs := [job for job in jobs if source.is_done(job) and not target.is_done(job)]:
            with hold(run.out, claim(run.settings, self.case, run.plan)):
                for job in jobs:
                    if state := source.inputs(replace(job, step="da")).state:
                        target.save(job, Output({}, state, {}, {}))

    def _folder(self, sample: str, rules: Tuned) -> str:
        return f"candidates/{sample}-{self.numbers[rules]:03d}"

    def _run(self, sample: str, rules: Tuned) -> Run:
        out = self.out / self._folder(sample, rules)
        values = {"task": "clear", "products": ["fo"], "market.fo": rules}
        values |= {"study.out_of_sample.enabled": True, "out": str(out)}
        settings = changed(self.settings, values)
        return Run(settings, self.plans[sample], out)
