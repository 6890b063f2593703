"""Wind and solar that can be curtailed."""

from pyflex.engine.highs.model import Model


def add(m: Model) -> None:
    """Downward flexibility <= what is scheduled."""
    supplies = m.problem.supplies
    m.program.at_most("supply down", "supply period", m.supply_down, m.supply)
    m.program.charge((m.supply * supplies.price + m.supply_down * supplies.down_price) * m.hours)
