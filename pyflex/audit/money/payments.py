"""What everybody is paid, recomputed from quantities and prices. Received is positive."""

from typing import NamedTuple

import numpy as np

from pyflex.audit.arrays import by_hour, by_quarter, ratio
from pyflex.audit.findings import Floats
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.stage import Stage
from pyflex.audit.stored.system import LOST_LOAD, SURPLUS


class Payments(NamedTuple):
    """One stage's, by ledger item.

    Attributes:
        usd: by [participant, time]. The operator's rows are left at 0.
        rent: by time, the congestion rent that an item leaves on a network.
    """

    usd: dict[str, Floats]
    rent: dict[str, Floats]

    def total(self) -> Floats:
        """By [participant, time]."""
        return np.sum(list(self.usd.values()), axis=0)


def load_shares(day: Day, mw: Floats) -> Floats:
    """Each load's share of what all loads withdraw, by [participant, time]."""
    withdrawn = np.maximum(-mw, 0) * day.system.of_kind("load")[:, None]
    return ratio(withdrawn, withdrawn.sum(axis=0))


def day_ahead_payments(day: Day) -> Payments:
    """Sellers get their own price. A reserve costs its mean price times all its awards."""
    da = day.da
    reserves = day.system.reserves
    energy = day.energy_price_at * da.mw
    if day.buses:
        buses = day.buses["da"]
        energy[LOST_LOAD] = (buses.prices * buses.shed).sum(axis=0)
        energy[SURPLUS] = -(buses.prices * buses.dumped).sum(axis=0)
    premium = day.energy_premium * da.mw
    usd = {"energy": energy - premium, **day.option_payments(da)}
    rent = {item: -each.sum(axis=0) for item, each in usd.items()}

    for at, name in enumerate(reserves.names):
        earned = day.reserve_price_at[:, at] * da.reserves[:, at]
        cost = _cost(day, at)
        rent[name] = cost - earned.sum(axis=0)
        usd[name] = earned
        if reserves.charged_to[at] == "load":
            usd[name] = earned - load_shares(day, da.mw) * cost
        if reserves.counts_energy[at]:
            physical = premium * ~day.system.is_virtual
            usd[f"{name}_energy"] = physical - load_shares(day, da.mw) * physical.sum(axis=0)
    return Payments(usd, rent if day.buses else {})


def real_time_payments(day: Day, rt: Stage) -> Payments:
    """Energy and held reserves settle their change from day-ahead, at real time's prices."""
    energy = rt.hours * day.rt_price_at * (rt.mw - by_quarter(day.da.mw))
    if day.buses:
        buses = day.buses["rt"]
        shed = buses.shed - by_quarter(day.buses["da"].shed)
        dumped = buses.dumped - by_quarter(day.buses["da"].dumped)
        energy[LOST_LOAD] = rt.hours * (buses.prices * shed).sum(axis=0)
        energy[SURPLUS] = -rt.hours * (buses.prices * dumped).sum(axis=0)
    usd = {"energy": energy, **day.option_payments(rt)}
    for at, name in enumerate(day.system.services):
        usd[name] = _reserve_in_real_time(day, rt, at)
    return Payments(usd, {"energy": -energy.sum(axis=0)} if day.buses else {})


def _cost(day: Day, service: int) -> Floats:
    return day.reserve_price[service] * day.da.reserves[:, service].sum(axis=0)


def _reserve_in_real_time(day: Day, rt: Stage, service: int) -> Floats:
    reserves = day.system.reserves
    charged_to = reserves.charged_to[service]
    sold = by_quarter(day.da.reserves[:, service])
    loads = load_shares(day, rt.mw)
    usd = np.zeros(rt.mw.shape)
    if reserves.held[service]:
        earned = rt.hours * day.settling[1 + service] * (rt.reserves[:, service] - sold)
        usd += earned - loads * earned.sum(axis=0)
    if charged_to != "load":
        usd[:, ::4] -= _charges_for_imbalances(day, rt, service)  # in the hour's first interval
    if reserves.has_strike[service]:
        above_strike = day.settling[0] - by_quarter(day.option_terms.strike[service])
        payoff = np.maximum(above_strike if reserves.upward[service] else -above_strike, 0)
        closeouts = rt.hours * sold * payoff
        usd -= closeouts
        if charged_to != "imbalances":  # else the operator, who bore the rest, keeps them
            usd += loads * closeouts.sum(axis=0)
    return usd


def _charges_for_imbalances(day: Day, rt: Stage, service: int) -> Floats:
    """By [participant, hour]. An imbalance pays the reserve's price, or its average cost if that
    is less. Under `imbalances_then_load`, load pays what is left."""
    reserves = day.system.reserves
    shortage = (day.da.mw - by_hour(day.actuals) / 4) * day.uncertain[:, None]
    imbalance = np.maximum(shortage if reserves.upward[service] else -shortage, 0)
    cost = _cost(day, service)
    rate = np.minimum(day.reserve_price[service], ratio(cost, imbalance.sum(axis=0)))
    charges = imbalance * np.maximum(rate, 0)
    if reserves.charged_to[service] == "imbalances_then_load":
        charges += load_shares(day, by_hour(rt.mw)) * (cost - charges.sum(axis=0))
    return charges
