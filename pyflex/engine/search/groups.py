"""A small problem whose prices are near a large one's: each group of like units becomes one."""

from dataclasses import fields, replace

import numpy as np

from pyflex.engine.grid import Ints
from pyflex.engine.problem import Problem

_EXTENSIVE = ("_mw", "_mw_per_h", "usd", "_usd_per_h")


def grouped(problem: Problem, count: int) -> Problem:
    """About `count` units, each the middle one of its group by cost, at the whole group's size.

    A real unit's limits always agree with each other, as averages might not.
    """
    capacity = problem.units.pmax_mw
    groups = _groups(problem, count)
    typical = np.array([g[np.searchsorted(np.cumsum(capacity[g]), capacity[g].sum() / 2)] for g in groups])
    scale = np.array([capacity[g].sum() for g in groups]) / np.maximum(capacity[typical], 1e-9)
    small = problem.with_units(typical)
    for name in ("units", "commitment", "offers", "startups", "reserve_offers"):
        table = getattr(small, name)
        factor = scale.reshape(-1, *[1] * (len(table.axes) - 1))
        sized = [f.name for f in fields(table) if ("_" + f.name).endswith(_EXTENSIVE)]
        scaled = {column: getattr(table, column) * factor for column in sized}
        small = replace(small, **{name: replace(table, **scaled)})
    return small


def _groups(problem: Problem, count: int) -> list[Ints]:
    """Units of one kind, cut by average cost into groups. Each is in order of that cost."""
    units, bounds, offers = problem.units, problem.commitment, problem.offers
    size = np.maximum(units.pmax_mw, 1e-9)
    full_cost = bounds.pmin_usd_per_h + (offers.mw * offers.price).sum(axis=2)
    order = np.argsort(full_cost.mean(axis=1) / size, kind="stable")
    traits = [
        units.offline_mw > 0,
        units.initial_on,
        bounds.on_min.mean(axis=1) > 0.9,
        bounds.on_max.mean(axis=1) > 0.5,
        np.digitize(units.min_up * problem.options.period_hours, [6.5, 16.5]),
    ]
    _, kind = np.unique(np.column_stack(traits), axis=0, return_inverse=True)
    weight = size / size.sum() + 1 / len(size)
    groups = []
    for k in range(kind.max() + 1):
        members = order[kind[order] == k]
        share = np.cumsum(weight[members])
        pieces = max(1, round(count * share[-1] / 2))
        piece = ((share - weight[members] / 2) / share[-1] * pieces).astype(int)
        groups += [members[piece == p] for p in np.unique(piece)]
    return groups
