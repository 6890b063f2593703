"""How much of a schedule's awards the lines could not carry."""

import numpy as np

from pyflex.engine.grid import Floats
from pyflex.engine.problem import Problem
from pyflex.engine.solution import Solution
from pyflex.errors import EngineError
from pyflex.network.scene import Scene
from pyflex.network.topology import Topology

_SLACK_MW = 1e-4
_MOST_AT_ONCE = 20


def delivery(scene: Scene, problem: Problem, solution: Solution) -> tuple[Floats, Floats]:
    """The MW awarded, and those that cannot be delivered, by [direction, period]. A line that the
    schedule already overloads may carry no more."""
    topology = scene.sites.topology
    base = topology.flows(scene.injections(problem, solution))
    limit = np.maximum(topology.limit_mw[:, None], np.abs(base))
    awarded, undelivered = np.zeros((2, 2, base.shape[1]))
    for way, sign in enumerate((1, -1)):
        sold, withdrawn = scene.awards(problem, solution, sign > 0)
        awarded[way] = sold.sum(axis=0)
        strained = np.abs(sign * base + topology.driven(sold - withdrawn)) > limit + _SLACK_MW
        for now in np.flatnonzero(strained.any(axis=0) & (awarded[way] > _SLACK_MW)):
            columns = sign * base[:, now], limit[:, now], sold[:, now], withdrawn[:, now]
            undelivered[way, now] = awarded[way, now] - _most(topology, *columns)
    return awarded, undelivered.clip(0)


def _most(
    topology: Topology, base: Floats, limit: Floats, sold: Floats, withdrawn: Floats
) -> float:
    """The most that the sellers can add together, with the withdrawals in proportion."""
    from scipy.optimize import linprog

    buses, shares = np.flatnonzero(sold > 0), withdrawn / withdrawn.sum()
    rows, room, called = np.zeros((0, len(buses))), np.zeros(0), sold.copy()
    held = np.zeros((2, len(base)), dtype=bool)
    while True:
        flows = base + topology.driven((called - shares * called.sum())[:, None])[:, 0]
        backward = (flows < 0).astype(int)
        over = np.where(held[backward, np.arange(len(base))], 0, np.abs(flows) - limit)
        lines = np.argsort(-over, kind="stable")[:_MOST_AT_ONCE]
        if not len(lines := lines[over[lines] > _SLACK_MW]):
            return float(called.sum())
        held[backward[lines], lines], sign = True, np.sign(flows[lines])
        factors = topology.factors(lines) * sign[:, None]
        rows = np.vstack([rows, factors[:, buses] - (factors @ shares)[:, None]])
        room = np.append(room, limit[lines] - sign * base[lines])
        bounds = np.column_stack([np.zeros(len(buses)), sold[buses]])
        found = linprog(-np.ones(len(buses)), rows, room, bounds=bounds)
        if not found.success:
            raise EngineError(f"the awards' delivery could not be worked out: {found.message}")
        called[buses] = found.x
