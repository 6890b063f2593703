"""Start-up cost by time off."""

import numpy as np

from pyflex.engine.highs.model import UNIT, Model


def add(m: Model) -> None:
    """A start pays the first category's cost, and each colder category's step up unless the unit
    stopped too recently for it: colder[t] >= start[t] - stops in the periods_off - 1 before t."""
    units, startups, bounds = m.problem.units, m.problem.startups, m.problem.commitment
    m.pay(m.start * (startups.usd[:, :1] * bounds.start_share))

    cells, _, _ = m.start.flat()
    may_start = m.start.constant > 0
    may_start.ravel()[cells] = True
    periods = np.arange(bounds.shape[1])
    was_off = (units.status_known & ~units.initial_on)[:, None]
    for k in range(1, startups.shape[1]):
        step = (startups.usd[:, k] - startups.usd[:, k - 1])[:, None] * bounds.start_share
        lag = startups.periods_off[:, k]
        since_initial = np.where(was_off, units.initial_periods_off[:, None], 0.0) + periods
        # With no initial state the unit may have been off for ever.
        long_enough = (since_initial >= lag[:, None] - 1e-9) | ~units.status_known[:, None]
        possible = may_start & long_enough & (step > 0)
        if not possible.any():
            continue
        colder = m.program.variables(f"colder {k}", UNIT, possible)
        recent_stops = m.stop.window(np.maximum(lag - 1, 0)).lag()
        m.program.at_most(f"category {k}", UNIT, m.start - recent_stops, colder, where=possible)
        m.pay(colder * step)
