"""What everybody is paid, recomputed from quantities and prices. Received is positive."""

import numpy as np

from pyflex.audit.day import RT_STAGES, Day, Stage, by_quarter
from pyflex.audit.findings import Floats

SIGN = np.array([1.0, -1.0])[:, None]  # the energy that follows an award, by direction


def ratio(top: Floats, bottom: Floats) -> Floats:
    """A quotient that is 0 where there is nothing to divide by."""
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1.0), 0.0)


def load_shares(day: Day, mw: Floats) -> Floats:
    """Each load's share of what all loads withdraw, by [participant, time]."""
    withdrawn = np.maximum(-mw, 0) * day.system.of_kind("load")[:, None]
    return ratio(withdrawn, withdrawn.sum(axis=0))


def day_ahead_payments(day: Day) -> Floats:
    """By [participant, item, hour]: energy, each service, flexibility up and down."""
    da, flex = day.da, day.flex_payments()
    services = _charged_to_load(day, da, day.service_price * da.reserves)
    return np.concatenate([(day.energy_price * da.mw)[:, None], services, flex], axis=1)


def real_time_payments(day: Day, rt: Stage) -> Floats:
    """The same by quarter hour."""
    prices = settlement_prices(day)
    energy = rt.hours * prices[0] * (rt.mw - by_quarter(day.da.mw))
    change = rt.reserves - by_quarter(day.da.reserves)
    services = _charged_to_load(day, rt, rt.hours * prices[1:] * change)
    flex = day.flex_charges(rt)
    return np.concatenate([energy[:, None], services, flex], axis=1)


def settlement_prices(day: Day) -> Floats:
    return day.rt_price[list(RT_STAGES).index(day.system.market.rt.settlement_price)]


def _charged_to_load(day: Day, stage: Stage, earned: Floats) -> Floats:
    return earned - load_shares(day, stage.mw)[:, None] * earned.sum(axis=0)
