"""A run is a list of stages. Each takes the results of the earlier ones, and returns its own.

A job runs the stages of its step, in order, and skips those that do not apply to it.
"""

from pyflex.study.planning.jobs import Step
from pyflex.study.stages import day_ahead, real_time, reliability, settlement, surrogates
from pyflex.study.stages.stage import Stage

_AHEAD = (
    day_ahead.MARKET,
    reliability.RUC,
    settlement.SETTLEMENT,
    surrogates.MERIT_ORDER,
    surrogates.OUT_OF_SAMPLE,
)

STAGES: dict[Step, tuple[Stage, ...]] = {
    "start": (day_ahead.WARM_UP,),
    "da": _AHEAD,
    "screen": _AHEAD,
    "rt": (real_time.WEATHER, real_time.SPIN_UP, real_time.MARKET, settlement.SETTLEMENT),
}
