"""How much of each hour's awards the lines could not carry."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from pyflex.audit.findings import HELD, Floats
from pyflex.audit.flows import BASE, Flows
from pyflex.audit.payments import SIGN, ratio
from pyflex.audit.system import DIRECTIONS


def check_delivery(flows: Flows) -> None:
    """A line that the schedule already overloads may carry no more than it does."""
    day, grid, axes = flows.day, flows.grid, (DIRECTIONS, flows.day.hours)
    awarded, undelivered = (
        day.sheets.grid("da_delivery", column, axes) for column in ("awarded_mw", "undelivered_mw")
    )
    total = day.da.flex.sum(axis=0)
    day.check.equal("da_delivery flex_awards", "what is awarded", awarded, total, axes, HELD)

    offered = np.array([grid.at_buses(day.da.flex[:, way]) for way in (0, 1)])
    sellers = np.flatnonzero(offered.any(axis=(0, 2)))
    one_mw = np.zeros((len(grid.buses), len(sellers)))
    one_mw[sellers, np.arange(len(sellers))] = 1
    sent, shares = grid.driven(one_mw), ratio(day.withdrawn(), total)
    limit = np.maximum(grid.limit, np.abs(flows.mw[BASE]))
    rise, fall = limit - flows.mw[BASE], limit + flows.mw[BASE]
    least, most = np.zeros((2, *total.shape))
    for way, sign in enumerate(SIGN[:, 0]):
        taken = grid.driven(grid.at_buses(shares[:, way]))
        full = sign * (sent @ offered[way, sellers] - taken * total[way])
        for hour in np.flatnonzero((np.maximum(full - rise, -full - fall) > 1e-7).any(axis=0)):
            moved, mw = sign * (sent - taken[:, [hour]]), offered[way, sellers, hour]
            least[way, hour], most[way, hour] = (
                _left_over(moved, mw, rise[:, hour] + room, fall[:, hour] + room)
                for room in (HELD, 0.0)
            )
    tables = "da_delivery da_schedule flex_awards da_withdrawals case/lines"
    day.check.at_least(tables, "what is undelivered", undelivered, least, axes, 10 * HELD)
    day.check.at_most(tables, "what is undelivered", undelivered, most, axes, 10 * HELD)


def _left_over(moved: Floats, awards: Floats, rise: Floats, fall: Floats) -> float:
    """What is left when the most is called that fits. `moved` is by [line, selling bus], a MW."""
    can_bind = (moved.clip(min=0) @ awards > rise) | (moved.clip(max=0) @ awards < -fall)
    limits = LinearConstraint(moved[can_bind], -fall[can_bind], rise[can_bind])
    solved = milp(
        -np.ones(len(awards)),
        constraints=limits,
        bounds=Bounds(0, awards),
        options={"presolve": False},
    )
    return float(awards.sum() + solved.fun) if solved.success else np.nan
