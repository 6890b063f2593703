"""Supply meets demand."""

from pyflex.engine.highs.model import Model


def add(m: Model) -> None:
    """Units + storage + supplies + buyers + lost load - surplus = demand.

    A buyer injects its lowest level, plus all that it hedges upward, less what it spills.
    """
    problem, options = m.problem, m.problem.options
    buyers = (m.buy_up + m.self_up).sum_last() - m.spill + problem.buyers.lowest_mw
    supply = m.lost_load - m.surplus
    for injections in (m.output, m.store_output, m.supply, buyers):
        supply = supply + injections.sum_first()
    m.clear("energy", "period", supply - problem.periods.demand_mw, problem.periods.price_guess)
    penalty = m.lost_load * options.lost_load_price + m.surplus * options.surplus_price
    m.program.charge(penalty * m.hours)
