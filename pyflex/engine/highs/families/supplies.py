"""Wind and solar that can be curtailed."""

from pyflex.engine.highs.model import Model


def add(m: Model) -> None:
    """Downward reserves <= what is scheduled."""
    problem = m.problem
    m.program.charge(m.supply * (problem.supplies.price * m.hours))
    if m.supply_reserve.terms:
        m.program.at_most("supply down", "supply period", m.supply_reserve.sum_last(), m.supply)
        m.program.charge(m.supply_reserve * (problem.services.supply_bid * m.hours))
