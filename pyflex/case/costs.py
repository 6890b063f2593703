"""What a case's units cost, and its sellers' strikes, in given hours."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.held import SPAN_H, hour_numbers
from pyflex.case.model import STRIKES, Case
from pyflex.case.offers import PRICE, of_unit, owners
from pyflex.case.schema import HEAT_RATE

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Costs:
    """Dollars, with fuel at its price, by [unit, time] and for blocks [unit, time, block].

    Attributes:
        block_tops: where each block ends. A curve with fewer blocks repeats its last.
        no_load: for an hour on.
        start_fuel: for a start, beside the case's `startups`.
        strike_up: by [unit then store, time], as is `strike_down`.
    """

    block_tops: Floats
    block_prices: Floats
    no_load: Floats
    start_fuel: Floats
    strike_up: Floats
    strike_down: Floats

    def energy(self, mw: Floats) -> Floats:
        """$ an hour along the offer curves, for output by [unit, time]."""
        sizes = np.diff(self.block_tops, prepend=0.0, axis=2)
        used = np.clip(mw[..., None] - (self.block_tops - sizes), 0, sizes)
        return (used * self.block_prices).sum(axis=2)


def costs_at(case: Case, times: pd.DatetimeIndex, strike_markup: float = 0.0) -> Costs:
    """The costs in force at each of `times`.

    `strike_markup` widens each default strike by that share of its size. Stated strikes stay.
    """
    units, offers = case.units, case.offers
    rows = _blocks_in_force(case, times)
    tops, prices = offers.up_to_mw.to_numpy(float)[rows], offers[PRICE].to_numpy(float)[rows]
    no_load, start = units.no_load_usd_per_h.to_numpy(float)[:, None], np.zeros((len(units), 1))
    if case.fuel_prices is not None:
        latest = np.maximum(case.fuel_prices.index.searchsorted(times, "right") - 1, 0)
        fuel = case.fuel_prices.iloc[latest].reindex(columns=units.fuel, fill_value=0.0)
        usd = fuel.to_numpy(float).T
        if HEAT_RATE in offers:
            prices = prices + offers[HEAT_RATE].to_numpy(float)[rows] * usd[..., None]
        no_load = no_load + units.no_load_mmbtu_per_h.to_numpy(float)[:, None] * usd
        start = units.startup_mmbtu.to_numpy(float)[:, None] * np.maximum(usd, 0)

    tops = np.broadcast_to(tops, prices.shape)
    lowest = price_above(tops, prices, units.pmin_mw)
    strikes = [_strikes(case, units, prices[..., -1], lowest, strike_markup)]
    if len(case.storage):
        efficiency = case.storage.round_trip_efficiency.to_numpy(float)[:, None]
        reference = reference_price(tops, prices)
        charge_cost, discharge_cost = storage_costs(case)
        default_up = reference / efficiency + discharge_cost
        default_down = reference * efficiency - charge_cost
        strikes.append(_strikes(case, case.storage, default_up, default_down, strike_markup))
    up, down = np.concatenate(strikes, axis=1)
    return Costs(
        *(
            np.broadcast_to(each, (len(each), len(times), *each.shape[2:]))
            for each in (tops, prices, no_load, start, up, down)
        )
    )


def storage_costs(case: Case) -> Floats:
    """$ a MWh by [charge or discharge, store, 1]."""
    names = ["charge_cost_usd_per_mwh", "discharge_cost_usd_per_mwh"]
    costs = case.storage.reindex(columns=names, fill_value=0.0)
    return costs.to_numpy(float).T[..., None]


def cycling_cost(case: Case, mw: Floats) -> Floats:
    """$ an hour for stores' net output by [store, time]."""
    charge_cost, discharge_cost = storage_costs(case)
    return np.where(mw > 0, discharge_cost, charge_cost) * np.abs(mw)


def price_above(tops: Floats, prices: Floats, pmin_mw: pd.Series | Floats) -> Floats:
    """The price of the first block that reaches above Pmin, or else of the last."""
    below = (tops <= np.asarray(pmin_mw)[:, None, None]).sum(axis=2, keepdims=True)
    return np.take_along_axis(prices, np.minimum(below, tops.shape[2] - 1), axis=2)[..., 0]


def reference_price(tops: Floats, prices: Floats) -> Floats:
    """By time, the median of the offer prices by capacity, or 0 if that is negative."""
    widths, prices = (
        each.swapaxes(0, 1).reshape(tops.shape[1], -1)
        for each in (np.diff(tops, prepend=0.0, axis=2), prices)
    )
    order = np.argsort(prices, axis=1)
    passed = np.take_along_axis(widths, order, axis=1).cumsum(axis=1)
    middle = (passed >= passed[:, -1:] / 2).argmax(axis=1)
    times = np.arange(len(order))
    return np.maximum(prices[times, order[times, middle]], 0.0)


def stop_discount(costs: Costs, pmin_mw: Floats) -> Floats:
    """By [unit, time], the $ an hour that a stop does not save of its downward strike x Pmin, as
    the blocks below Pmin are cheaper than those above."""
    tops, prices = costs.block_tops, costs.block_prices
    above = price_above(tops, prices, pmin_mw)
    below = np.diff(np.minimum(tops, pmin_mw[:, None, None]), prepend=0.0, axis=2)
    strike = np.minimum(costs.strike_down[: len(pmin_mw)], above)
    return np.maximum((below * (strike[..., None] - prices)).sum(axis=2), 0)


def block_prices(case: Case, fuel: Literal["min", "max"]) -> Floats:
    """The price of each row of `offers`, with its fuel at its least or its greatest price."""
    prices = case.offers[PRICE].to_numpy(float)
    if case.fuel_prices is None or HEAT_RATE not in case.offers:
        return prices
    usd = case.units.fuel.map(case.fuel_prices.agg(fuel)).astype(float).fillna(0.0)
    return prices + case.offers[HEAT_RATE].to_numpy(float) * of_unit(case.offers, usd)


def offers_in_force(case: Case, hours: pd.DatetimeIndex) -> pd.DataFrame:
    """The rows of the curves that hold in any of `hours`."""
    if "time" not in case.offers:
        return case.offers
    kept = np.zeros(len(case.offers), dtype=bool)
    kept[_blocks_in_force(case, hours)] = True
    return case.offers[kept].astype({"unit": "str"}).reset_index(drop=True)


def _strikes(case: Case, sellers: pd.DataFrame, up: Floats, down: Floats, markup: float) -> Floats:
    """The sellers' own strikes, else these defaults, which never pass the other strike."""
    own = np.column_stack([sellers[name].to_numpy(float) for name in STRIKES])
    if markup:
        widened = own + markup * np.abs(own) * [1, -1]
        own = np.where(case.strike_flags(sellers), own, widened)
        up = up + markup * np.abs(up)
        down = down - markup * np.abs(down)
    stated_up = own[:, :1]
    stated_down = own[:, 1:]
    return np.stack(
        [
            np.where(np.isnan(stated_up), np.fmax(up, stated_down), stated_up),
            np.where(np.isnan(stated_down), np.fmin(down, stated_up), stated_down),
        ]
    )


def _blocks_in_force(case: Case, times: pd.DatetimeIndex) -> NDArray[np.intp]:
    """Rows of `offers` by [unit, time, block]. With no times in it, the second axis has one."""
    offers = case.offers
    curve = owners(offers, case.units.index) * SPAN_H
    wanted = np.arange(len(case.units))[:, None] * SPAN_H
    if "time" in offers:
        curve, wanted = curve + hour_numbers(offers.time), wanted + hour_numbers(times)
    order = np.argsort(curve, kind="stable")
    curve = curve[order]
    last = np.searchsorted(curve, wanted, "right") - 1
    first = np.searchsorted(curve, curve[last], "left")
    blocks = np.arange((last - first).max() + 1)
    return order[np.minimum(first[..., None] + blocks, last[..., None])]
