"""The results folder that belongs to a case, its settings and its plan."""

import re
from contextlib import AbstractContextManager
from pathlib import Path

from pyflex.case.fingerprint import case_fingerprint
from pyflex.case.model import Case
from pyflex.results.folder import RUNS, Days, decisive, hold, short_digest
from pyflex.results.reader import user_path
from pyflex.settings import Settings
from pyflex.study.plan import Plan


def results_folder(settings: Settings, case: Case, plan: Plan | None = None) -> Path:
    """`out`, or else a folder under runs/ named by all that affects the results."""
    if settings.out is not None:
        return user_path(settings.out)
    name = re.sub(r"[^A-Za-z0-9]+", "_", case.name).strip("_")[:40] or "case"
    identity = [decisive(settings, _days(plan)), case_fingerprint(case), _days(plan)]
    return RUNS / f"{name}-{settings.task}-{short_digest(identity)}"


def claim(
    out: Path, settings: Settings, case: Case, plan: Plan | None = None
) -> AbstractContextManager[None]:
    return hold(out, settings, case_fingerprint(case), _days(plan))


def _days(plan: Plan | None) -> Days:
    blocks = () if plan is None else plan.blocks
    return [[f"{b.days[0]:%Y-%m-%d}", len(b.days), float(b.weight)] for b in blocks]
