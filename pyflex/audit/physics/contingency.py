"""The reserves that real time deploys after a trip."""

import numpy as np

from pyflex.audit.arrays import before
from pyflex.audit.findings import HELD, Floats
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.outages import HOUR, trips
from pyflex.audit.stored.stage import Stage

DEPLOYED_QUARTERS = 7  # NERC's 15 minutes of recovery, and 90 of restoration
REGULATION_H = 5 / 60


def lost_mw(day: Day, rt: Stage, carried: Floats | None) -> Floats:
    """By [unit, quarter], what recent trips took. It runs on into the next day.

    `carried` is what ran on from the day before.
    """
    system = day.system
    lost = np.zeros((system.units.stop, len(rt.times) + DEPLOYED_QUARTERS))
    if carried is not None:
        lost[:, :DEPLOYED_QUARTERS] = carried
    earlier = np.nan_to_num(before(rt.past.mw, rt.mw[system.units]))
    for now in sorted(set(trips(system, day.hours))):
        expected = _left_but_for_trips(day, rt, now)
        taken = np.maximum(np.minimum(earlier[:, now], expected) - rt.pmax[:, now], 0)
        taken = np.where(rt.out[:, now], np.minimum(earlier[:, now], expected), taken)
        hit = taken > 0
        lost[hit, now : now + DEPLOYED_QUARTERS] = (lost[:, now] + taken)[hit, None]
    return lost


def _left_but_for_trips(day: Day, rt: Stage, now: int) -> Floats:
    """By unit, the capacity in a quarter hour under the outages that were known before it."""
    system = day.system
    rows = system.case["outages"]
    begins = rt.times[now]
    in_force = (rows.start < begins + rt.hours * HOUR) & (rows.end > begins)
    known = rows[in_force & (~rows.forced | (rows.start < begins))]
    left = known.groupby("unit").available_mw.min().reindex(rt.unit_axes[0], fill_value=np.inf)
    mw = left.to_numpy(dtype=float)
    return np.where(mw < system.unit("pmin_mw")[:, 0], 0.0, mw)


def check_deployment(day: Day, rt: Stage, lost: Floats) -> None:
    """The lost MW are taken from the quickest upward reserves, but never from regulation."""
    reserves = day.system.reserves
    required = day.curves_in(rt).required
    own = np.maximum(np.linalg.pinv(reserves.counts) @ required, 0)
    left = lost[:, : len(rt.times)].sum(axis=0)
    taken = np.zeros(required.shape)
    deployable = reserves.upward & reserves.held & (reserves.response_h > REGULATION_H + 1e-9)
    for at in sorted(
        np.flatnonzero(deployable), key=lambda at: (reserves.response_h[at], reserves.names[at])
    ):
        taken[at] = np.minimum(own[at], left)
        left = left - taken[at]
    expected = np.minimum(reserves.counts @ taken, required)
    tables = "rt_requirements reserve_curves case/outages"
    axes = (reserves.names, rt.times)
    day.check.equal(tables, "what is deployed", day.deployed, expected, axes, HELD)
