"""Start-up cost by time off, by matching starts to stops (Knueven, Ostrowski and Watson)."""

import numpy as np

from pyflex.engine.highs.model import UNIT, Model
from pyflex.engine.problem import Startups
from pyflex.engine.tables import Floats


def add(m: Model) -> None:
    """A start pays for the longest that the unit can have been off. It gets the difference back
    if it is matched to a later stop: matches of a start <= start, and of a stop <= stop."""
    units = m.problem.units
    startups = m.problem.startups
    bounds = m.problem.commitment
    periods = np.arange(bounds.shape[1])
    before = np.where(units.initial_on, 0.0, units.initial_periods_off)
    # With no initial state the unit may have been off for ever.
    longest: Floats = np.where(units.status_known, before, np.inf)[:, None] + periods
    most = _cost(startups, longest)
    m.pay(m.start * ((most + bounds.start_fuel_usd) * bounds.start_share))

    if not (m.start.possible.any(axis=1) & m.stop.possible.any(axis=1)).any():
        return
    off_for = periods[:, None] - periods  # by the period of the start, and that of the stop
    by_time_off = _cost(startups, np.zeros(bounds.shape) + periods)
    refund = (most[..., None] - by_time_off[:, off_for]) * bounds.start_share[..., None]
    pairs = m.start.possible[..., None] & m.stop.possible[:, None]
    shortest = np.where(m.interrupted, 1, units.min_down)
    pairs &= (off_for >= shortest[:, None, None]) & (refund > 0)
    match = m.program.variables("match", UNIT + " stop", pairs)
    m.program.at_most("match a start", UNIT, match.sum_last(), m.start, where=pairs.any(axis=2))
    m.program.at_most("match a stop", UNIT, match.sum_middle(), m.stop, where=pairs.any(axis=1))
    m.pay((match * -refund).sum_last())


def _cost(startups: Startups, periods_off: Floats) -> Floats:
    """The cost of a start after each of `periods_off`, by [unit, any]."""
    reached = startups.periods_off[:, None, 1:] <= periods_off[..., None] + 1e-9
    return np.take_along_axis(startups.usd, reached.sum(axis=2), axis=1)
