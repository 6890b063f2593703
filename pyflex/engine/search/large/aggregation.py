"""Unit aggregation: each group of like units becomes one, in an LP with nearly the same prices."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from pyflex.engine.problem import Factors, Offers
from pyflex.engine.request import Request
from pyflex.engine.search.clustering import split
from pyflex.engine.solution import Solution
from pyflex.engine.structure import Rule, rules
from pyflex.engine.tables import Floats, Ints

_BLOCKS = 4


def merged(problem: Request, group: Ints) -> Request:
    """One unit for each group, with each column merged by the rule that it declares.

    The units of a group must be out in the same periods.
    """
    size = np.maximum(problem.units.pmax_mw, 1e-9)
    members = sparse.csr_array((np.ones(len(group)), (group, np.arange(len(group)))))
    usual_strike = max(float(np.median(np.abs(problem.commitment.strike_up))), 1.0)

    def mean(values: NDArray[Any]) -> Floats:
        return members @ (values * size[:, None]) / (members @ size)[:, None]

    def merge(column: NDArray[Any], rule: Rule) -> NDArray[Any]:
        values = column.reshape(len(group), column[0].size)
        if rule is Rule.SUM:
            result = members @ values
        elif rule is Rule.ANY:
            # Averages of bounds and of minimum times need not agree. Being free to stay on does.
            result = members @ values > 0
        elif rule is Rule.TYPICAL:
            result = usual_strike * (1 + np.tan(mean(np.arctan(values / usual_strike - 1))))
        elif column.dtype == float:
            result = mean(values)
        else:
            result = mean(values).round().astype(column.dtype)
        return result.reshape(len(result), *column.shape[1:])

    tables: dict[str, Any] = {}
    for name, kind in problem.by_unit().items():
        table = getattr(problem, name)
        declared = rules(kind)
        if Rule.CURVE in declared.values():
            tables[name] = _merged_offers(table, group)
        else:
            columns = {key: merge(column, declared[key]) for key, column in vars(table).items()}
            tables[name] = kind(**columns)
    return replace(problem, **tables)


def shares(problem: Request, group: Ints) -> Floats:
    """By [unit, group]."""
    size = np.maximum(problem.units.pmax_mw, 1e-9)
    return (group[:, None] == np.unique(group)) * size[:, None] / np.bincount(group, size)


def sited(merged: Request, problem: Request, shares: Floats) -> Request:
    """With the problem's limits, and a bus for each group that is the mean of its units'."""
    factor = problem.factors.factor
    factors = Factors(np.hstack([factor, factor[:, problem.units.bus] @ shares]))
    merged = merged.edit("units", bus=factor.shape[1] + np.arange(shares.shape[1]))
    return replace(merged, limits=problem.limits, limit_guess=problem.limit_guess, factors=factors)


def spread(solution: Solution, shares: Floats) -> Solution:
    """With each group's output and awards shared among its units."""

    def shared(table: Any) -> Any:
        return type(table)(*(np.tensordot(shares, mw, 1) for mw in vars(table).values()))

    return replace(
        solution,
        schedule=shared(solution.schedule),
        reserve_awards=shared(solution.reserve_awards),
        flex_awards=shared(solution.flex_awards),
    )


def _merged_offers(offers: Offers, group: Ints) -> Offers:
    """Each group's blocks in order of price, cut into a few: finely where the curve is steep.

    That is done once, for the mean period. Each period's MW and prices are then fitted to its own.
    """
    count = group.max() + 1
    mw, price = np.zeros((2, count, 1, _BLOCKS))
    sizes = offers.mw.mean(axis=1)
    prices = offers.price.mean(axis=1)
    for number in range(count):
        size = sizes[group == number].ravel()
        cost = prices[group == number].ravel()
        order = np.flatnonzero(size > 0)[np.argsort(cost[size > 0], kind="stable")]
        if not len(order):
            continue
        size = size[order]
        cost = cost[order]
        middle = cost[np.searchsorted(np.cumsum(size), size.sum() / 2)]
        height = np.arctan(2 * (cost - middle) / max(abs(middle), 1.0))
        piece = split(height[:, None], size, np.zeros(len(size), dtype=np.int64), _BLOCKS)
        mw[number, 0] = np.bincount(piece, size, _BLOCKS)
        paid = np.bincount(piece, size * cost, _BLOCKS)
        price[number, 0] = np.where(
            mw[number, 0] > 0, paid / np.maximum(mw[number, 0], 1e-12), cost[-1]
        )
    offered, dearer = np.zeros((2, count, offers.shape[1]))
    np.add.at(offered, group, offers.mw.sum(axis=2))
    if np.ptp(offered, axis=1).max() > 1e-6:
        mw = mw * (offered / np.maximum(offered.mean(axis=1, keepdims=True), 1e-12))[..., None]
    if np.ptp(offers.price, axis=1).any():
        np.add.at(dearer, group, (offers.mw * (offers.price - prices[:, None])).sum(axis=2))
        price = price + (dearer / np.maximum(offered, 1e-12))[..., None]
    return Offers.filled((count, offers.shape[1], _BLOCKS), mw=mw, price=price)
