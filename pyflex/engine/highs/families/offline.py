"""What a unit sells while it is off."""

import numpy as np

from pyflex.engine.highs.linear import Linear
from pyflex.engine.highs.model import UNIT, Model


def add(m: Model) -> None:
    """Offline reserves + offline flexibility <= offline_mw x (1 - on), and nothing is sold
    within offline_rest periods of being on.

    Under FO also: offline flexibility in a tier <= offline_mw x standby, and
    on + the tiers' standby <= 1. Standby costs the tier's probability x a start.
    """
    problem = m.problem
    most = m.offline_mw
    idle = 1.0 - m.on
    held = m.offline_reserve.sum_last() + m.sell_offline.sum_last()
    rested = idle
    if problem.units.offline_rest.any():
        rested = _rested(m, held)
    m.program.at_most("offline", UNIT, held, rested * most)

    if m.on.terms:
        response = problem.reserve_offers.offline_mw[:, None]
        limit = rested.spread(response.shape[2]) * response
        binds = (response > 0) & (response < most[..., None])
        m.program.at_most("offline response", UNIT + " service", m.offline_reserve, limit, binds)

    if not problem.options.standby:
        return
    forced = problem.flex_offers.standby_min
    if problem.solver_options.relax:
        # Relaxed standby is as small as the award allows, so it needs no column of its own.
        share = np.divide(1.0, most, out=np.zeros_like(most), where=most > 0)[..., None]
        m.standby = m.sell_offline * (share * ~forced) + forced
        matters = forced.any(axis=2)
    else:
        m.standby = m.program.variables("standby", UNIT + " tier", m.may_stand_by, forced, True)
        m.program.at_most("standby", UNIT + " tier", m.sell_offline, m.standby * most[..., None])
        matters = m.may_stand_by.any(axis=2)
    m.program.at_most("one tier", UNIT, m.standby.sum_last(), idle, where=matters)
    m.program.charge(m.standby * (problem.tiers.up_probability * problem.standby_usd[..., None]))


def _rested(m: Model, held: Linear) -> Linear:
    """1 - on - the stops of the last offline_rest periods, as far back as min_down allows only one.

    A longer rest needs a row for each further period: held <= offline_mw x (1 - on back then).
    The rest of a unit whose statuses are all fixed is in `offline_mw` already.
    """
    units = m.problem.units
    bounds = m.problem.commitment
    free = (bounds.on_max & ~bounds.on_min).any(axis=1)
    rest = units.offline_rest * (free & (units.offline_mw > 0))
    one_stop = np.minimum(rest, np.where(m.interrupted, 1, units.min_down))
    for ago in range(2, min(rest.max() + 1, bounds.shape[1])):
        further = (one_stop < ago) & (ago <= rest)
        if further.any():
            limit = (1.0 - m.on.lag(ago)) * m.offline_mw
            m.program.at_most(f"offline rest {ago}", UNIT, held, limit, where=further[:, None])
    return 1.0 - m.on - m.stop.window(one_stop)
