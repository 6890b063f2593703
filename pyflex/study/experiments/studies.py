"""The one way from a case and its settings to a finished study, whichever chooses its days."""

from dataclasses import dataclass
from pathlib import Path

from pyflex.case.model import Case
from pyflex.results.reader import Results
from pyflex.settings import Settings
from pyflex.settlement.custom_files import with_digests
from pyflex.study.planning.plan import Plan, make_plan
from pyflex.study.runner.identity import results_folder
from pyflex.study.runner.run import Watcher, run_plan


@dataclass(frozen=True)
class Prepared:
    """A study and its folder. It has no `plan` if it chooses its days as it goes."""

    case: Case
    settings: Settings
    plan: Plan | None
    out: Path

    def run(self, watcher: Watcher | None) -> Results:
        if self.plan is not None:
            return run_plan(self.case, self.settings, self.plan, self.out, watcher)
        from pyflex.study.experiments.resolve import resolve

        return resolve(self.case, self.settings, self.out, watcher)


def prepare(case: Case, settings: Settings) -> Prepared:
    settings = with_digests(settings)
    plan = make_plan(case, settings)  # also refuses settings that the case cannot serve
    known = None if settings.study.budget_min else plan
    return Prepared(case, settings, known, results_folder(settings, case, known))
