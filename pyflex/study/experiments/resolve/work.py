"""The steps of study=resolve, each with its estimated computing cost.

The unit is one product's day of real time. The cost is never taken from the clock, so that any
machine takes the same steps.
"""

from pyflex.study.experiments.resolve.design import Design, Step

DAY_AHEAD = 1.0  # a warm-up and a clearing
TIGHTER = 2.0  # a clearing to a share of the first gap costs this over that share
REPLAYED_A_DAY = 6  # day-ahead-only days that are replayed, for each day that is simulated whole


def simulate_day(design: Design, stratum: int) -> Step:
    as_it_happened = len(design.settings.products) * (DAY_AHEAD + 1)
    replays = len(design.with_replays) * design.draws[stratum]
    return Step("day", stratum, as_it_happened + replays)


def clear_day(design: Design, stratum: int) -> Step:
    return Step("screen", stratum, len(design.compared) * DAY_AHEAD)


def more_real_time(design: Design, stratum: int) -> Step:
    """Replays of one more day-ahead-only day, or now and then a whole day."""
    replayed = design.replayed[stratum]
    if not design.has_day_ahead_only or replayed >= REPLAYED_A_DAY * design.days[stratum]:
        return simulate_day(design, stratum)
    work: float = len(design.compared) * design.draws[stratum]
    if replayed == design.day_ahead_only[stratum]:
        work += clear_day(design, stratum).work
    return Step("replay", stratum, work)


def add_draw(design: Design, stratum: int) -> Step:
    of_simulated_days = design.days[stratum] * len(design.with_replays)
    of_replayed_days = design.replayed[stratum] * len(design.compared)
    return Step("draw", stratum, of_simulated_days + of_replayed_days)


def tighten_gap(design: Design, stratum: int, turn: int, product: str, gap: float) -> Step:
    """The day's real time is then run again too."""
    real_time = design.draws_of(stratum, turn)
    if turn < design.days[stratum]:
        real_time += 1
    return Step("gap", stratum, TIGHTER * design.first_gap / gap + real_time, turn, product, gap)
