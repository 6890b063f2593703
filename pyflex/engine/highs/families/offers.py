"""The cost of running: Pmin's, then a convex curve of blocks."""

import numpy as np

from pyflex.engine.highs.model import UNIT, Model


def add(m: Model) -> None:
    """block <= its size x on, less the part that lies above the limit of a start or a stop."""
    units = m.problem.units
    offers = m.problem.offers
    bounds = m.problem.commitment
    m.pay((m.on * bounds.pmin_usd_per_h + (m.blocks * offers.price).sum_last()) * m.hours)

    free = bounds.on_max & ~bounds.on_min
    if not free.any():
        return
    count = offers.shape[2]
    top = units.pmin_mw[:, None, None] + np.cumsum(offers.mw, axis=2)
    above_start = np.clip(top - units.startup_mw[:, None, None], 0, offers.mw)
    above_stop = np.clip(top - units.shutdown_mw[:, None, None], 0, offers.mw)
    # A unit that can start and stop around one period loses only the larger of the two parts.
    brief = (m.shortest_run == 1)[:, None, None]
    above_stop = np.where(brief, np.maximum(above_stop - above_start, 0), above_stop)
    room = (
        m.on.spread(count) * offers.mw
        - m.start.spread(count) * above_start
        - m.stops_next.spread(count) * above_stop
    )
    where = free[..., None] & (offers.mw > 0)
    m.program.at_most("block", UNIT + " block", m.blocks, room, where=where)
