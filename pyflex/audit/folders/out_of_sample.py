"""The out-of-sample costs agree with each other. Their scenarios are not stored."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pyflex.audit.findings import USD, Checks
from pyflex.audit.stored.sheets import Sheets
from pyflex.settings import OutOfSample


def check_out_of_sample(
    check: Checks, rules: OutOfSample, tables: Mapping[str, pd.DataFrame], first_hour: pd.Timestamp
) -> None:
    """Totals add up, neither is beaten by a dispatch that is known, and the sample matches."""
    sheets = Sheets(check, tables)
    scenarios = pd.RangeIndex(len(tables["oos_costs"]), name="scenario")
    axes = (pd.DatetimeIndex([first_hour], name="time"), scenarios)
    cost, shortfall, surplus, total, alternative = (
        sheets.grid("oos_costs", column, axes, True)
        for column in ("cost_usd", "shortfall_mwh", "surplus_mwh", "total_usd", "total_alt_usd")
    )
    check.at_least("oos_costs", "shortfall_mwh", shortfall, 0, axes)
    check.at_least("oos_costs", "surplus_mwh", surplus, 0, axes)
    expected = cost + rules.shortfall_price * shortfall + rules.surplus_price * surplus
    check.equal("oos_costs", "total_usd", total, expected, axes, USD)
    repriced = total + (rules.alt_shortfall_price - rules.shortfall_price) * shortfall
    check.at_most("oos_costs", "total_alt_usd", alternative, repriced, axes, USD)

    fast, exact, bound = (
        sheets.grid("oos_check", column, axes, finite=column != "bound_usd")
        for column in ("fast_usd", "exact_usd", "bound_usd")
    )
    sampled = scenarios.isin(tables["oos_check"].scenario)
    check.equal("oos_check oos_costs", "fast_usd", fast, total, axes, USD, sampled)
    check.at_most("oos_check", "exact_usd", exact, fast, axes, USD + 1e-6 * np.abs(fast))
    check.at_most("oos_check", "bound_usd", bound, exact, axes, USD + 1e-6 * np.abs(exact))
    if (others := tables.get("oos_ties")) is not None:
        if sorted(others.rule) != sorted(tables["tie_awards"].rule.unique()):
            check.report("oos_ties tie_awards", "they have different rules", f"{first_hour}")
        dearer = (others.total_usd - others.total_alt_usd) * (
            rules.shortfall_price - rules.alt_shortfall_price
        )
        check.never("oos_ties", "a total falls as shortfalls get dearer", ~(dearer >= -USD))
    wanted = min(rules.check_scenarios, len(scenarios))
    check.equal("oos_check", "the count of scenarios checked", [sampled.sum()], wanted, axes[:1])
