"""The part of a finished study's days and draws on which its assumptions are varied."""

from dataclasses import dataclass, replace

from pyflex.results.reader import Results
from pyflex.settings import Sensitivity, Settings
from pyflex.study.experiments.resolve.design import Design
from pyflex.study.experiments.resolve.progress import Progress
from pyflex.study.experiments.studies import Prepared
from pyflex.study.planning.plan import Plan


@dataclass(frozen=True)
class Plans:
    """The `whole` study's, its `varied` part, and that with the `stressed` days cleared too."""

    whole: Plan
    varied: Plan
    stressed: Plan


def plans_of(study: Prepared, results: Results, settings: Settings) -> Plans:
    """The first days of each block, or as many of each stratum; at least one of each."""
    if study.plan is not None:
        part = _first_days(study.plan, settings.sensitivity)
        return Plans(study.plan, part, part)
    tables = {
        name: results.study_table(name) for name in ("strata", "forecast_hours", "calibration")
    }
    whole = Design.after(study.settings, tables["strata"], Progress.read(study.out).taken_steps)
    varied = _part_of(whole, settings)
    stressed = _with_stressed_days(varied, whole)
    first_day = study.case.forecast.hours[0].normalize()
    return Plans(*(design.plan(first_day, tables) for design in (whole, varied, stressed)))


def _first_days(plan: Plan, most: Sensitivity) -> Plan:
    days = max(most.days // len(plan.blocks), 1)
    blocks = (
        replace(block, days=block.days[:days], draws=min(block.draws, most.draws))
        for block in plan.blocks
    )
    return Plan(tuple(blocks))


def _part_of(whole: Design, settings: Settings) -> Design:
    """A replayed day costs less than a simulated one, and says as much about a difference."""
    most = settings.sensitivity
    each = max(most.days // len(whole.sizes), 1)
    replayed = [min(each - 1, count) for count in whole.replayed]
    days = [min(each - more, count) for more, count in zip(replayed, whole.days, strict=True)]
    draws = [min(count, most.draws) for count in whole.draws]
    return Design(settings, whole.strata, days, draws, replayed, replayed)


def _with_stressed_days(varied: Design, whole: Design) -> Design:
    """With every day of the most stressed strata cleared, if the study cleared them all."""
    if not varied.has_day_ahead_only:
        return varied
    counts = list(varied.day_ahead_only)
    for stratum, size in enumerate(whole.sizes):
        all_cleared = whole.days[stratum] + whole.day_ahead_only[stratum] == size
        if whole.stressed[stratum] and all_cleared:
            counts[stratum] = size - varied.days[stratum]
    return replace(varied, day_ahead_only=counts)
