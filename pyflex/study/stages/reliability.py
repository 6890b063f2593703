"""Reliability unit commitment (RUC), between the day-ahead market and real time."""

from dataclasses import replace

from pyflex.markets.reliability import commit_for_reliability
from pyflex.markets.results import DayAheadResult
from pyflex.study.stages.stage import Day, Stage, StageResult


def _commit(day: Day) -> StageResult:
    assert day.outlook is not None
    ruc = commit_for_reliability(*day.rules, day.outlook, day.start, day.cleared, day.end)
    committed = DayAheadResult(day.case, {**day.cleared.tables, **ruc.tables})
    return StageResult(replace(day, day_ahead=committed, end=ruc.state), ruc.tables)


RUC = Stage("reliability", _commit, applies=lambda day: day.settings.task == "study")
