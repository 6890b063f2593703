"""The out-of-sample costs and the choice of weeks, as far as stored tables can vouch for them.

The scenarios and the year's series are not stored, so neither can be worked out again in full.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pyflex.settings import OutOfSample
from pyflex.study.audit.day import Sheets
from pyflex.study.audit.findings import USD, Checks


def check_out_of_sample(
    check: Checks, rules: OutOfSample, tables: Mapping[str, pd.DataFrame], first_hour: pd.Timestamp
) -> None:
    """Totals add up, neither is beaten by a dispatch that is known, and the sample matches."""
    sheets, numbers = Sheets(check, tables), tables["oos_costs"].scenario
    first = 0 if (numbers == 0).any() else 1
    scenarios = pd.Index(range(first, first + len(numbers)), name="scenario")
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

    fast, exact = (sheets.grid("oos_check", column, axes) for column in ("fast_usd", "exact_usd"))
    sampled = scenarios.isin(tables["oos_check"].scenario)
    check.equal("oos_check oos_costs", "fast_usd", fast, total, axes, USD, sampled)
    check.at_most("oos_check", "exact_usd", exact, fast, axes, USD + 1e-4 * np.abs(fast))


def check_weeks(check: Checks, days: pd.DataFrame, weeks: pd.DataFrame) -> None:
    """Each chosen week weighs as many weeks as it stands for, and is simulated at that weight."""
    axes = (pd.DatetimeIndex(weeks.start),)
    members = weeks.represented_by.value_counts().reindex(weeks.start, fill_value=0)
    check.equal("study/weeks", "the weight", weeks.weight, members, axes)
    simulated = days.groupby("block").agg(start=("day", "min"), weight=("weight", "first"))
    weights = simulated.set_index("start").weight.reindex(weeks.start, fill_value=0)
    check.equal("study/days study/weeks", "the weight", weights, weeks.weight, axes)


def check_days(check: Checks, days: pd.DataFrame) -> None:
    """A block's days follow each other and share one weight."""
    blocks, axes = days.groupby("block"), (pd.DatetimeIndex(days.day),)
    step = blocks.day.diff().fillna(pd.Timedelta(days=1)) / pd.Timedelta(days=1)
    check.equal("study/days", "the step from the block's last day, in days,", step, 1, axes)
    check.equal("study/days", "the weight", days.weight, blocks.weight.transform("first"), axes)
    check.never("study/days", "the weight is not positive", ~(days.weight > 0), axes)
