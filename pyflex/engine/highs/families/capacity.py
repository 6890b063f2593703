"""Output and awards stay between Pmin and Pmax, and inside the start-up and shut-down limits."""

import numpy as np

from pyflex.engine.highs.model import UNIT, Model


def add(m: Model) -> None:
    """output + upward awards <= Pmax x on, or the limit of a start or of the period before a stop;
    output - downward awards >= Pmin x on; output <= cap."""
    units, bounds = m.problem.units, m.problem.commitment
    start_cut = (units.pmax_mw - units.startup_mw)[:, None]
    stop_cut = (units.pmax_mw - units.shutdown_mw)[:, None]
    brief = (units.min_up == 1)[:, None]
    stops_next = m.stop.lag(-1)
    high = m.above_min + m.flex_up + m.reserve_up

    # A unit that can start and stop around one period needs a row for each of the two limits.
    room = m.on * m.span - m.start * start_cut
    room = room - stops_next * np.where(brief, np.maximum(stop_cut - start_cut, 0), stop_cut)
    if m.hours == 1:
        # Implied for whole binaries by the ramp rows, but it tightens the relaxation.
        for ago in range(1, min(units.min_up.max(initial=0) - 1, bounds.shape[1])):
            cut = np.maximum(start_cut - ago * units.ramp_up_mw_per_h[:, None], 0)
            room = room - m.start.lag(ago) * (cut * (ago <= units.min_up - 2)[:, None])
    m.program.at_most("pmax", UNIT, high, room)

    both = brief & (start_cut > 0) & (stop_cut > 0)
    if both.any():
        room = m.on * m.span - stops_next * stop_cut - m.start * np.maximum(start_cut - stop_cut, 0)
        m.program.at_most("pmax before a stop", UNIT, high, room, where=both)

    m.program.at_most("pmin", UNIT, m.flex_down + m.reserve_down, m.above_min)
    capped = bounds.cap_mw < units.pmax_mw[:, None]
    if capped.any():
        m.program.at_most("cap", UNIT, m.output, m.on * bounds.cap_mw, where=capped)
