"""What everybody is paid, recomputed from quantities and prices. Received is positive."""

import numpy as np

from pyflex.audit.day import RT_STAGES, Day, Stage, by_hour, by_quarter
from pyflex.audit.findings import Floats
from pyflex.audit.system import DOWN, UP

SIGN = np.array([1.0, -1.0])[:, None]  # the energy that follows an award, by direction
IN_THE_MONEY = 1e-6


def ratio(top: Floats, bottom: Floats) -> Floats:
    """A quotient that is 0 where there is nothing to divide by."""
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1.0), 0.0)


def load_shares(day: Day, mw: Floats) -> Floats:
    """Each load's share of what all loads withdraw, by [participant, time]."""
    withdrawn = np.maximum(-mw, 0) * day.system.of_kind("load")[:, None]
    return ratio(withdrawn, withdrawn.sum(axis=0))


def day_ahead_payments(day: Day) -> Floats:
    """By [participant, item, hour]: energy, each service, flexibility up and down."""
    system, da = day.system, day.da
    if day.product == "fo":
        premium = (day.flex_price - system.expected_mwh * system.strike[..., None]) * day.sold
        shares = ratio(day.bought, day.bought.sum(axis=0))
        flex = (premium - shares * premium.sum(axis=0)).sum(axis=2)
    else:
        flex = day.flex_price[:, 0] * da.flex
    services = _charged_to_load(day, da, day.service_price * da.reserves)
    return np.concatenate([(day.energy_price * da.mw)[:, None], services, flex], axis=1)


def real_time_payments(day: Day, rt: Stage) -> Floats:
    """The same by quarter hour. IR's charge for an hour stands in its first interval."""
    prices = _settlement_prices(day)
    energy = rt.hours * prices[0] * (rt.mw - by_quarter(day.da.mw))
    change = rt.reserves - by_quarter(day.da.reserves)
    services = _charged_to_load(day, rt, rt.hours * prices[1:] * change)
    flex = np.zeros(rt.flex.shape)
    if day.product == "ir":
        flex[..., ::4] = -_imbalance_charges(day)
    if day.product == "fo":
        flex = rt.hours * _option_payoffs(day)
    return np.concatenate([energy[:, None], services, flex], axis=1)


def exposure(day: Day, rt: Stage) -> tuple[Floats, Floats]:
    """MWh and dollars of exercised options that the seller's dispatch did not cover."""
    if day.product != "fo":
        return np.zeros(rt.flex.shape), np.zeros(rt.flex.shape)
    payoff = _payoff_per_mwh(day)
    exercised = np.einsum("drt,ndrt->ndt", _exercise(day)[0], by_quarter(day.sold))
    covered = np.maximum(SIGN * (rt.mw - by_quarter(day.da.mw))[:, None], 0)
    mwh = rt.hours * np.maximum(exercised * (payoff > IN_THE_MONEY) - covered, 0)
    return mwh, mwh * payoff


def _settlement_prices(day: Day) -> Floats:
    return day.rt_price[list(RT_STAGES).index(day.system.market.rt.settlement_price)]


def _charged_to_load(day: Day, stage: Stage, earned: Floats) -> Floats:
    return earned - load_shares(day, stage.mw)[:, None] * earned.sum(axis=0)


def _imbalance_charges(day: Day) -> Floats:
    """Each pays for its own imbalance, at the IR price or the average cost if that is less."""
    shortage = (day.da.mw - by_hour(day.actuals) / 4) * day.uncertain[:, None]
    imbalance = np.maximum(SIGN * shortage[:, None], 0)
    price = day.flex_price[:, 0]
    average = ratio(price * day.da.flex.sum(axis=0), imbalance.sum(axis=0))
    return imbalance * np.minimum(price, average)


def _payoff_per_mwh(day: Day) -> Floats:
    """The price trigger, by [participant, direction, time]."""
    return np.maximum(SIGN * (_settlement_prices(day)[0] - day.system.strike), 0)


def _exercise(day: Day) -> tuple[Floats, Floats]:
    """The quantity trigger.

    Returns the share exercised by [direction, tier, time], and each buyer's part of the payoff by
    [buyer, direction, tier, time].
    """
    buyers = day.uncertain
    held, levels = by_quarter(day.bought[buyers]), by_quarter(day.levels[buyers])
    accounts = [held, levels, day.actuals[buyers, None]]
    joint = day.system.market.fo.trigger == "joint"
    if joint:
        accounts = [values.sum(axis=0, keepdims=True) for values in accounts]
    holding, level, actual = accounts
    need = np.empty(holding.shape)
    need[:, UP], need[:, DOWN] = level[:, 1:] - actual, actual - level[:, :-1]
    called = np.minimum(holding, np.maximum(need, 0))
    claims = held if joint else called
    return ratio(called.sum(axis=0), held.sum(axis=0)), ratio(claims, claims.sum(axis=0))


def _option_payoffs(day: Day) -> Floats:
    """Dollars an hour by [participant, direction, time]: sellers pay, and buyers receive it."""
    share, claims = _exercise(day)
    owed = _payoff_per_mwh(day)[:, :, None] * share * by_quarter(day.sold)
    payoffs = -owed.sum(axis=2)
    payoffs[day.uncertain] += (claims * owed.sum(axis=0)).sum(axis=2)
    return payoffs
