"""What each online unit would gain by moving its day-ahead output or awards at the prices.

Ramps and awards couple a unit's hours, so its best day is an LP: with its commitment fixed, choose
output above Pmin in each offer block, flexibility and ancillary services for the most profit.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from pyflex.audit.findings import USD, Flags, Floats
from pyflex.audit.physics.room import Room, Rule

UNITS_AT_ONCE = 40


def check_best_response(room: Room, lines_gain: float) -> Floats:
    """At the schedule's own duals, no unit gains by moving. At another LP's, all together gain no
    more than that LP saves, the lines included. Returns each unit's gain."""
    day = room.day
    gains = gains_by_moving(room)
    tables = "da_prices da_schedule da_reserves flex_awards"
    if day.buses:
        tables += " da_bus_prices da_flows"
    date = f"on {day.hours[0]:%Y-%m-%d}"
    if np.isnan(gains).any():
        day.check.report("da_schedule", f"{date} some unit's commitment leaves it no feasible day")
    gains = np.nan_to_num(gains)
    if day.own_prices:
        what = f"{date} it would rather move: its gain"
        day.check.at_most(tables, what, gains, 0, (day.da.unit_axes[0],), 0)
    solves = day.tables["da_solves"]
    saved = (solves.objective_usd - solves.pricing_objective_usd).sum()
    what = f"{date}, against the gains of all who would rather move, what the pricing LP saves"
    tables = f"da_solves {tables}"
    gained = gains.sum() + day.buyers_gain() + lines_gain
    if not day.hides_duals(day.da):
        day.check.at_least(tables, what, saved, gained, tolerance=5 * USD)
    day.check.equal(tables, what, saved, 0, tolerance=5 * USD, where=day.own_prices)
    return gains


def gains_by_moving(room: Room) -> Floats:
    """By unit, beyond rounding. NaN where its commitment leaves it no feasible day."""
    day, system = room.day, room.day.system
    best = most_profit(room, room.rules, day.da.on).sum(axis=1)
    prices = np.abs(day.energy_dual_at[system.units]).sum(axis=1)
    rounding = 5 * USD + 1e-6 * system.unit("pmax_mw")[:, 0] * prices
    return np.maximum(best - room.earned.sum(axis=1) - rounding, 0)


def most_profit(room: Room, rules: list[Rule], on: Flags) -> Floats:
    """Above Pmin, by [unit, hour], of units that are `on`. NaN where the rules allow nothing."""
    now, earlier, limits = (np.stack(part) for part in zip(*rules, strict=True))
    hours = on.shape[1]
    one_unit = sparse.csr_array(np.kron(np.eye(hours), now) + np.kron(np.eye(hours, k=-1), earlier))
    matrix = sparse.block_diag([one_unit] * UNITS_AT_ONCE, format="csr")
    ceilings, limits = room.worth_choosing * on[..., None], np.moveaxis(limits, 0, 2)
    running, best = np.flatnonzero(on.any(axis=1)), np.zeros(on.shape)
    for first in range(0, len(running), UNITS_AT_ONCE):
        group = running[first : first + UNITS_AT_ONCE]
        best[group] = _solved(room.margins[group], ceilings[group], matrix, limits[group])
    return best


def _solved(margins: Floats, ceilings: Floats, matrix: sparse.csr_array, limits: Floats) -> Floats:
    """Several units' LPs as one, which is quicker. The matrix has rows by (unit, hour, rule) and
    columns by (unit, hour, choice)."""
    free, upper = np.flatnonzero(ceilings), limits.ravel() + 1e-7
    if not len(free):
        return np.zeros(margins.shape[:2])
    rows, most = matrix[: len(upper)][:, free], ceilings.ravel()[free]
    can_bind = rows.maximum(0) @ most > upper
    solved = milp(
        -margins.ravel()[free],
        constraints=LinearConstraint(rows[can_bind], ub=upper[can_bind]),
        bounds=Bounds(0, most),
        options={"presolve": False},
    )
    chosen = np.zeros(margins.size)
    chosen[free] = solved.x if solved.success else np.nan
    return (margins * chosen.reshape(margins.shape)).sum(axis=2)
