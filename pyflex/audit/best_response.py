"""What each online unit would gain by moving its day-ahead output or awards at the prices.

Ramps and awards couple a unit's hours, so its best day is an LP: with its commitment fixed, choose
output above Pmin in each offer block, flexibility and ancillary services for the most profit.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from pyflex.audit.day import Day, before
from pyflex.audit.findings import USD, Floats
from pyflex.audit.system import DOWN, UP
from pyflex.audit.units import derate_falls

UNITS_AT_ONCE = 40


def check_best_response(day: Day, lines_gain: float) -> Floats:
    """At the schedule's own duals, nothing. At another LP's, all together gain no more than that
    LP saves, the lines included. Returns each unit's gain."""
    system = day.system
    running = np.flatnonzero(day.da.on.any(axis=1))
    margins, ceilings, earned = _choices(day)
    rules = _rules(day)
    best = earned.copy()
    matrix, limits = _matrix(rules, len(day.hours)), np.stack([rule[2] for rule in rules], axis=2)
    for first in range(0, len(running), UNITS_AT_ONCE):
        group = running[first : first + UNITS_AT_ONCE]
        best[group] = _most_profit(margins[group], ceilings[group], matrix, limits[group])
    tables, axes = "da_prices da_schedule da_reserves flex_awards", (day.da.unit_axes[0],)
    tables += " da_bus_prices da_flows" * bool(day.buses)
    date = f"on {day.hours[0]:%Y-%m-%d}"
    if np.isnan(best).any():
        day.check.report("da_schedule", f"{date} some unit's commitment leaves it no feasible day")
    prices = np.abs(day.energy_price_at[system.units]).sum(axis=1)
    rounding = 5 * USD + 1e-6 * system.unit("pmax_mw")[:, 0] * prices
    what = f"{date} it would rather move: its profit above Pmin"
    gains = np.nan_to_num(best - earned - rounding).clip(min=0)
    if day.own_prices:
        day.check.at_least(tables, what, earned, best, axes, rounding, ~np.isnan(best))
    if "pricing_objective_usd" in (solves := day.tables["da_solves"]):
        saved = (solves.objective_usd - solves.pricing_objective_usd).sum()
        what, tables = (
            f"{date}, against the gains of all who would rather move, what the pricing LP saves",
            f"da_solves {tables}",
        )
        gained = gains.sum() + day.buyers_gain() + lines_gain
        day.check.at_least(tables, what, saved, gained, tolerance=5 * USD)
        day.check.equal(tables, what, saved, 0, tolerance=5 * USD, where=day.own_prices)
    return gains


def _choices(day: Day) -> tuple[Floats, Floats, Floats]:
    """Margins and ceilings by [unit, hour, choice], and what each unit's schedule earns.

    The choices are the offer blocks, flexibility up and down in the best tier, and the services.
    """
    system, da, who = day.system, day.da, day.system.units
    pmin, on = system.unit("pmin_mw"), da.on[:, None]
    foot = np.maximum(day.offers.foot, pmin[..., None])
    width = np.maximum(day.offers.top - foot, 0)
    block_margin = day.energy_price_at[who, None] - day.offers.price
    block_mw = np.clip(da.mw[who, None] - foot, 0, width)

    tier_margin, open_tiers = day.tier_margins()
    tier_margin = tier_margin[who]
    flex_margin = np.where(open_tiers, tier_margin, 0).max(axis=2)

    earned = (
        (block_margin * block_mw).sum(axis=1)
        + (tier_margin * day.sold[who]).sum(axis=(1, 2))
        + (day.service_price * da.reserves[who]).sum(axis=1)
    )
    service_margin = np.broadcast_to(day.service_price, da.reserves[who].shape)
    margins = np.concatenate([block_margin, flex_margin, service_margin], axis=1)
    span = (system.unit("pmax_mw") - pmin)[:, :, None]
    awards = np.hstack([np.full((len(pmin), 2), np.inf), system.online_limits()])[:, :, None]
    ceilings = np.concatenate([width * on, np.minimum(awards, span) * on], axis=1)
    unpaid = margins <= 0
    unpaid[:, : width.shape[1]] = False
    ceilings[unpaid] = 0
    return margins.swapaxes(1, 2), ceilings.swapaxes(1, 2), (earned * da.on).sum(axis=1)


def _rules(day: Day) -> list[tuple[Floats, Floats, Floats]]:
    """Each limit as: weights on this hour's choices + weights on the last hour's <= limit."""
    system, da, past = day.system, day.da, day.da.past
    blocks = day.offers.top.shape[1]
    choice = np.eye(blocks + 2 + len(system.services))
    output, up, down = choice[:blocks].sum(axis=0), choice[blocks + UP], choice[blocks + DOWN]
    services, nothing = choice[blocks + 2 :], np.zeros(len(choice))
    shares = services * system.service("ramp_share")
    top = output + up + services[system.upward].sum(axis=0)
    foot = output - down - services[~system.upward].sum(axis=0)

    pmin, zero = system.unit("pmin_mw"), np.zeros(da.on.shape)
    last_hour = np.roll(da.stops & ~da.out, -1, axis=1)
    last_hour[:, -1] = False
    cap = np.minimum(
        np.where(da.starts, system.edge_limit("startup", 1.0), np.inf),
        np.where(last_hour, system.edge_limit("shutdown", 1.0), np.inf),
    )
    ramp_up, ramp_down = system.reach("up", 1.0) + zero, system.reach("down", 1.0) + zero
    above = past.mw - pmin * da.was_on[:, :1]
    rise = ramp_up + np.nan_to_num(before(above - past.down_mw, zero), nan=np.inf)
    fall = ramp_down + np.nan_to_num(-before(above + past.up_mw, zero), nan=np.inf)
    cut, eased = derate_falls(da, pmin, before(past.mw + past.up_mw, zero))
    fall = np.where(da.out, np.inf, fall + cut + eased)
    return [
        (top, nothing, np.maximum(np.minimum(cap, da.pmax) - pmin, 0)),
        (-foot, nothing, zero),
        (up + shares[system.upward].sum(axis=0), nothing, ramp_up),
        (down + shares[~system.upward].sum(axis=0), nothing, ramp_down),
        (top, down - output, rise),
        (-foot, output + up, fall),
    ]


def _matrix(rules: list[tuple[Floats, Floats, Floats]], hours: int) -> sparse.csr_array:
    """Rows by (unit, hour, rule) and columns by (unit, hour, choice), for a group of units."""
    now, earlier = (np.array([rule[part] for rule in rules]) for part in (0, 1))
    one_unit = sparse.csr_array(np.kron(np.eye(hours), now) + np.kron(np.eye(hours, k=-1), earlier))
    return sparse.block_diag([one_unit] * UNITS_AT_ONCE, format="csr")


def _most_profit(
    margins: Floats, ceilings: Floats, matrix: sparse.csr_array, limits: Floats
) -> Floats:
    """Several units' LPs solved as one, which is quicker. NaN if one of them has no solution."""
    free, upper = np.flatnonzero(ceilings), limits.ravel() + 1e-7
    if not len(free):
        return np.zeros(len(margins))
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
    return (margins * chosen.reshape(margins.shape)).sum(axis=(1, 2))
