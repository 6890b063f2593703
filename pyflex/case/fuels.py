"""Fuel prices, and the units that burn fuel."""

import numpy as np
import pandas as pd

from pyflex.case.conform import conform, keyword, match_names, numbered
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import FUEL_PRICES, FUEL_USE, HEAT_RATE, Column
from pyflex.case.series import CLOCK

# No fuel is cheaper for long, so a cost below its heat rate times this has no fuel in it.
_CHEAPEST_USD_PER_MMBTU = 1.0


def complete_fuels(
    given: pd.DataFrame | None, units: pd.DataFrame, offers: pd.DataFrame, problems: Problems
) -> pd.DataFrame | None:
    """The prices of the fuels that are burnt, in order of time, by the file's row.

    `units` and `offers` are conformed, and are changed in place: a fuel is spelt as its column is.
    """
    heated = match_names(pd.Series(offers.unit[offers[HEAT_RATE] > 0].unique()), units.unit)
    burns = (units[list(FUEL_USE)] > 0).any(axis=1) | units.unit.isin(heated.dropna())
    if given is None and (not burns.any() or _costs_hold_fuel(units, offers)):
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
            "correct the name, or give its price in fuel_prices",
        ),
    ):
        problems.rows("units", units, burns & bad, "fuel", cause, fix)
    if (idle := fuel.notna() & ~burns).any():
        problems.note(f"With no heat rate, these pay for no fuel: {listing(units.unit[idle])}.")
    units["fuel"] = fuel.fillna(units.fuel).astype("str")
    burnt = sorted(set(fuel[burns].dropna()))
    if not burnt:
        problems.note("No unit burns a fuel of fuel_prices, so the table is left out.")
        return None
    return _prices(rows[[name for name in ("time", *burnt) if name in rows]], burnt, problems)


def _letters(name: object) -> str | None:
    """What two spellings of a fuel share: `Natural Gas` is `natural_gas`."""
    return "".join(filter(str.isalnum, keyword(name))) if isinstance(name, str) else None


def _costs_hold_fuel(units: pd.DataFrame, offers: pd.DataFrame) -> bool:
    """Whether heat rates only describe a fleet whose dollar costs include its fuel."""
    price = offers.price_usd_per_mwh
    highest = price.groupby(offers.unit).max()
    cost = pd.concat([units.unit.map(highest).fillna(units.cost_usd_per_mwh), price])
    rate = pd.concat([units[HEAT_RATE], offers[HEAT_RATE]]).to_numpy(float)
    per_mmbtu = cost.to_numpy(float)[rate > 0] / rate[rate > 0]
    return bool(len(per_mmbtu) and np.median(per_mmbtu) >= _CHEAPEST_USD_PER_MMBTU)


def _prices(given: pd.DataFrame, fuels: list[str], problems: Problems) -> pd.DataFrame:
    rows = conform(given, FUEL_PRICES, problems, [Column(name, "number", "") for name in fuels])
    if rows.empty:
        problems.add("fuel_prices", "the table has no rows", "fill it in")
    for name in fuels:
        problems.rows(
            "fuel_prices",
            rows,
            rows[name].isna(),
            name,
            lambda _: "the price is missing",
            "fill it in, or delete the row, so that the one before it holds",
        )
    rows = rows.dropna(subset="time").sort_values("time", kind="stable")
    for bad, cause, fix in (
        (rows.time.duplicated(), "has a duplicate row", "keep one of the rows"),
        (rows.time != rows.time.dt.floor("h"), "is not on the hour", "begin each on the hour"),
    ):
        problems.rows("fuel_prices", rows.time, bad, "time", f"{{:{CLOCK}}} {cause}".format, fix)
    return rows


def check_first_prices(rows: pd.DataFrame | None, first: pd.Timestamp, problems: Problems) -> None:
    if rows is not None and len(rows) and (begins := rows.time.iloc[0]) > first:
        cause = f"prices are missing from {first:{CLOCK}} until {begins:{CLOCK}}"
        fix = "add a row at or before the first hour of the forecast"
        problems.add("fuel_prices", cause, fix, int(rows.index[0]), "time")
