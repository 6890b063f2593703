"""What a fast unit sells while it is off."""

import numpy as np

from pyflex.engine.highs.model import UNIT, Model


def add(m: Model) -> None:
    """Offline reserves + offline flexibility <= offline_mw x (1 - on).

    Under FO also: offline flexibility in a tier <= offline_mw x standby, and
    on + the tiers' standby <= 1. Standby costs the tier's probability x a start.
    """
    problem, most = m.problem, m.offline_mw
    idle = 1.0 - m.on
    held = m.offline_reserve.sum_last() + m.sell_offline.sum_last()
    m.program.at_most("offline", UNIT, held, idle * most)

    if m.on.terms:
        response = problem.reserve_offers.offline_mw[:, None]
        limit = idle.spread(response.shape[2]) * response
        binds = (response > 0) & (response < most[..., None])
        m.program.at_most("offline response", UNIT + " service", m.offline_reserve, limit, binds)

    if not problem.options.standby:
        return
    forced = problem.flex_offers.standby_min
    if problem.options.relax:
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
