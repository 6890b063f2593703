"""What each online unit would gain by moving its day-ahead output or awards at the prices.

Ramps and awards couple a unit's hours, so its best day is an LP: with its commitment fixed, choose
output above Pmin in each offer block, flexibility and ancillary services for the most profit.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from pyflex.audit.arrays import in_each_day
from pyflex.audit.findings import MW, PRICE, USD, Flags, Floats
from pyflex.audit.physics.room import Room, Rule
from pyflex.audit.stored.day import Day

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
    day = room.day
    system = day.system
    in_day = in_each_day(day.hours)
    above_pmin_mwh = system.daily_energy_mwh - system.unit("pmin_mw") * day.da.on @ in_day.T
    best = most_profit(room, room.rules, day.da.on, (in_day, above_pmin_mwh.clip(min=0))).sum(
        axis=1
    )
    return np.maximum(best - room.earned.sum(axis=1) - _rounding(day), 0)


def check_energy_values(day: Day) -> None:
    """The dual of an energy limit is a price at which the unit would keep its schedule with no
    limit at all. It is 0 if the limit is not reached."""
    system = day.system
    table = "da_energy_values"
    limited = np.isfinite(system.daily_energy_mwh)
    axes = day.da.unit_axes
    value = day.sheets.grid(table, "price", axes, limited)
    day.check.at_least(table, "the value", value, 0, axes, PRICE)
    day.check.equal(table, "with no limit, the value", value, 0, axes, PRICE, ~limited)
    dates = day.hours.normalize().to_numpy()
    at_first = value[:, np.searchsorted(dates, dates)]
    day.check.equal(table, "as one for the whole day, the value", value, at_first, axes, PRICE)
    if not (limited.any() and day.own_prices):
        return
    day_mwh = day.da.mw[system.units] @ (dates[:, None] == dates)
    spare = day_mwh < system.daily_energy_mwh - 100 * MW
    tables = f"{table} da_schedule da_prices"
    day.check.equal(tables, "with energy to spare, the value", value, 0, axes, PRICE, spare)
    room = Room(day, day.energy_dual_at[system.units] - value)
    gains = most_profit(room, room.rules, day.da.on & limited).sum(axis=1) - room.earned.sum(axis=1)
    uncapped = limited[:, 0] & (value < system.lost_load_price).all(axis=1)
    what = "at that value it would rather move: its gain"
    day.check.at_most(tables, what, gains, 0, axes[:1], _rounding(day), uncapped)


def _rounding(day: Day) -> Floats:
    prices = np.abs(day.energy_dual_at[day.system.units]).sum(axis=1)
    return 5 * USD + 1e-6 * day.system.unit("pmax_mw")[:, 0] * prices


def most_profit(
    room: Room, rules: list[Rule], on: Flags, budgets: tuple[Flags, Floats] | None = None
) -> Floats:
    """Above Pmin, by [unit, hour], of units that are `on`. NaN where the rules allow nothing.

    `budgets` are the hours of each by [budget, hour], and the most MWh by [unit, budget].
    """
    now, earlier, limits = (np.stack(part) for part in zip(*rules, strict=True))
    hours = on.shape[1]
    one_unit = np.kron(np.eye(hours), now) + np.kron(np.eye(hours, k=-1), earlier)
    limits = np.moveaxis(limits, 0, 2).reshape(len(on), -1)
    if budgets is not None:
        is_output = np.arange(now.shape[1]) < room.blocks
        one_unit = np.vstack([one_unit, np.kron(budgets[0], is_output)])
        limits = np.hstack([limits, budgets[1]])
    matrix = sparse.block_diag([sparse.csr_array(one_unit)] * UNITS_AT_ONCE, format="csr")
    ceilings = room.worth_choosing * on[..., None]
    running = np.flatnonzero(on.any(axis=1))
    best = np.zeros(on.shape)
    for first in range(0, len(running), UNITS_AT_ONCE):
        group = running[first : first + UNITS_AT_ONCE]
        best[group] = _solved(room.margins[group], ceilings[group], matrix, limits[group])
    return best


def _solved(margins: Floats, ceilings: Floats, matrix: sparse.csr_array, limits: Floats) -> Floats:
    """Several units' LPs as one, which is quicker. The matrix has rows by (unit, limit) and
    columns by (unit, hour, choice)."""
    free = np.flatnonzero(ceilings)
    upper = limits.ravel() + 1e-7
    if not len(free):
        return np.zeros(margins.shape[:2])
    rows = matrix[: len(upper)][:, free]
    most = ceilings.ravel()[free]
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
