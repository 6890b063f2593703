"""The other terms of a product's reserves: their strikes, and where they are withdrawn."""

import numpy as np

from pyflex.audit.arrays import SIGN
from pyflex.audit.findings import HELD, PRICE
from pyflex.audit.products.flexibility_options import levels_of
from pyflex.audit.products.forecasts import NetLoad
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.system import DIRECTIONS
from pyflex.definitions.reserve import Margin

# Of net load, up and down. They stand for the reach of reserves that are sized in MW.
USUAL_PERCENTILES = (95.0, 5.0)


def check_strikes(day: Day) -> None:
    """A strike is the stated one, or a margin out of the money from the expected price.

    The scenarios' prices are not stored. Whatever they were, an option is worth at least its
    payoff at their mean (Jensen's inequality), and all options share that mean.
    """
    reserves = day.system.reserves
    terms = day.option_terms
    table = "option_terms"
    axes = (day.hours,)
    for reserve, at in zip(reserves.own, np.flatnonzero(~reserves.of_case), strict=True):
        if reserve.strike is None:
            continue
        check = day.check.within(reserve.name)
        sign = 1 if reserves.upward[at] else -1
        mean = terms.expected_price[at]
        shared = terms.expected_price[reserves.has_strike][0]
        check.equal(table, "the expected price", mean, shared, axes, PRICE)
        if isinstance(reserve.strike, Margin):
            strike = mean + sign * reserve.strike.margin
        else:
            strike = np.full(mean.shape, reserve.strike)
        check.equal(table, "the strike", terms.strike[at], strike, axes, PRICE)
        least = np.maximum(sign * (mean - strike), 0)
        closeout = terms.expected_closeout[at]
        check.at_least(table, "the expected close-out", closeout, least, axes, PRICE)


def check_withdrawals(day: Day, net_load: NetLoad) -> None:
    """On a network, each resource takes deployed reserves in proportion to its own forecast error,
    at the outermost percentile that a released reserve covers.

    That error is known where one of `da_levels` stands at the percentile, and otherwise lies
    between two.
    """
    check = day.check
    system = day.system
    shares = day.withdrawal_shares
    table = "da_withdrawals"
    axes = (system.names, DIRECTIONS, day.hours)
    if not system.reserves.released.any():
        check.equal(table, "with no released reserve, the share", shares, 0, axes, 1e-9)
        return
    takers = day.uncertain if day.uncertain.any() else system.of_kind("fixed")
    check.at_least(table, "the share", shares, 0, axes, 1e-9)
    check.equal(table, "the share", shares, 0, axes, 1e-9, ~takers[:, None, None])
    check.equal(table, "the sum of shares", shares.sum(axis=0), 1, axes[1:], 1e-6)

    edges = _outermost_percentiles(day)
    medians = day.forecast * day.uncertain[:, None]
    errors = SIGN[:, None] * (medians[:, None, None] - levels_of(day)[0][:, None])
    known = 100 - np.array(system.market.fo.percentiles)
    beyond = (SIGN * (known - np.array(edges)[:, None]))[..., None]
    least = np.where(beyond <= 0, errors, 0).max(axis=2)
    most = np.where(beyond >= 0, errors, np.inf).min(axis=2)
    total_least, total_most = np.stack([net_load.width(50, edge) for edge in edges], axis=1)
    total_least = np.maximum(total_least, least.sum(axis=0))
    total_most = np.minimum(total_most, most.sum(axis=0, where=day.uncertain[:, None, None]))
    tables = f"{table} net_load_forecast da_levels da_forecast"
    what = "its share of the forecast error, in MW,"
    check.at_least(tables, what, shares * np.minimum(total_most, 1e12), least, axes, HELD)
    check.at_most(tables, what, shares * total_least, most, axes, HELD)


def _outermost_percentiles(day: Day) -> list[float]:
    """Up, and then down."""
    edges = []
    for direction, usual in zip(DIRECTIONS, USUAL_PERCENTILES, strict=True):
        covered = [
            reserve.percentiles[-1]
            for reserve in day.system.reserves.own
            if reserve.percentiles and reserve.direction == direction and not reserve.held
        ]
        edges.append(max(covered, key=lambda edge: abs(edge - 50), default=usual))
    return edges
