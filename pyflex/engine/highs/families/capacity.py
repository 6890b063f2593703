"""Output and awards stay between Pmin and Pmax, and inside the start-up and shut-down limits."""

import numpy as np

from pyflex.engine.highs.linear import Linear
from pyflex.engine.highs.model import UNIT, Model


def add(m: Model) -> None:
    """output + upward awards <= Pmax x on, or the limit of a start or of the period before a stop;
    output - downward awards >= Pmin x on; output <= cap."""
    units, bounds = m.problem.units, m.problem.commitment
    start_cut = (units.pmax_mw - units.startup_mw)[:, None]
    stop_cut = (units.pmax_mw - units.shutdown_mw)[:, None]
    high = m.above_min + m.flex_up + m.reserve_up
    m.program.at_most("pmax", UNIT, high, room_above_min(m))

    # A unit that can start and stop around one period needs a row for each of the two limits.
    both = (units.min_up == 1)[:, None] & (start_cut > 0) & (stop_cut > 0)
    if both.any():
        cuts = m.stop.lag(-1) * stop_cut + m.start * np.maximum(start_cut - stop_cut, 0)
        m.program.at_most("pmax before a stop", UNIT, high, m.on * m.span - cuts, where=both)
    _descent(m)

    m.program.at_most("pmin", UNIT, m.flex_down + m.reserve_down, m.above_min)
    capped = bounds.cap_mw < units.pmax_mw[:, None]
    if capped.any():
        m.program.at_most("cap", UNIT, m.output, m.on * bounds.cap_mw, where=capped)


def room_above_min(m: Model) -> Linear:
    """The most for output above Pmin and upward awards together."""
    units = m.problem.units
    start_cut = units.pmax_mw - units.startup_mw
    stop_cut = units.pmax_mw - units.shutdown_mw
    stop_cut = np.where(units.min_up == 1, np.maximum(stop_cut - start_cut, 0), stop_cut)
    room = m.on * m.span - m.start * start_cut[:, None] - m.stop.lag(-1) * stop_cut[:, None]
    if m.hours == 1:
        # Implied for whole binaries by the ramp rows, but it tightens the relaxation.
        for ago in range(1, min(units.min_up.max(initial=0) - 1, room.shape[1])):
            cut = np.maximum(start_cut - ago * units.ramp_up_mw_per_h, 0)
            room = room - m.start.lag(ago) * (cut * (ago <= units.min_up - 2))[:, None]
    return room


def _descent(m: Model) -> None:
    """output + upward flexibility <= what can still come down to a stop some periods ahead.

    The ramp rows imply it for whole binaries. A row has at most min_up starts and stops, so no
    run holds two of them.
    """
    units, bounds = m.problem.units, m.problem.commitment
    step_up, step_down = m.hours * units.ramp_up_mw_per_h, m.hours * units.ramp_down_mw_per_h
    room, wanted = m.on * m.span, np.zeros(bounds.shape, dtype=bool)
    left = units.min_up * (bounds.on_max & ~bounds.on_min).any(axis=1)
    for ahead in range(bounds.shape[1]):
        cut = np.maximum(units.pmax_mw - units.shutdown_mw - ahead * step_down, 0) * (left > 0)
        if not cut.any():
            break
        term = m.stop.lag(-1 - ahead) * cut[:, None]
        room, left = room - term, left - (cut > 0)
        wanted |= term.possible & (ahead > 0)
    if not wanted.any():
        return
    for ago in range(bounds.shape[1]):
        cut = np.maximum(units.pmax_mw - units.startup_mw - ago * step_up, 0) * (left > ago)
        if not cut.any():
            break
        room = room - m.start.lag(ago) * cut[:, None]
    m.program.at_most("descent", UNIT, m.above_min + m.flex_up, room, where=wanted)
