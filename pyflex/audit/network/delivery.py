"""How much of each hour's awards the lines could not carry."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from pyflex.audit.arrays import SIGN, ratio
from pyflex.audit.findings import HELD, Floats
from pyflex.audit.network.flows import BASE, Flows
from pyflex.audit.stored.grid import Grid
from pyflex.audit.stored.system import DIRECTIONS


def check_delivery(flows: Flows) -> None:
    """Links between islands may change their transfers. A line or an interface that the schedule
    already overloads may carry no more than it does."""
    day = flows.day
    grid = flows.grid
    axes = (DIRECTIONS, flows.day.hours)
    awarded, undelivered = (
        day.sheets.grid("da_delivery", column, axes) for column in ("awarded_mw", "undelivered_mw")
    )
    total = day.da.flex.sum(axis=0)
    day.check.equal("da_delivery flex_awards", "what is awarded", awarded, total, axes, HELD)

    offered = np.array([grid.at_buses(day.da.flex[:, way]) for way in (0, 1)])
    sellers = np.flatnonzero(offered.any(axis=(0, 2)))
    one_mw = np.zeros((len(grid.buses), len(sellers)))
    one_mw[sellers, np.arange(len(sellers))] = 1
    sent = _effect(grid, one_mw)
    one_transfer = np.eye(len(grid.links))[:, grid.joins]
    moved = _effect(grid, -grid.link_ends.T @ one_transfer, one_transfer)

    balanced = ((0, len(grid.references)), (0, 0))
    rise = np.pad(np.maximum(grid.most - flows.mw[BASE], 0), balanced)
    fall = np.pad(np.maximum(flows.mw[BASE] - grid.least, 0), balanced)
    lowest = np.minimum(grid.link_min - flows.transfer[BASE], 0)[grid.joins]
    highest = np.maximum(grid.link_max - flows.transfer[BASE], 0)[grid.joins]
    shares = ratio(day.withdrawn(day.da.flex), total)
    least, most = np.zeros((2, *total.shape))
    for way, sign in enumerate(SIGN[:, 0]):
        taken = _effect(grid, grid.at_buses(shares[:, way]))
        full = sign * (sent @ offered[way, sellers] - taken * total[way])
        for hour in np.flatnonzero((np.maximum(full - rise, -full - fall) > 1e-7).any(axis=0)):
            effects = np.hstack([sign * (sent - taken[:, [hour]]), moved])
            awards = offered[way, sellers, hour]
            bounds = Bounds(
                np.append(0 * awards, lowest[:, hour]), np.append(awards, highest[:, hour])
            )
            least[way, hour], most[way, hour] = (
                _left_over(effects, bounds, awards, rise[:, hour] + room, fall[:, hour] + room)
                for room in (HELD, 1e-9)
            )
    tables = "da_delivery da_schedule flex_awards da_withdrawals case/lines"
    day.check.at_least(tables, "what is undelivered", undelivered, least, axes, 10 * HELD)
    day.check.at_most(tables, "what is undelivered", undelivered, most, axes, 10 * HELD)


def _effect(grid: Grid, injections: Floats, transfers: Floats | None = None) -> Floats:
    """The change in each gate's flow, and then in each island's net injection."""
    if transfers is None:
        transfers = np.zeros((len(grid.links), injections.shape[1]))
    on_gates = grid.at_gates(grid.driven(injections), transfers)
    return np.vstack([on_gates, grid.by_island(injections)])


def _left_over(
    effects: Floats, bounds: Bounds, awards: Floats, rise: Floats, fall: Floats
) -> float:
    """What is left when the most is called that fits.

    The columns of `effects` are a MW from each selling bus, and then a MW over each link.
    """
    highest = effects.clip(min=0) @ bounds.ub + effects.clip(max=0) @ bounds.lb
    lowest = effects.clip(min=0) @ bounds.lb + effects.clip(max=0) @ bounds.ub
    can_bind = (highest > rise) | (lowest < -fall)
    solved = milp(
        -1.0 * (np.arange(effects.shape[1]) < len(awards)),
        constraints=LinearConstraint(effects[can_bind], -fall[can_bind], rise[can_bind]),
        bounds=bounds,
        options={"presolve": False},
    )
    return float(awards.sum() + solved.fun) if solved.success else np.nan
