"""The part of a finished study's days and draws on which its assumptions are varied."""

from dataclasses import dataclass, replace

from pyflex.results.reader import Results
from pyflex.settings import Settings
from pyflex.study.experiments.resolve import Ledger
from pyflex.study.experiments.resolve.design import Design
from pyflex.study.experiments.studies import Prepared
from pyflex.study.planning.plan import Plan


@dataclass(frozen=True)
class Plans:
    """The `whole` study's, its `varied` part, and that with the `stressed` days screened too."""

    whole: Plan
    varied: Plan
    stressed: Plan


def plans_of(study: Prepared, results: Results, settings: Settings) -> Plans:
    """The first days of each block, or as many of each stratum; at least one of each."""
    most = settings.sensitivity
    if (plan := study.plan) is not None:
        each = max(most.days // len(plan.blocks), 1)
        blocks = [
            replace(b, days=b.days[:each], draws=min(b.draws, most.draws)) for b in plan.blocks
        ]
        return Plans(plan, Plan(tuple(blocks)), Plan(tuple(blocks)))
    ledger, strata = Ledger.read(study.out), results.study_table("strata")
    whole = Design.after(study.settings, strata, ledger.steps[: ledger.taken])
    each = max(most.days // len(whole.sizes), 1)
    # A screened day costs less than a simulated one, and says as much about a difference.
    replayed = [min(each - 1, count) for count in whole.replayed]
    days = [min(each - more, count) for more, count in zip(replayed, whole.days, strict=True)]
    draws = [min(count, most.draws) for count in whole.draws]
    varied = Design(settings, strata, days, draws, replayed, replayed)
    screened = [
        size - days[h] if whole.stressed[h] and whole.days[h] + whole.screened[h] == size else more
        for h, (size, more) in enumerate(zip(whole.sizes, replayed, strict=True))
    ]
    designs = whole, varied, replace(varied, screened=screened) if varied.screens else varied
    first_day = study.case.forecast.hours[0].normalize()
    tables = {
        name: results.study_table(name) for name in ("strata", "forecast_hours", "calibration")
    }
    return Plans(*(design.plan(first_day, tables) for design in designs))
