"""What everybody is paid, recomputed from quantities and prices. Received is positive."""

import numpy as np

from pyflex.audit.findings import Floats
from pyflex.audit.stored.day import Day, Stage, by_quarter
from pyflex.audit.stored.system import LOST_LOAD, SURPLUS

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
    energy = day.energy_price_at * da.mw
    if day.buses:
        energy[LOST_LOAD] = (day.buses["da"].prices * day.buses["da"].shed).sum(axis=0)
        energy[SURPLUS] = -(day.buses["da"].prices * day.buses["da"].dumped).sum(axis=0)
    return np.concatenate([energy[:, None], services, flex], axis=1)


def real_time_payments(day: Day, rt: Stage) -> Floats:
    """The same by quarter hour."""
    energy = rt.hours * day.rt_price_at * (rt.mw - by_quarter(day.da.mw))
    if day.buses:
        shed = day.buses["rt"].shed - by_quarter(day.buses["da"].shed)
        energy[LOST_LOAD] = rt.hours * (day.buses["rt"].prices * shed).sum(axis=0)
        dumped = day.buses["rt"].dumped - by_quarter(day.buses["da"].dumped)
        energy[SURPLUS] = -rt.hours * (day.buses["rt"].prices * dumped).sum(axis=0)
    change = rt.reserves - by_quarter(day.da.reserves)
    services = _charged_to_load(day, rt, rt.hours * day.settling[1:] * change)
    flex = day.flex_charges(rt)
    return np.concatenate([energy[:, None], services, flex], axis=1)


def _charged_to_load(day: Day, stage: Stage, earned: Floats) -> Floats:
    return earned - load_shares(day, stage.mw)[:, None] * earned.sum(axis=0)
