"""Large-neighbourhood search: small MILPs around the best schedule. They prove no bound."""

import numpy as np

from pyflex.engine.price_taker.schedules import fractional
from pyflex.engine.request import Request
from pyflex.engine.search import thresholds
from pyflex.engine.search.state import Search
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Flags


def differing_units(search: Search, restricted: Request, relaxed: Solution) -> None:
    """Free the units on which the restricted problem's relaxation and the best schedule differ."""
    doubtful = np.asarray(_differing(search, relaxed).any(axis=1, keepdims=True))
    if doubtful.mean() <= thresholds.FEW_UNITS:
        small = freed(search, restricted, doubtful, doubtful | _unsure_standby(relaxed))
        search.milp(small, thresholds.FEW_UNITS_GAP * search.allowed_usd)


def differing_cells(search: Search, restricted: Request, relaxed: Solution) -> None:
    """The same, only in the periods in which they differ."""
    doubtful = _differing(search, relaxed)
    small = freed(search, restricted, doubtful, doubtful | _unsure_standby(relaxed))
    search.milp(small, thresholds.FEW_CELLS_GAP * search.allowed_usd, root_only=True)


def windows(search: Search, restricted: Request) -> None:
    """Free one stretch of time after another, each overlapping half of the last."""
    units, count = restricted.commitment.shape
    periods = np.arange(count)
    for width in (width for width in thresholds.WINDOW_PERIODS if width < count):
        within = search.problem if units * width <= thresholds.WINDOW_CELLS else restricted
        for first in range(0, count - width // 2, width // 2):
            if search.finished:
                return
            free = np.tile((periods >= first) & (periods < first + width), (units, 1))
            small = freed(search, within, free, free)
            search.milp(small, thresholds.WINDOW_GAP * search.allowed_usd, root_only=True)


def _differing(search: Search, relaxed: Solution) -> Flags:
    return np.abs(relaxed.schedule.on - search.incumbent.problem.commitment.on_min) > 0.01


def _unsure_standby(relaxed: Solution) -> Flags:
    return np.asarray(fractional(relaxed.flex_awards.standby).any(axis=2))


def freed(search: Search, within: Request, status: Flags, standby: Flags) -> Request:
    """The problem with the best schedule's binaries, but for the `status` and `standby` of some
    units and periods, which may also be anything that `within` allows."""
    best = search.incumbent.problem
    bounds = within.commitment
    on = best.commitment.on_min
    held = best.flex_offers.standby_min
    problem = search.problem.edit(
        "commitment", on_min=on & (bounds.on_min | ~status), on_max=on | (bounds.on_max & status)
    )
    if not problem.options.standby:
        return problem
    free = standby[..., None]
    offline = held | (within.flex_offers.offline & free)
    return problem.edit("flex_offers", offline=offline, standby_min=held & ~free)
