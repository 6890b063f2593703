"""Settlement, which follows the last market that a day has."""

from pyflex.settlement import settle
from pyflex.study.stages.stage import Day, Stage, StageResult


def _settle(day: Day) -> StageResult:
    return StageResult(day, settle(day.product, day.cleared, day.real_time, day.settlement))


def _is_last(day: Day) -> bool:
    return day.job.step != "da" or day.settings.task != "study"


SETTLEMENT = Stage("settle", _settle, applies=_is_last)
