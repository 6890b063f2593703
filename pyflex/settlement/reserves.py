"""Reserves: ancillary services, imbalance reserves, and options on real-time energy."""

from collections.abc import Iterator
from operator import methodcaller

import numpy as np

from pyflex.definitions.reserve import Reserve
from pyflex.markets.results import MarketResult
from pyflex.products.arrays import INTERVAL_H, Array, ratio
from pyflex.settlement.day import Day
from pyflex.settlement.ledger import Entry


def settle_service(day: Day, service: str) -> Iterator[Entry]:
    """Sellers settle as for energy, and the loads pay the total by their share of load."""
    for market in day.markets:
        yield Entry(market.name, service, market.times, _held(day, market, service))


def settle_reserve(day: Day, reserve: Reserve) -> Iterator[Entry]:
    """Sellers get their own price x their award, and the reserve costs its mean price x all awards.

    On a network, the difference between the two is congestion rent.
    """
    name = reserve.name
    sold = day.da.held_mw(name) if reserve.held else day.da.released_mw(name)
    price = day.da.price(name)
    cost = price * sold.sum(axis=0)
    usd = price * sold
    if reserve.is_deliverable:
        usd += day.da.award_congestion(name, range(1))[:, 0] * sold
    charges = day.load_shares(day.da.mw) * cost * (reserve.charged_to == "load")
    operator_usd = charges.sum(axis=0) - cost if day.on_network else None
    yield Entry("da", name, day.hours, usd - charges, operator_usd)
    if reserve.counts_energy:
        yield Entry("da", reserve.energy_item, day.hours, _energy_counted(day, price))
    if day.has_real_time:
        yield Entry("rt", name, day.intervals, _in_real_time(day, reserve, sold, price))


def _energy_counted(day: Day, price: Array) -> Array:
    """Physical energy earns the price, and withdrawals pay it. A virtual bid does neither, so the
    loads pay for the physical energy that serves virtual demand, and keep what virtual supply
    displaces."""
    usd = price * day.da.mw * ~day.who.is_virtual[:, None]
    return day.charged_to_load(usd, day.da.mw)


def _in_real_time(day: Day, reserve: Reserve, sold: Array, price: Array) -> Array:
    usd = np.zeros(day.rt.mw.shape)
    if reserve.held:
        usd += _held(day, day.rt, reserve.name)
    if reserve.charged_to != "load":
        usd -= day.in_first_interval(_imbalance_charges(day, reserve, sold, price))
    if reserve.strike is not None:
        closeouts = -_closeouts(day, reserve, sold)
        # They go to whoever was left with the premiums.
        to_operator = reserve.charged_to == "imbalances"
        usd += closeouts if to_operator else day.charged_to_load(closeouts, day.rt.mw)
    return usd


def _held(day: Day, market: MarketResult, service: str) -> Array:
    """What a market holds beyond the one before it, at its own price and at load's expense."""
    usd = day.traded_mwh(market, methodcaller("held_mw", service)) * market.price(service)
    return day.charged_to_load(usd, market.mw)


def _imbalance_charges(day: Day, reserve: Reserve, sold: Array, price: Array) -> Array:
    """By hour, an imbalance pays min(price, the hour's cost / all imbalance).

    A resource's imbalance is its available energy in the hour less its schedule. Too little
    injection calls on upward reserves, and too much on downward ones.
    """
    cost = price * sold.sum(axis=0)
    excess = day.hourly_mwh(day.available - day.by_interval(day.da.mw))
    imbalance = np.maximum(-reserve.sign * excess, 0) * day.who.is_uncertain[:, None]
    rate = np.minimum(price, ratio(cost, imbalance.sum(axis=0))).clip(0)
    charges = rate * imbalance
    if reserve.charged_to == "imbalances_then_load":
        rest = cost - charges.sum(axis=0)
        charges += day.load_shares(day.hourly_mwh(day.rt.mw)) * rest
    return charges


def _closeouts(day: Day, reserve: Reserve, sold: Array) -> Array:
    """award x max(0, mean real-time price - strike) x 0.25 h upward, and its mirror downward."""
    strike = day.by_interval(day.da.strike(reserve.name))
    in_the_money = np.maximum(reserve.sign * (day.rt.price("energy") - strike), 0)
    return INTERVAL_H * day.by_interval(sold) * in_the_money
