"""Lay a day's awards out as merit orders, and search every scenario in them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyflex.forecast.distribution import Array
from pyflex.surrogate.out_of_sample import kernel
from pyflex.surrogate.out_of_sample.awards import Awards, Batteries, Starters

RUNGS = np.array([0.9, 1.05, 1.25, 1.5, 1.8, 2.2, 3.0, 10.0])  # times the median break-even price
# An exchange takes time in proportion to the fleet, and gains the less the larger that is.
EXCHANGE_WORK = 3000
EXCHANGES_PER_BATTERY = 6
BEYOND_ANY_PRICE = 1e12


@dataclass(frozen=True)
class Costs:
    """By [shortfall price, scenario]. `usd` leaves out the price of shortfall and of surplus."""

    usd: Array
    shortfall_mwh: Array
    surplus_mwh: Array
    total_usd: Array


def solve_fast(
    awards: Awards, needs: Array, shortfall_prices: tuple[float, ...], surplus_price: float
) -> Costs:
    """A feasible, nearly cheapest way to meet `needs`, the MW [scenario, hour] above schedule."""
    order, units = _units(awards.starters)
    blocks, hours, places = _merit_orders(awards, np.abs(needs).max(), surplus_price)
    slots = np.zeros(places.shape, kernel.SLOT)
    slots["block"] = places[order]
    slots["on"] = slots["day_ahead"] = awards.starters.on[order]

    prices = np.unique(np.array(shortfall_prices, dtype=float))
    caps = np.union1d(_rungs(units["break_even"][:, 0], prices[-1]), prices)
    day = blocks, hours, units, slots, _batteries(awards.batteries)
    tries = min(EXCHANGE_WORK // (len(units) + 1) ** 2, 4 * len(units))
    tries += EXCHANGES_PER_BATTERY * len(awards.batteries.up)
    reported = np.isin(caps, prices)
    total, shortfall, surplus = kernel.search(*day, needs.astype(float, "C"), caps, reported, tries)
    total += awards.constant_usd
    usd = total - prices[:, None] * shortfall - surplus_price * surplus

    # A dispatch found at one price is feasible at the others, and now and then cheaper there.
    asked = np.array(shortfall_prices)[:, None, None]
    totals = usd + asked * shortfall + surplus_price * surplus
    best = totals.argmin(axis=1), np.arange(len(needs))
    return Costs(usd[best], shortfall[best], surplus[best], totals.min(axis=1))


def _units(starters: Starters) -> tuple[NDArray[np.intp], NDArray]:
    """The order of the starters by the lowest price at which a run could pay, and them in it."""
    lowest = starters.strike_up.min(axis=1, keepdims=True)
    hourly = starters.no_load + starters.up * (starters.strike_up - lowest)
    sold, paid = (np.pad(each.cumsum(axis=1), ((0, 0), (1, 0))) for each in (starters.up, hourly))
    first, end = np.triu_indices(sold.shape[1], 1)
    fixed = starters.startup[:, first] + paid[:, end] - paid[:, first]
    mwh = sold[:, end] - sold[:, first]
    per_mwh = np.divide(fixed, mwh, out=np.full(mwh.shape, np.inf), where=mwh > 0)
    # Staying on between two day-ahead runs saves a start, which may pay at any price.
    runs = starters.was_on | starters.on.any(axis=1)
    break_even = np.where(runs, -np.inf, lowest[:, 0] + per_mwh.min(axis=1))
    units = np.zeros(starters.up.shape, kernel.UNIT)
    units["break_even"], units["was_on"] = break_even[:, None], starters.was_on[:, None]
    units["no_load"], units["startup"] = starters.no_load, starters.startup
    order = np.argsort(break_even, kind="stable")
    return order, units[order]


def _rungs(break_even: Array, highest: float) -> Array:
    """Price caps below `highest`: close together where units break even, then far apart."""
    known = break_even[np.isfinite(break_even) & (break_even > 0)]
    if not len(known):
        return known
    rungs = np.median(known) * RUNGS
    return rungs[rungs < highest]


def _merit_orders(
    awards: Awards, largest_need: float, surplus_price: float
) -> tuple[NDArray, NDArray, NDArray[np.intp]]:
    """The blocks and margins with nothing deployed, and each starter's block by [unit, hour]."""
    sellers, starters, batteries = awards.sellers, awards.starters, awards.batteries
    offers = sellers.up, sellers.down, starters.up, batteries.up, batteries.down
    ample = 1 + largest_need + 2 * sum(mw.sum(axis=0) for mw in offers)
    # Surplus, shortfall, and an empty block that stands below all others.
    ends = np.array([ample, 2 * ample, 0 * ample])
    mw = np.vstack([ends, sellers.down, sellers.up, starters.up])
    end_prices = np.outer(
        [-surplus_price, BEYOND_ANY_PRICE, -BEYOND_ANY_PRICE], np.ones(mw.shape[1])
    )
    price = np.vstack([end_prices, sellers.strike_down, sellers.strike_up, starters.strike_up])
    row = np.arange(len(mw))
    full = (row == 0) | ((row >= len(ends)) & (row < len(ends) + len(sellers.down)))
    first_starter = len(mw) - len(starters.up)
    order = np.argsort(price, axis=0, kind="stable").T
    offered = (mw > 0) | (row < len(ends))[:, None]

    blocks = np.zeros((mw.shape[1], offered.sum(axis=0).max()), kernel.BLOCK)
    hours = np.zeros(mw.shape[1], kernel.HOUR)
    places = np.full(mw.shape, kernel.NO_BLOCK)
    for t, hour in enumerate(blocks):
        rows = order[t, offered[order[t], t]]
        places[rows, t] = np.arange(len(rows))
        hour["price"][: len(rows)], hour["mw"][: len(rows)] = price[rows, t], mw[rows, t]
        linked = np.flatnonzero(rows < first_starter)
        hour["linked"][linked] = True
        hour["below"][linked], hour["above"][linked] = [-1, *linked[:-1]], [*linked[1:], -1]
    hours["surplus"] = places[0]
    hours["base_mw"], hours["base_usd"] = mw[full].sum(axis=0), (price * mw)[full].sum(axis=0)
    return blocks, hours, places[first_starter:]


def _batteries(batteries: Batteries) -> NDArray:
    cells = np.zeros(batteries.up.shape, kernel.BATTERY)
    for name, values in vars(batteries).items():
        cells[name] = values if values.ndim == 2 else values[:, None]
    return cells
