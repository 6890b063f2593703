"""The results folder that belongs to a case, its settings and its plan."""

import re
from pathlib import Path

from pyflex.case.fingerprint import case_fingerprint
from pyflex.case.model import Case
from pyflex.results.claim import Claim
from pyflex.results.folder import default_folder
from pyflex.results.ownership import refuse_input_folder
from pyflex.results.reader import user_path
from pyflex.settings import Settings
from pyflex.sources.readers.scenario_folder import FolderScenarios
from pyflex.study.planning.plan import Plan


def results_folder(settings: Settings, case: Case, plan: Plan | None = None) -> Path:
    """`out`, or else a folder under runs/ named by all that affects the results."""
    if settings.out is not None:
        out = user_path(settings.out)
        refuse_input_folder(out, _inputs(case))
        return out
    name = re.sub(r"[^A-Za-z0-9]+", "_", case.name).strip("_")[:40] or "case"
    return default_folder(f"{name}-{settings.task}", claim(settings, case, plan))


def claim(settings: Settings, case: Case, plan: Plan | None = None) -> Claim:
    """What this run's folder is to say of it."""
    blocks = () if plan is None else plan.blocks
    days = [[f"{b.days[0]:%Y-%m-%d}", len(b.days), float(b.weight)] for b in blocks]
    return Claim(settings, case_fingerprint(case), days, getattr(case.forecast, "recipe", None))


def _inputs(case: Case) -> list[Path]:
    """The folder or file that the case was read from, and the folder of its scenarios."""
    paths = [] if case.source is None else [case.source]
    if isinstance(case.forecast, FolderScenarios):
        files = next(iter(case.forecast.files.days.values()))
        day = next(iter(files.values())).parents[1]  # A file is ROOT/DAY/KIND/ASSET.csv.
        paths += [day, day.parent]
    return paths
