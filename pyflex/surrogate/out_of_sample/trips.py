"""What the day's forced outages, of which the day-ahead market did not know, leave of its plan."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.costs import Costs, stop_discount
from pyflex.case.model import Case
from pyflex.case.outages import available_mw
from pyflex.forecast.distribution import Array
from pyflex.markets.outages import HOUR


@dataclass(frozen=True)
class Plan:
    """A day-ahead result by [name, hour]. The names are units, then stores, then resources, as far
    as each array has them. `outage_usd` is what outages have changed in its cost."""

    mw: Array
    up: Array
    down: Array
    stored: Array
    on: NDArray[np.bool_]
    was_on: NDArray[np.bool_]
    no_load: Array
    startup: Array
    outage_usd: float = 0.0

    @property
    def startup_usd(self) -> float:
        return cost_of_starts(self.startup, self.on, self.was_on)


def cost_of_starts(startup: Array, on: NDArray[np.bool_], was_on: NDArray[np.bool_]) -> float:
    """What the starts in a status by [unit, hour] cost, from `was_on` before its first hour."""
    before = np.column_stack([was_on, on[:, :-1]])
    return float((startup * (on & ~before)).sum())


def after_outages(case: Case, costs: Costs, hours: pd.DatetimeIndex, plan: Plan) -> Plan:
    """The schedules and awards that are left, with the change costed as in real time."""
    left = available_mw(case, hours, HOUR)
    units, stores = slice(len(plan.on)), slice(len(plan.on), len(plan.mw))
    mw, up, down, out = (
        np.minimum(plan.mw, left.mw),
        plan.up.copy(),
        plan.down.copy(),
        left.out[units],
    )
    mw[stores], stored = _storage_left(case, plan.mw[stores], plan.stored, left.mw[stores])
    moved = mw - plan.mw
    up[: len(mw)] = np.minimum(up[: len(mw)], left.mw - mw)
    down[units] += moved[units]
    down[stores] = np.minimum(down[stores], left.mw[stores] + mw[stores])
    # No unit can idle through an outage to save the start after it.
    no_load = np.where(out, plan.startup.max(axis=1, keepdims=True) + 1, plan.no_load)
    after = replace(
        plan, mw=mw, up=up, down=down, stored=stored, on=plan.on & ~out, no_load=no_load
    )

    saved = plan.no_load - stop_discount(costs, case.units.pmin_mw.to_numpy(float))
    strike = np.where(moved > 0, costs.strike_up, costs.strike_down)
    usd = float((moved * strike).sum() - saved[plan.on & out].sum())
    return replace(after, outage_usd=usd + after.startup_usd - plan.startup_usd)


def stored_gain(net: Array, efficiency: Array) -> Array:
    """The MWh gained by the end of each hour from net injections [store, hour]."""
    return -np.where(net > 0, net, efficiency[:, None] * net).cumsum(axis=1)


def _storage_left(case: Case, planned: Array, stored: Array, power: Array) -> tuple[Array, Array]:
    """Net injections and stored MWh by [store, hour], as near the plan as `power` allows.

    A store that missed some of its plan may later run empty, or full.
    """
    if (np.abs(planned) <= power + 1e-6).all():
        return planned, stored
    energy, efficiency = case.storage[["energy_mwh", "round_trip_efficiency"]].to_numpy(float).T
    mw = np.clip(planned, -power, power)
    level = first = stored[:, 0] - stored_gain(planned, efficiency)[:, 0]
    for hour in range(mw.shape[1]):
        mw[:, hour] = np.clip(mw[:, hour], (level - energy) / efficiency, level)
        level = level + stored_gain(mw[:, [hour]], efficiency)[:, 0]
    return mw, first[:, None] + stored_gain(mw, efficiency)
