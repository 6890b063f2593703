"""The markets for flexibility: one for each period, tier and direction."""

import numpy as np

from pyflex.engine.highs.model import Model


def add(m: Model) -> None:
    """Sold + the shortfall of IR's steps = bought + IR's steps.

    A seller costs its bid, plus probability x strike upward, less probability x strike downward.
    """
    problem, tiers, steps = m.problem, m.problem.tiers, m.problem.steps
    if not tiers.shape[1]:
        return
    unit_up = m.sell_up + m.sell_offline
    for sellers, strikes, up, down in (
        (problem.units, problem.commitment, unit_up, m.sell_down),
        (problem.stores, problem.store_plans, m.store_up, m.store_down),
    ):
        bid_up, bid_down = sellers.bid_up[:, None, None], sellers.bid_down[:, None, None]
        up_cost = bid_up + strikes.strike_up[..., None] * tiers.up_probability
        down_cost = bid_down - strikes.strike_down[..., None] * tiers.down_probability
        m.program.charge((up * up_cost + down * down_cost) * m.hours)
    m.program.charge(m.step_short * (steps.price * m.hours))

    first = np.arange(tiers.shape[1]) == 0
    wanted = steps.mw - m.step_short
    wanted_up = (wanted * steps.upward).sum_last().spread(len(first)) * first
    wanted_down = (wanted * ~steps.upward).sum_last() - m.supply_down.sum_first()
    wanted_down = wanted_down.spread(len(first)) * first

    excess = unit_up.sum_first() + m.store_up.sum_first() - m.buy_up.sum_first() - wanted_up
    m.clear("flex up", "period tier", excess, tiers.up_guess)
    sold = m.sell_down.sum_first() + m.store_down.sum_first()
    m.clear(
        "flex down", "period tier", sold - m.buy_down.sum_first() - wanted_down, tiers.down_guess
    )
