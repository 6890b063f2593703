"""Fuel prices, and the units that burn fuel."""

import numpy as np
import pandas as pd

from pyflex.case.conform import conform, keyword, match_names, numbered
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import FUEL_PRICES, FUEL_USE, HEAT_RATE, Column
from pyflex.case.series import CLOCK

CHEAPEST_USD_PER_MMBTU = 1.5
"""A fleet's fuel is no cheaper for long, so costs below its heat rates times this lack fuel."""
_CHEAPEST_UNIT_USD_PER_MMBTU = 0.5
"""Likewise for any one unit, which may be nuclear."""
_LEAST_HEAT_RATE = 1.0
_BEST_HEAT_RATE = 5.0
_MOST_HEAT_RATE = 100.0
STALE_AFTER = pd.Timedelta(days=31)


def complete_fuels(
    given: pd.DataFrame | None, units: pd.DataFrame, offers: pd.DataFrame, problems: Problems
) -> pd.DataFrame | None:
    """The prices of the fuels that are burnt, in order of time, by the file's row.

    `units` and `offers` are conformed, and are changed in place: a fuel is spelt as its column is.
    """
    _check_heat_rates("units", units, problems)
    with problems.warning_if_stored():
        _check_heat_rates("offers", offers, problems)
    heated = match_names(pd.Series(offers.unit[offers[HEAT_RATE] > 0].unique()), units.unit)
    burns = (units[list(FUEL_USE)] > 0).any(axis=1) | units.unit.isin(heated.dropna())
    needs_none = not burns.any() or "fuel_prices" in problems.set_aside
    if given is None and (needs_none or _costs_hold_fuel(units, offers)):
        if unread := [name for name in ("fuel", *FUEL_USE) if units[name].notna().any()]:
            problems.note(f"With no fuel_prices table, these are not read: {listing(unread)}.")
        if len(heated):
            problems.note(f"With no fuel_prices table, {HEAT_RATE} of offers is not read.")
        units[list(FUEL_USE)], offers[HEAT_RATE] = np.nan, np.nan
        return None

    rows = numbered(given, FUEL_PRICES, problems)
    priced = [str(name) for name in rows.columns if name != "time"]
    spelt = {_letters(name): name for name in priced}
    fuel = units.fuel.map(lambda name: name if name in priced else spelt.get(_letters(name)))
    lacks = "is not a column of fuel_prices" if given is not None else "has no fuel_prices table"
    for bad, cause, fix in (
        (units.fuel.isna(), lambda u: f"{u.unit} burns fuel, but names none", "name its fuel"),
        (
            fuel.isna(),
            lambda u: f"the fuel {u.fuel} of {u.unit} {lacks}, so its price is missing",
            "correct the name, or give its price in fuel_prices; if its costs already include "
            "fuel, empty its heat rate",
        ),
    ):
        problems.rows("units", units, burns & bad, "fuel", cause, fix)
    with problems.warning_if_stored():
        _check_idle(units[fuel.notna() & ~burns], fuel, offers, rows, problems)
    units["fuel"] = fuel.fillna(units.fuel).astype("str")
    burnt = sorted(set(fuel[burns].dropna()))
    if burnt:
        return _prices(rows[[name for name in ("time", *burnt) if name in rows]], burnt, problems)
    if not burns.any():
        why = "no unit has both a fuel and a heat rate, so these prices would change nothing"
        problems.unread("fuel_prices", "fuel_prices", why, f"give units a fuel and a {HEAT_RATE}")
    return None


def _check_heat_rates(table: str, rows: pd.DataFrame, problems: Problems) -> None:
    rates = rows[HEAT_RATE]
    problems.rows(
        table,
        rates,
        rates > _MOST_HEAT_RATE,
        HEAT_RATE,
        lambda rate: f"a heat rate of {rate:g} MMBtu/MWh is not possible, and looks like Btu/kWh",
        "divide it by 1,000",
    )
    problems.rows(
        table,
        rates,
        (rates > 0) & (rates < _LEAST_HEAT_RATE),
        HEAT_RATE,
        lambda rate: f"a heat rate of {rate:g} MMBtu/MWh is not possible",
        "write it in MMBtu/MWh, which is 3.412 divided by the efficiency",
    )


def _check_idle(
    idle: pd.DataFrame,
    fuel: pd.Series,
    offers: pd.DataFrame,
    prices: pd.DataFrame,
    problems: Problems,
) -> None:
    """Units that name a priced fuel and burn none of it must have it in their dollar costs."""
    if idle.empty:
        return
    problems.note(f"With no heat rate, these pay for no fuel: {listing(idle.unit)}.")
    lowest = {name: pd.to_numeric(prices[name], errors="coerce").min() for name in fuel[idle.index]}
    least_fuel_cost = _BEST_HEAT_RATE * fuel[idle.index].map(lowest)
    stated_none = idle[HEAT_RATE].notna() | idle.unit.isin(offers.unit[offers[HEAT_RATE].notna()])
    problems.rows(
        "units",
        idle,
        ~stated_none & (_highest_cost(idle, offers).fillna(0.0) < least_fuel_cost),
        HEAT_RATE,
        lambda u: f"{u.unit} has no heat rate, and its cost is too low to include its {u.fuel}",
        "give its heat rate, or write 0 if it pays for no fuel",
    )


def _highest_cost(units: pd.DataFrame, offers: pd.DataFrame) -> pd.Series:
    highest = offers.price_usd_per_mwh.groupby(offers.unit).max()
    return units.unit.map(highest).astype(float).fillna(units.cost_usd_per_mwh)


def _letters(name: object) -> str | None:
    """What two spellings of a fuel share: `Natural Gas` is `natural_gas`."""
    return "".join(filter(str.isalnum, keyword(name))) if isinstance(name, str) else None


def _costs_hold_fuel(units: pd.DataFrame, offers: pd.DataFrame) -> bool:
    """Whether heat rates only describe a fleet whose dollar costs include its fuel."""
    cost = pd.concat([_highest_cost(units, offers), offers.price_usd_per_mwh])
    rate = pd.concat([units[HEAT_RATE], offers[HEAT_RATE]]).to_numpy(float)
    per_mmbtu = cost.to_numpy(float)[rate > 0] / rate[rate > 0]
    if not len(per_mmbtu) or not per_mmbtu.min() >= _CHEAPEST_UNIT_USD_PER_MMBTU:
        return False
    return bool(np.median(per_mmbtu) >= CHEAPEST_USD_PER_MMBTU)


def _prices(given: pd.DataFrame, fuels: list[str], problems: Problems) -> pd.DataFrame:
    rows = conform(given, FUEL_PRICES, problems, [Column(name, "number", "") for name in fuels])
    if rows.empty:
        problems.add("fuel_prices", "the table has no rows", "fill it in")
    rows = rows.dropna(subset="time").sort_values("time", kind="stable")
    for bad, cause, fix in (
        (rows.time.duplicated(), "has a duplicate row", "keep one of the rows"),
        (rows.time != rows.time.dt.floor("h"), "is not on the hour", "begin each on the hour"),
    ):
        problems.rows("fuel_prices", rows.time, bad, "time", f"{{:{CLOCK}}} {cause}".format, fix)
    return rows


def check_first_prices(rows: pd.DataFrame | None, first: pd.Timestamp, problems: Problems) -> None:
    """Each fuel has a current price in the case's first hour.

    `rows` are then changed in place: a price holds through the empty cells that follow it, and
    the rows from before every fuel has one are dropped.
    """
    if rows is None or rows.empty:
        return
    fuels = [name for name in rows.columns if name != "time"]
    for fuel in fuels:
        times = rows.time[rows[fuel].notna()]
        if times.empty or times.iloc[0] > first:
            until = f"until {times.iloc[0]:{CLOCK}}" if len(times) else "on"
            cause = f"prices are missing for {fuel} from {first:{CLOCK}} {until}"
            fix = "give a price at or before the first hour of the forecast"
            problems.add("fuel_prices", cause, fix, int(rows.index[0]), "time")
        elif len(times) > 1 and times.iloc[-1] < first - STALE_AFTER:
            cause = (
                f"the prices of {fuel} end on {times.iloc[-1]:%Y-%m-%d}, over a month before the "
                f"case begins on {first:%Y-%m-%d}"
            )
            fix = "give prices for the case's days, or a single one to hold throughout"
            with problems.warning_if_stored():
                problems.add("fuel_prices", cause, fix, int(times.index[-1]), "time")
    if gapped := [fuel for fuel in fuels if rows[fuel].isna().any()]:
        problems.note(f"Where a fuel has no price, the one before it holds: {listing(gapped)}.")
        rows[fuels] = rows[fuels].ffill()
        rows.dropna(inplace=True)
