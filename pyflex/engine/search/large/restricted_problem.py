"""The restricted problem: a large one with only the statuses in doubt left free."""

from dataclasses import replace

import numpy as np

from pyflex.engine.price_taker import margins
from pyflex.engine.price_taker.schedules import best_schedule
from pyflex.engine.request import Request
from pyflex.engine.search import thresholds
from pyflex.engine.search.large import time_decomposition
from pyflex.engine.search.large.estimate import Estimate, growth
from pyflex.engine.tables import Flags, Floats


def first(estimate: Estimate, chosen: Floats) -> Request:
    """Each group's units run in order up to its share. Those near that edge stay free, and
    so do those that have `chosen` otherwise at the estimated prices."""
    problem = estimate.problem
    group = estimate.group
    share = estimate.share_on
    size = np.maximum(problem.units.pmax_mw, 1e-9)
    order = np.lexsort((-estimate.keenness, -chosen.sum(axis=1).round(), group))
    totals = np.bincount(group, size)
    place = np.empty(len(size))
    place[order] = np.cumsum(size[order]) - size[order] / 2
    place = ((place - (np.cumsum(totals) - totals)[group]) / totals[group])[:, None]

    padded = np.pad(share, ((0, 0), (1, 1)), mode="edge")
    nearby = np.stack([padded[:, :-2], share, padded[:, 2:]])
    spare_units: float = thresholds.SPARE_UNITS
    if time_decomposition.is_worth_it(problem):
        spare_units = thresholds.SPARE_IN_BLOCKS
    spare = (spare_units * growth(len(size)) / np.bincount(group))[:, None]
    may = (share + spare * (nearby.max(axis=0) > 1e-3))[group] > place
    must = (share - spare * (nearby.min(axis=0) < 1 - 1e-3))[group] > place
    free = problem.side_constrained[:, None]
    restricted = _between(problem, must & (chosen > 0.01) & ~free, may | (chosen > 0.99) | free)
    return margins.best_tiers(restricted, thresholds.OPEN_TIERS)


def widened(restricted: Request, problem: Request, chosen: Floats) -> Request:
    """With what each unit has `chosen` at the problem's newer prices open to it too."""
    bounds = restricted.commitment
    offers = restricted.flex_offers
    wider = _between(problem, bounds.on_min & (chosen > 0.99), bounds.on_max | (chosen > 0.01))
    best = margins.best_tiers(problem, 1).flex_offers
    tiers = {
        name: getattr(offers, name) | getattr(best, name) for name in ("up", "down", "offline")
    }
    return replace(wider, flex_offers=replace(offers, **tiers))


def _between(problem: Request, must: Flags, may: Flags) -> Request:
    """The problem within these bounds on status, loosened until minimum times can be kept."""
    most = best_schedule(problem, np.where(may, 100.0, -1.0))
    least = best_schedule(problem, np.where(must, 1.0, -100.0))
    return problem.edit("commitment", on_min=least & most, on_max=most)
