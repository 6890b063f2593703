"""How much of a schedule's awards the network could not carry."""

from dataclasses import dataclass

import numpy as np

from pyflex.engine.problem import Problem
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Floats, padded
from pyflex.errors import EngineError
from pyflex.network.flowgates import flowgates_of
from pyflex.network.injections import FixedInjections
from pyflex.network.sites import BASE, Sites

_SLACK_MW = 1e-4
_MOST_AT_ONCE = 20


@dataclass(frozen=True)
class _Hour:
    """One direction's awards in one hour. Downward, each change is counted with its sign turned.

    Attributes:
        sold, withdrawn: by bus.
        rise, fall: by flowgate, how far its flow may move each way.
        transfer_range: by [transfer that joins islands, least or most], how far it may move.
    """

    sold: Floats
    withdrawn: Floats
    rise: Floats
    fall: Floats
    transfer_range: Floats


def delivery(fixed: FixedInjections, problem: Problem, solution: Solution) -> tuple[Floats, Floats]:
    """The MW awarded, and those that cannot be delivered, by [direction, period].

    Links between islands may change their transfers. A line or an interface that the schedule
    already overloads may carry no more.
    """
    sites = fixed.sites
    gates = flowgates_of(sites)
    injections = fixed.injections(problem, solution)
    base = gates.flows(injections, BASE)
    above = np.maximum(gates.most_mw[:, None] - base, 0)
    below = np.maximum(base - gates.least_mw[:, None], 0)
    joining = _joining(sites)
    forward, backward = injections[sites.of_transfers[:, joining]]
    bounds = sites.transfers[["min_mw", "max_mw"]].to_numpy(float)[joining]
    transfer_range = bounds[..., None] - (forward - backward)[:, None]

    awarded, undelivered = np.zeros((2, 2, base.shape[1]))
    for way, upward in enumerate((True, False)):
        sold, withdrawn = fixed.awards(problem, solution, upward, problem.services.released)
        rise, fall = (above, below) if upward else (below, above)
        moves = transfer_range if upward else -transfer_range[:, ::-1]
        awarded[way] = sold.sum(axis=0)
        change = gates.driven(padded(sold - withdrawn, len(sites)))
        strained = (np.maximum(change - rise, -change - fall) > _SLACK_MW).any(axis=0)
        for now in np.flatnonzero(strained & (awarded[way] > _SLACK_MW)):
            hour = _Hour(*(each[..., now] for each in (sold, withdrawn, rise, fall, moves)))
            undelivered[way, now] = awarded[way, now] - _most(sites, hour)
    return awarded, undelivered.clip(0)


def _joining(sites: Sites) -> np.ndarray:
    """The scheduled transfers between islands."""
    return np.flatnonzero(sites.transfers.joins & (sites.transfers.state == BASE))


def _most(sites: Sites, hour: _Hour) -> float:
    """The most that the sellers can add together, with the withdrawals in proportion."""
    from scipy.optimize import linprog

    gates = flowgates_of(sites)
    sellers = np.flatnonzero(hour.sold > 0)
    chosen = np.append(sellers, sites.of_transfers[0, _joining(sites)])
    is_seller = np.arange(len(chosen)) < len(sellers)
    shares = padded(hour.withdrawn / hour.withdrawn.sum(), len(sites))
    seller_range = np.column_stack([np.zeros(len(sellers)), hour.sold[sellers]])
    bounds = np.vstack([seller_range, hour.transfer_range])

    rows = np.zeros((0, len(chosen)))
    room = np.zeros(0)
    held = np.zeros((2, len(gates)), dtype=bool)
    mw = padded(hour.sold[sellers], len(chosen))
    while True:
        called = mw[is_seller].sum()
        injections = -shares * called
        injections[chosen] += mw
        change = gates.driven(injections[:, None])[:, 0]
        over = np.where(held, 0, [change - hour.rise, -change - hour.fall])
        worst = np.argsort(-over.ravel(), kind="stable")[:_MOST_AT_ONCE]
        backward, broken = np.unravel_index(worst[over.ravel()[worst] > _SLACK_MW], over.shape)
        if not len(broken):
            return float(called)
        held[backward, broken] = True
        factors = gates.site_factors(broken, gates.bus_factors(broken))
        factors = factors[:, chosen] - np.outer(factors @ shares, is_seller)
        rows = np.vstack([rows, np.where(backward[:, None], -factors, factors)])
        room = np.append(room, np.where(backward, hour.fall[broken], hour.rise[broken]))
        found = linprog(-1.0 * is_seller, rows, room, bounds=bounds)
        if not found.success:
            raise EngineError(f"the awards' delivery could not be worked out: {found.message}")
        mw = found.x
