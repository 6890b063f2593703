"""The results folder that belongs to a case, its settings and its plan."""

import re
from pathlib import Path

from pyflex.case.fingerprint import case_fingerprint
from pyflex.case.model import Case
from pyflex.results.claim import Claim
from pyflex.results.folder import default_folder
from pyflex.results.reader import user_path
from pyflex.settings import Settings
from pyflex.study.plan import Plan


def results_folder(settings: Settings, case: Case, plan: Plan | None = None) -> Path:
    """`out`, or else a folder under runs/ named by all that affects the results."""
    if settings.out is not None:
        return user_path(settings.out)
    name = re.sub(r"[^A-Za-z0-9]+", "_", case.name).strip("_")[:40] or "case"
    return default_folder(f"{name}-{settings.task}", claim(settings, case, plan))


def claim(settings: Settings, case: Case, plan: Plan | None = None) -> Claim:
    """What this run's folder is to say of it."""
    blocks = () if plan is None else plan.blocks
    days = [[f"{b.days[0]:%Y-%m-%d}", len(b.days), float(b.weight)] for b in blocks]
    return Claim(settings, case_fingerprint(case), days, getattr(case.forecast, "recipe", None))
