"""The costs and strikes that were in force during a run."""

import pandas as pd

from pyflex.case.costs import Costs, costs_at
from pyflex.case.model import Case, PointForecast
from pyflex.results.reader import Results


def changing_costs(results: Results) -> Case | None:
    """As much of the stored case as `costs_at` reads, unless its stored costs are all.

    They are not where they change with time, or where a markup widens the strikes.
    """
    offers, has_fuel = results.case_table("offers"), results.has("case/fuel_prices")
    settings = results.settings
    marked_up = any(settings.market_of(product).strike_markup for product in settings.products)
    if "time" not in offers and not has_fuel and not marked_up:
        return None
    stated = None
    if results.has("case/stated_strikes"):
        stated = results.case_table("stated_strikes").set_index("unit")
    units, storage = (results.case_table(name).set_index("unit") for name in ("units", "storage"))
    fuel_prices = results.case_table("fuel_prices").set_index("time") if has_fuel else None
    unread = pd.DataFrame()
    return Case(
        "",
        units,
        offers,
        unread,
        unread,
        unread,
        storage,
        PointForecast(unread),
        fuel_prices=fuel_prices,
        stated_strikes=stated,
    )


def first_costs(results: Results, case: Case) -> Costs:
    """Those of the run's first hour."""
    hours = results.table("da_solves", results.products[0], results.days.day.iloc[0]).time
    return costs_at(case, pd.DatetimeIndex(hours), results.settings.market.strike_markup)
