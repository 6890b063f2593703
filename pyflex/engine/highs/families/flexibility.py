"""The markets for Flexibility Options: one for each period, tier and direction."""

from pyflex.engine.highs.model import Model


def add(m: Model) -> None:
    """Sold = bought.

    A seller costs its bid, plus probability x strike upward, less probability x strike downward.
    """
    problem = m.problem
    tiers = problem.tiers
    if not tiers.shape[1]:
        return
    unit_up = m.sell_up + m.sell_offline
    for sellers, strikes, up, down in (
        (problem.units, problem.commitment, unit_up, m.sell_down),
        (problem.stores, problem.store_plans, m.store_up, m.store_down),
    ):
        expected_up = strikes.strike_up[..., None] * tiers.up_probability
        expected_down = strikes.strike_down[..., None] * tiers.down_probability
        up_cost = sellers.bid_up[:, None, None] + expected_up
        down_cost = sellers.bid_down[:, None, None] - expected_down
        m.program.charge((up * up_cost + down * down_cost) * m.hours)

    sold_up = unit_up.sum_first() + m.store_up.sum_first()
    m.clear("flex up", "period tier", sold_up - m.buy_up.sum_first(), problem.tier_guess.up_price)
    sold_down = m.sell_down.sum_first() + m.store_down.sum_first()
    m.clear(
        "flex down",
        "period tier",
        sold_down - m.buy_down.sum_first(),
        problem.tier_guess.down_price,
    )
