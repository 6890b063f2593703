"""Output and awards stay between Pmin and Pmax, and inside the start-up and shut-down limits."""

import numpy as np

from pyflex.engine.highs.linear import Linear
from pyflex.engine.highs.model import UNIT, Model
from pyflex.engine.tables import Floats


def add(m: Model) -> None:
    """output + upward awards <= what a derate leaves of Pmax x on, or the limit of a start or of
    the period before a stop; output - downward awards >= Pmin x on; output <= cap."""
    units = m.problem.units
    bounds = m.problem.commitment
    span, start_cut, stop_cut = _cuts(m)
    high = m.above_min + m.up.total
    m.program.at_most("pmax", UNIT, high, room_above_min(m))

    # A unit that can start and stop around one period needs a row for each of the two limits.
    both = (m.shortest_run == 1)[:, None] & (start_cut > 0) & (stop_cut > 0)
    if both.any():
        cuts = m.stops_next * stop_cut + m.start * np.maximum(start_cut - stop_cut, 0)
        m.program.at_most("pmax before a stop", UNIT, high, m.on * span - cuts, where=both)
    _descent(m)

    m.program.at_most("pmin", UNIT, m.down.total, m.above_min)
    capped = bounds.cap_mw < units.pmax_mw[:, None]
    if capped.any():
        m.program.at_most("cap", UNIT, m.output, m.on * bounds.cap_mw, where=capped)


def _cuts(m: Model) -> tuple[Floats, Floats, Floats]:
    """The MW above Pmin, and those of them that are above the limits of a start and of a stop."""
    problem = m.problem
    return m.top - problem.units.pmin_mw[:, None], problem.start_cut_mw, problem.stop_cut_mw


def room_above_min(m: Model) -> Linear:
    """The most for output above Pmin and upward awards together."""
    ramp = m.problem.units.ramp_up_mw_per_h[:, None]
    run = m.shortest_run[:, None]
    span, start_cut, stop_cut = _cuts(m)
    stop_cut = np.where(run == 1, np.maximum(stop_cut - start_cut, 0), stop_cut)
    room = m.on * span - m.start * start_cut - m.stops_next * stop_cut
    services = m.problem.services
    slow_reserve = services.upward & services.released & (services.swing_share < 1)
    if m.hours == 1 and not slow_reserve.any():
        # The ramp rows imply it for whole binaries, if they count every award in full.
        # It tightens the relaxation.
        for ago in range(1, min(run.max(initial=0) - 1, room.shape[1])):
            cut = np.maximum(start_cut - ago * ramp, 0)
            room = room - m.start.lag(ago) * (cut * (ago <= run - 2))
    return room


def _descent(m: Model) -> None:
    """output + upward flexibility <= what can still come down to a stop some periods ahead.

    The ramp rows imply it for whole binaries. A row has at most min_up starts and stops, so no
    run holds two of them. An outage or a growing derate is a quicker way down, so has no such row.
    """
    units = m.problem.units
    bounds = m.problem.commitment
    step_up = m.hours * units.ramp_up_mw_per_h
    step_down = m.hours * units.ramp_down_mw_per_h
    room = m.on * m.span
    wanted = np.zeros(bounds.shape, dtype=bool)
    steady = ~m.interrupted & (np.diff(bounds.derate_mw) <= 0).all(axis=1)
    left = units.min_up * ((bounds.on_max & ~bounds.on_min).any(axis=1) & steady)
    for ahead in range(bounds.shape[1]):
        cut = np.maximum(units.pmax_mw - units.shutdown_mw - ahead * step_down, 0) * (left > 0)
        if not cut.any():
            break
        term = m.stop.lag(-1 - ahead) * cut[:, None]
        room = room - term
        left = left - (cut > 0)
        wanted |= term.possible & (ahead > 0)
    if not wanted.any():
        return
    for ago in range(bounds.shape[1]):
        cut = np.maximum(units.pmax_mw - units.startup_mw - ago * step_up, 0) * (left > ago)
        if not cut.any():
            break
        room = room - m.start.lag(ago) * cut[:, None]
    m.program.at_most("descent", UNIT, m.above_min + m.up.swing, room, where=wanted)
