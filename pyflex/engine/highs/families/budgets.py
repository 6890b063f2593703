"""Limits on a unit's energy, as for hydro and demand response."""

import numpy as np

from pyflex.engine.highs.model import BUDGET, Model


def add(m: Model) -> None:
    """The sum over a budget's periods of hours x output - over <= its MWh.

    Each MWh over costs the budget's price.
    """
    budgets = m.problem.budgets
    limited = budgets.over_price > 0
    if not limited.any():
        return
    hours = np.where(m.problem.budget_periods.counts.T, m.hours, 0.0)  # by [period, budget]
    energy = (m.output * budgets.binds()[:, None]).mix(hours)
    # With a MWh to spare, no price can be above that of going over.
    most_over = np.maximum(m.top @ hours - budgets.mwh, 0) + 1
    m.over_budget = m.program.variables("over budget", BUDGET, most_over * limited)
    m.budget_rows = m.program.at_most(
        "budget", BUDGET, energy - m.over_budget, budgets.mwh, where=limited
    )
    m.program.charge(m.over_budget * budgets.over_price)
