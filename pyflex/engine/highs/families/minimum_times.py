"""Minimum up and down times, for the units whose status is not fixed throughout."""

from pyflex.engine.highs.model import UNIT, Model


def add(m: Model) -> None:
    """Starts in the last min_up periods <= on[t], and stops in the last min_down <= 1 - on[t].
    Only those since the last outage count."""
    units = m.problem.units
    bounds = m.problem.commitment
    free = (bounds.on_max & ~bounds.on_min).any(axis=1, keepdims=True)
    if not free.any():
        return
    starts = m.start.window(units.min_up, bounds.out)
    stops = m.stop.window(units.min_down, bounds.out)
    m.program.at_most("min up", UNIT, starts, m.on, where=free)
    m.program.at_most("min down", UNIT, stops, 1.0 - m.on, where=free)
