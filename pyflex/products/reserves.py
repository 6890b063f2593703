"""A reserve's terms on one day: its demand curve, its strike, and where it must be delivered."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyflex.case.model import Case
from pyflex.definitions.reserve import Margin, Reserve
from pyflex.forecast.outlook import Outlook
from pyflex.products.arrays import NARROWEST_MW, Array, shares
from pyflex.products.resources import Resources

# Of net load. A reserve that is sized in MW is withdrawn as the errors out to this one are.
_USUAL_PERCENTILE = {"up": 95.0, "down": 5.0}


class Curve(NamedTuple):
    """A stepped demand curve by [hour, step], dearest step first."""

    mw: Array
    price: Array


class OptionTerms(NamedTuple):
    """By hour, in $ per MWh. Sellers bid the `expected_closeout`."""

    expected_price: Array
    strike: Array
    expected_closeout: Array


def demand_curve(reserve: Reserve, case: Case, outlook: Outlook) -> Curve:
    """Where energy counts toward it, the curve begins where the day-ahead schedule ends."""
    if reserve.percentiles:
        edges = list(reserve.percentiles)
        if reserve.counts_energy:
            edges[0] = 50
        mw = reserve.sign * np.diff(outlook.net_load(edges), axis=0).T
        mw = np.where(mw > NARROWEST_MW, mw, 0.0)
    else:
        widths = reserve.mw or np.multiply(reserve.fleet_share, case.units.pmax_mw.sum())
        mw = np.tile(widths, (len(outlook.hours), 1))
    return Curve(mw, np.zeros(mw.shape) + reserve.prices)


def option_terms(reserve: Reserve, real_time_prices: Array) -> OptionTerms:
    """`real_time_prices` are equally likely, by [scenario, hour, interval of that hour]."""
    expected = real_time_prices.mean(axis=(0, 2))
    if isinstance(reserve.strike, Margin):
        strike = expected + reserve.sign * reserve.strike.margin
    else:
        strike = np.full(expected.shape, reserve.strike)
    closeout = np.maximum(reserve.sign * (real_time_prices - strike[:, None]), 0)
    return OptionTerms(expected, strike, closeout.mean(axis=(0, 2)))


def withdrawals(reserves: Sequence[Reserve], resources: Resources, outlook: Outlook) -> Array:
    """By [direction, resource, hour], the shares in which deployed reserves are withdrawn.

    Each resource's share is that of its own forecast error, at the outermost percentile that a
    released reserve of that direction covers.
    """
    median = outlook.median()
    evenly = resources.uncertain[:, None] | ~resources.uncertain.any()
    by_direction = []
    for direction, outermost, sign in (("up", max, 1), ("down", min, -1)):
        edges = [
            reserve.percentiles[-1]
            for reserve in reserves
            if reserve.direction == direction and reserve.percentiles and not reserve.held
        ]
        edge = outermost(edges, default=_USUAL_PERCENTILE[direction])
        errors = np.maximum(sign * (median - outlook.levels([100 - edge])[:, 0]), 0)
        by_direction.append(shares(np.where(errors.any(axis=0), errors, evenly)))
    return np.stack(by_direction)
