"""The out-of-sample model of one scenario as a MILP: the benchmark for the fast search."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from pyflex.engine.highs.program import Matrix
from pyflex.engine.highs.solver import LIGHT_SEARCH, solve_milp
from pyflex.engine.price_taker.schedules import fractional
from pyflex.engine.request import SolverOptions
from pyflex.errors import EngineError
from pyflex.forecast.distribution import Array
from pyflex.surrogate.out_of_sample.awards import Awards, Batteries, Sellers, Starters

Columns = NDArray[np.intp]
NODE_LIMIT = 200


@dataclass(frozen=True)
class ExactCost:
    """The cost of the best solution, and a proven bound that no solution is below."""

    usd: float
    bound_usd: float


class _Model:
    """Non-negative columns and rows, added an array at a time."""

    def __init__(self) -> None:
        self.columns: list[Array] = []
        self.limits: list[Array] = []
        self.entries: list[Array] = []
        self.width = self.height = 0

    def add(self, upper: Array, cost: ArrayLike = 0.0, whole: bool = False) -> Columns:
        parts = np.broadcast_arrays(upper, np.asarray(cost), whole)
        self.columns.append(np.array(parts, dtype=float).reshape(3, -1))
        self.width += upper.size
        return np.arange(self.width - upper.size, self.width).reshape(upper.shape)

    def require(self, low: ArrayLike, high: Array, *terms: tuple[ArrayLike, Columns]) -> None:
        """low <= sum of coefficient x column <= high. A term's further leading axes are summed."""
        rows = self.height + np.arange(high.size).reshape(high.shape)
        self.height += high.size
        self.limits.append(np.array(np.broadcast_arrays(np.asarray(low), high)).reshape(2, -1))
        for coefficient, columns in terms:
            parts = np.broadcast_arrays(np.asarray(coefficient), rows, columns)
            self.entries.append(np.array(parts, dtype=float).reshape(3, -1))

    def solve(self, tolerance_usd: float) -> ExactCost:
        upper, cost, whole = np.hstack(self.columns)
        value, row, column = np.hstack(self.entries)
        where = row.astype(np.int32), column.astype(np.int32)
        entries = sparse.csc_array((value, where), shape=(self.height, self.width))
        low, high = np.hstack(self.limits)
        columns = np.zeros(self.width), upper, whole > 0
        matrix = Matrix(cost, 0.0, *columns, entries, low, high, keys=np.arange(0))
        return _least(matrix, SolverOptions(gap_usd=tolerance_usd, time_limit_s=np.inf))


def _least(matrix: Matrix, options: SolverOptions) -> ExactCost:
    """The relaxation is nearly whole, and the whole MILP's presolve and cuts take many times as
    long as it does. So first only the binaries that it leaves in doubt are searched."""
    light = {"mip_max_nodes": NODE_LIMIT, **LIGHT_SEARCH}
    linear = replace(matrix, integer=np.zeros_like(matrix.integer))
    relaxed = solve_milp(linear, options, None, presolve="off")
    settled = matrix.integer & ~fractional(relaxed.x)
    if relaxed.found and (settled == matrix.integer).all():
        return ExactCost(relaxed.objective, relaxed.objective)
    lower, upper = (np.where(settled, relaxed.x.round(), x) for x in (matrix.lower, matrix.upper))
    closer = replace(options, gap_usd=options.gap_usd / 4)
    near = solve_milp(replace(matrix, lower=lower, upper=upper), closer, None, **light)
    if near.found and near.objective - relaxed.objective <= options.gap_usd:
        return ExactCost(near.objective, min(relaxed.objective, near.objective))
    binaries = np.flatnonzero(matrix.integer)
    guess = (binaries, near.x[binaries].round()) if near.found else None
    found = solve_milp(matrix, options, guess, presolve="off", **light)
    if not found.found:
        raise EngineError("The exact out-of-sample model has no solution.")
    return ExactCost(found.objective, found.bound)


def solve_exact(
    awards: Awards, need: Array, shortfall_price: float, surplus_price: float, tolerance_usd: float
) -> ExactCost:
    """The least cost of meeting `need`, the MW by hour above the day-ahead schedule."""
    model = _Model()
    up, down = _deployments(model, awards.sellers)
    started = _starters(model, awards.starters)
    battery_up, battery_down = _deployments(model, awards.batteries)
    _state_of_charge(model, awards.batteries, battery_up, battery_down)
    unlimited = np.full(len(need), np.inf)
    shortfall, surplus = model.add(unlimited, shortfall_price), model.add(unlimited, surplus_price)
    more = [(1.0, columns) for columns in (up, started, battery_up, shortfall)]
    less = [(-1.0, columns) for columns in (down, battery_down, surplus)]
    model.require(need, need, *more, *less)
    cost = model.solve(tolerance_usd)
    return ExactCost(cost.usd + awards.constant_usd, cost.bound_usd + awards.constant_usd)


def _deployments(model: _Model, sellers: Sellers) -> tuple[Columns, Columns]:
    """0 <= deployment <= award, in each direction."""
    up = model.add(sellers.up, sellers.strike_up)
    return up, model.add(sellers.down, -sellers.strike_down)


def _starters(model: _Model, starters: Starters) -> Columns:
    """deployment <= award x u, and start >= (on + u) - (on + u an hour before)."""
    on = np.column_stack([starters.was_on, starters.on]).astype(float)
    may_run = 1 - on
    may_run[:, 0] = 0
    running = model.add(may_run, np.pad(starters.no_load, ((0, 0), (1, 0))), whole=True)
    up = model.add(starters.up, starters.strike_up)
    start = model.add(np.ones(up.shape), starters.startup)
    model.require(-np.inf, np.zeros(up.shape), (1.0, up), (-starters.up, running[:, 1:]))
    change = (1.0, running[:, 1:]), (-1.0, running[:, :-1])
    model.require(-np.inf, -np.diff(on), *change, (-1.0, start))
    return up


def _state_of_charge(model: _Model, batteries: Batteries, up: Columns, down: Columns) -> None:
    """Stored energy follows net injection within its bounds. No hour charges and discharges."""
    planned, efficiency = batteries.planned, batteries.efficiency[:, None]
    most_out, most_in = (planned + batteries.up).clip(0), (batteries.down - planned).clip(0)
    discharge, charge = model.add(most_out), model.add(most_in)
    charging = model.add(np.ones(planned.shape), whole=True)
    model.require(planned, planned, (1.0, discharge), (-1.0, charge), (-1.0, up), (1.0, down))
    model.require(-np.inf, most_out, (1.0, discharge), (most_out, charging))
    model.require(-np.inf, np.zeros(planned.shape), (1.0, charge), (-most_in, charging))

    gain = -np.where(planned > 0, planned, efficiency * planned).cumsum(axis=1)
    so_far = np.triu(np.ones((planned.shape[1],) * 2))[:, None]
    flows = (efficiency * so_far, charge.T[:, :, None]), (-so_far, discharge.T[:, :, None])
    model.require(gain - batteries.stored, gain + batteries.room, *flows)
