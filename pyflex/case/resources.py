"""Cells of `resources` that cannot hold: a load's cost, and a capacity below the forecast."""

import pandas as pd

from pyflex.case.mend import SMALL_MW, SMALL_SHARE
from pyflex.case.problems import SHOWN_PER_KIND, Problems, listing

COST = "cost_usd_per_mwh"
CAPACITY = "capacity_mw"
_FIRST_EXPORT_OF_UNITS = {
    *("unit", "technology", "pmin_mw", "pmax_mw", "ramp_up_mw_per_h", "ramp_down_mw_per_h"),
    *("startup_limit_mw", "shutdown_limit_mw", "no_load_usd_per_h", "min_up_h", "min_down_h"),
    *("start_time_h", "must_run", "sells_reserves", "initial_mw", "initial_hours"),
    *("strike_up_usd_per_mwh", "strike_down_usd_per_mwh"),
    *("flex_bid_up_usd_per_mw", "flex_bid_down_usd_per_mw"),
}


def is_first_export(units: pd.DataFrame) -> bool:
    """Release 0.1.0 checked neither cell, and the folders that it exported must still open."""
    return set(units.columns) == _FIRST_EXPORT_OF_UNITS


def without_load_costs(resources: pd.DataFrame, refuse: bool, problems: Problems) -> pd.DataFrame:
    """A cost on a load may be a bid or a value of lost load, and neither is read from there."""
    priced = (resources.kind == "load") & (resources[COST].abs() > 0)
    if not priced.any():
        return resources
    for row in resources.index[priced & refuse][:SHOWN_PER_KIND]:
        cause = f"{resources.resource[row]} is a load, which has no cost and is served at any price"
        fix = (
            "empty the cell, and give a value of lost load as lost_load_price in the case table, "
            "or a load that responds to price as demand in bids"
        )
        problems.unread(f"resources.{COST}", "resources", cause, fix, row, COST)
    named = listing(resources.resource[priced])
    problems.note(f"A load has no cost, so {COST} is left out for {named}.")
    return resources.assign(**{COST: resources[COST].mask(priced, 0.0)})


def with_room_for_forecast(
    resources: pd.DataFrame, timed: dict[str, pd.DataFrame], refuse: bool, problems: Problems
) -> pd.DataFrame:
    """A capacity caps a point forecast's scenarios, so a low one would cut the forecast too.

    Metered output may pass a nameplate by a little. Past that, one of the two was edited without
    the other, and only the user knows which is right.
    """
    peaks = pd.DataFrame(
        {
            name: resources.resource.map(rows.max(numeric_only=True)).astype(float)
            for name, rows in timed.items()
        }
    )
    capacity = resources[CAPACITY]
    excess = (peaks.forecast - capacity).where(resources.kind != "fixed", 0.0)
    low = excess > 0
    if not low.any():
        return resources
    far = excess > (SMALL_SHARE * capacity).clip(lower=SMALL_MW)
    for row in resources.index[far & refuse][:SHOWN_PER_KIND]:
        cause = (
            f"the forecast of {resources.resource[row]} reaches {peaks.forecast[row]:g} MW, "
            f"above its capacity of {capacity[row]:g} MW"
        )
        fix = "raise the capacity, or scale the forecast and the actuals down to it"
        problems.unread(f"resources.{CAPACITY}", "resources", cause, fix, row, CAPACITY)
    problems.note(
        f"The forecast of {listing(resources.resource[low])} exceeds its {CAPACITY}, which is "
        "raised to the highest forecast or actual."
    )
    return resources.assign(**{CAPACITY: capacity.mask(low, peaks.max(axis=1))})
