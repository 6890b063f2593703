"""Offer curves: one for each unit, or one for each unit and time, checked and made convex."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.conform import known_names
from pyflex.case.fuels import STALE_AFTER
from pyflex.case.held import at_time, check_on_the_hour
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import HEAT_RATE
from pyflex.case.series import CLOCK

PRICE = "price_usd_per_mwh"
# A price may fall by this share, or by this many dollars, and be levelled. More is a mistake.
DIP_SHARE, DIP_USD = 0.05, 0.5
_TOLERANCE = 1e-9


def complete_offers(
    rows: pd.DataFrame, units: pd.DataFrame, fuel_prices: pd.DataFrame | None, problems: Problems
) -> pd.DataFrame:
    """Every unit's curves, in order of unit, time and output. The index is still the file's row."""
    no_price = rows[PRICE].isna() & rows[HEAT_RATE].isna()
    problems.rows("offers", rows, no_price, PRICE, lambda _: "the cell is empty", "fill it in")
    check_on_the_hour(rows.time, "offers", problems)
    rows = rows.assign(unit=known_names(rows.unit, units.index, "offers", problems))
    _check_lost_costs(rows, units, problems)
    rows = rows.assign(**{PRICE: rows[PRICE].fillna(0.0).mask(no_price)})
    rows = _without(rows, rows.unit.isna() | rows.up_to_mw.isna())
    rows = _sorted(pd.concat([rows, _flat(rows, units, problems)]))
    rows = _to_pmax(rows, units, problems)
    own = of_unit(rows, units[HEAT_RATE])
    rows[HEAT_RATE] = rows[HEAT_RATE].fillna(pd.Series(np.nan_to_num(own), rows.index))
    rows = _levelled(rows, units, fuel_prices, problems)
    if rows.time.isna().all():
        rows = rows.drop(columns="time").astype({"unit": "str"})
    return rows if rows[HEAT_RATE].any() else rows.drop(columns=HEAT_RATE)


def of_unit(rows: pd.DataFrame, by_unit: pd.Series) -> NDArray[np.float64]:
    """A number of each row's unit."""
    return by_unit.to_numpy(float)[owners(rows, by_unit.index)]


def owners(rows: pd.DataFrame, units: pd.Index) -> NDArray[np.intp]:
    """The place of each row's unit among `units`."""
    names = rows.unit.astype("category").cat
    return units.get_indexer(names.categories)[names.codes]


def _without(rows: pd.DataFrame, dropped: pd.Series | NDArray[np.bool_]) -> pd.DataFrame:
    return rows[~dropped] if dropped.any() else rows


def _flat(rows: pd.DataFrame, units: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """One block for each unit that has no curve."""
    curved, cost = units.index.isin(rows.unit.unique()), units.cost_usd_per_mwh
    if (both := curved & cost.notna()).any():
        problems.note(f"Offers replace cost_usd_per_mwh for {listing(units.index[both])}.")
    if (free := ~curved & cost.isna() & ~(units[HEAT_RATE] > 0)).any():
        problems.note(f"With no cost and no offers, these offer $0: {listing(units.index[free])}.")
    flat = pd.DataFrame({"up_to_mw": units.pmax_mw, PRICE: cost.fillna(0.0)})[~curved]
    flat = flat.reset_index().reindex(columns=rows.columns).astype(rows.dtypes)
    return flat.set_axis(-1 - flat.index)


def _check_lost_costs(rows: pd.DataFrame, units: pd.DataFrame, problems: Problems) -> None:
    """Offers replace a unit's flat cost, so heat rates alone would lose its cost beside fuel."""
    priced = units.index.isin(rows.unit[rows[PRICE].notna()].unique())
    heated = units.index.isin(rows.unit[rows[HEAT_RATE].notna()].unique())
    lost = units.index[heated & ~priced & (units.cost_usd_per_mwh.fillna(0.0) != 0)]
    if len(lost):
        cause = f"it is not used for {listing(lost)}, whose offers have heat rates and no prices"
        fix = f"write it in {PRICE} of those offers"
        problems.add("units", cause, fix, column="cost_usd_per_mwh")


def _begins(rows: pd.DataFrame) -> NDArray[np.bool_]:
    """Whether each of the sorted rows is the first of its curve."""
    unit, time = rows.unit.cat.codes.to_numpy(), rows.time.to_numpy().view(np.int64)
    return np.append(True, (unit[1:] != unit[:-1]) | (time[1:] != time[:-1]))[: len(rows)]


def _sorted(rows: pd.DataFrame) -> pd.DataFrame:
    """Each unit's rows are usually in order already, and sorting by unit alone is much quicker."""
    rows = rows.take(np.argsort(rows.unit.cat.codes.to_numpy(), kind="stable"))
    unit, time, top = rows.unit.cat.codes.to_numpy(), rows.time.to_numpy(), rows.up_to_mw.to_numpy()
    time = time.view(np.int64)
    back = (time[1:] < time[:-1]) | ((time[1:] == time[:-1]) & (top[1:] < top[:-1]))
    return (
        rows.take(np.lexsort((top, time, unit))) if (back & (unit[1:] == unit[:-1])).any() else rows
    )


def _to_pmax(rows: pd.DataFrame, units: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """The curves with each block once, and the last one ending at Pmax."""
    twice = ~_begins(rows) & (rows.up_to_mw.diff() == 0)
    problems.rows(
        "offers",
        rows,
        twice,
        "up_to_mw",
        lambda r: f"{r.unit} has a duplicate row for {r.up_to_mw:g}{at_time(r.time)}",
        "keep one of the rows",
    )
    first, pmax = _begins(rows), of_unit(rows, units.pmax_mw)
    last, top = np.roll(first, -1), rows.up_to_mw.to_numpy()
    problems.rows(
        "offers",
        rows.assign(pmax=pmax),
        last & (top < pmax - 1e-6),
        "up_to_mw",
        lambda r: (
            f"the offers of {r.unit}{at_time(r.time)} end at {r.up_to_mw:g} MW, "
            f"short of its {r.pmax:g} MW"
        ),
        "end the last block at pmax_mw",
    )
    if (beyond := top > pmax + 1e-6).any():
        problems.note(f"Offers are cut at pmax_mw for {listing(rows.unit[beyond].unique())}.")
    top = np.where(last, pmax, np.minimum(top, pmax))
    empty = np.where(first, (top == 0) & (pmax > 0), top == np.roll(top, 1))
    return _without(rows.assign(up_to_mw=top), empty)


def _levelled(
    rows: pd.DataFrame, units: pd.DataFrame, fuel_prices: pd.DataFrame | None, problems: Problems
) -> pd.DataFrame:
    """The curves with the blocks of each dip at their mean, which keeps the cost at full output.

    A curve that rises at the least and at the greatest price of its fuel rises at all of them.
    """
    first = _begins(rows)
    terms = rows[[PRICE, HEAT_RATE]].to_numpy(copy=True).T
    fuel = [np.zeros(len(rows))]
    if fuel_prices is not None:
        ends = (fuel_prices.min(), fuel_prices.max())
        fuel = [of_unit(rows, units.fuel.map(end).astype(float).fillna(0.0)) for end in ends]
    dips = np.zeros(len(rows), dtype=bool)
    for price in fuel:
        cost = terms[0] + terms[1] * price
        dips |= ~first & (cost < np.roll(cost, 1) - _TOLERANCE)
    if not dips.any():
        return rows

    curve = np.cumsum(first)
    at = np.flatnonzero(np.isin(curve, curve[dips]))
    for price in fuel:
        cost = terms[0, at] + terms[1, at] * price[at]
        before = pd.Series(cost).groupby(curve[at]).cummax().to_numpy()
        problems.rows(
            "offers",
            rows.iloc[at].assign(before=before, cost=cost),
            before - cost > np.maximum(DIP_SHARE * np.abs(before), DIP_USD),
            PRICE,
            lambda r: f"{r.unit} falls from {r.before:g} to {r.cost:g} as up_to_mw rises",
            "make each value at least the one at the lower up_to_mw",
        )
    top = rows.up_to_mw.to_numpy()[at]
    width = top - np.where(first[at], 0.0, np.roll(top, 1))
    terms[:, at] = _pooled(terms[:, at], width, first[at], [price[at] for price in fuel])
    problems.note(
        f"The offers of {listing(rows.unit[dips].unique())} dip as output rises. The blocks of "
        "each dip are levelled to their mean, which keeps the cost at full output."
    )
    return rows.assign(**{PRICE: terms[0], HEAT_RATE: terms[1]})


def _pooled(
    terms: NDArray[np.float64],
    width: NDArray[np.float64],
    first: NDArray[np.bool_],
    fuel: list[NDArray[np.float64]],
) -> NDArray[np.float64]:
    """Prices and heat rates by [which, block], with neighbours pooled until no cost falls."""
    heads, means = np.arange(len(width)), terms
    while True:
        costs = np.stack([means[0] + means[1] * price[heads] for price in fuel])
        falls = ~first[heads] & (costs < np.roll(costs, 1, axis=1) - _TOLERANCE).any(axis=0)
        if not falls.any():
            sizes = np.diff(heads, append=len(width))
            return np.where(np.repeat(sizes, sizes) > 1, np.repeat(means, sizes, axis=1), terms)
        heads = heads[~falls]
        means = np.add.reduceat(terms * width, heads, axis=1) / np.add.reduceat(width, heads)


def check_first_curves(offers: pd.DataFrame, first: pd.Timestamp, problems: Problems) -> None:
    """Every unit has a curve from the case's first hour on, and the curves are not stale."""
    if "time" in offers:
        latest = offers.time.max()
        is_stale = latest < first - STALE_AFTER
        if is_stale and offers.groupby("unit", observed=True).time.nunique().max() > 1:
            cause = (
                f"the offers end on {latest:%Y-%m-%d}, over a month before the case begins on "
                f"{first:%Y-%m-%d}"
            )
            fix = "give offers for the case's days, or a single curve to hold throughout"
            with problems.warning_if_stored():
                problems.add("offers", cause, fix, column="time")
        earliest = offers[~offers.unit.duplicated()]
        problems.rows(
            "offers",
            earliest,
            earliest.time > first,
            "time",
            lambda r: f"{r.unit} has no price from {first:{CLOCK}} until {r.time:{CLOCK}}",
            "add a curve for the first hour of the forecast, or one with no time",
        )
