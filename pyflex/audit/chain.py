"""A run of consecutive days, each audited from where the one before it ended."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from pyflex.audit import costs
from pyflex.audit.balance import check_balance, check_holders, check_shortfalls
from pyflex.audit.best_response import check_best_response
from pyflex.audit.day import Day, Past
from pyflex.audit.findings import Checks
from pyflex.audit.flexibility_options import OptionsDay
from pyflex.audit.forecasts import check_forecasts
from pyflex.audit.imbalance_reserves import ReservesDay
from pyflex.audit.ledger import check_ledger
from pyflex.audit.offers import check_offers
from pyflex.audit.prices import check_prices
from pyflex.audit.storage import check_storage
from pyflex.audit.system import System
from pyflex.audit.totals import day_figures
from pyflex.audit.units import check_units
from pyflex.settings import Solver

DAYS = {kind.product: kind for kind in (ReservesDay, OptionsDay, Day)}


class Chain:
    """One product's block of days. Day-ahead and real time each carry their own state."""

    def __init__(
        self, check: Checks, system: System, solver: Solver, product: str, state: pd.DataFrame
    ) -> None:
        self.check, self.system, self.solver, self.product = check, system, solver, product
        self.da = Past.from_frame(system, state)
        # An initial state's awards are day-ahead ones, and real time releases them.
        released = np.zeros(self.da.mw.shape)
        self.rt = replace(self.da, up_mw=released, down_mw=released, reserve_up_mw=released)

    def audit(
        self, hours: pd.DatetimeIndex, tables: Mapping[str, pd.DataFrame]
    ) -> dict[str, float]:
        """Check the next day, and return its recomputed figures under the summary's names."""
        past = (self.da, self.rt if "rt_dispatch" in tables else None)
        day = DAYS[self.product](self.check, self.system, hours, tables, past)
        check_offers(self.check, day.offers)
        net_load = check_forecasts(day)
        for kind in DAYS.values():
            kind.check_terms(day, net_load)
        check_holders(day)
        unbought = day.check_awards()
        for stage in day.stages:
            check_balance(day, stage)
            check_units(day, stage, check_shortfalls(day, stage, unbought))
            check_storage(day, stage)
        check_prices(day)
        check_best_response(day)

        planned = costs.day_ahead_costs(day)
        costs.check_costs(day, day.da, planned)
        costs.check_objective(day, planned, self.solver)
        incurred = planned.sum(axis=(0, 2))
        figures = {"da_cost_usd": planned.sum(), "rt_cost_usd": 0.0, "rt_penalty_usd": 0.0}
        self.da = day.da.end
        if day.rt is not None:
            change = costs.real_time_costs(day, day.rt)
            costs.check_costs(day, day.rt, change)
            costs.check_commitment_runs(day, self.solver)
            incurred += change.sum(axis=(0, 2))
            figures["rt_cost_usd"] = change.sum()
            figures["rt_penalty_usd"] = tables["rt_shortfalls"].usd.sum()
            self.rt = day.rt.end
        figures["system_cost_usd"] = sum(figures.values())
        return figures | check_ledger(day, incurred) | day_figures(day)

    def check_start(self, own_state: bool) -> None:
        """The block starts from a possible state: with `own_state`, the case's where it has one."""
        check, system, past = self.check, self.system, self.da
        tables, axes = "initial_state case/units", (system.names[system.units],)
        mw, hours = system.unit("initial_mw"), system.unit("initial_hours")
        check.equal(tables, "output", past.mw, mw, axes, where=own_state & ~np.isnan(mw))
        given = own_state & ~np.isnan(hours)
        check.equal(tables, "status", past.on, hours > 0, axes, where=given)
        check.equal(tables, "hours in it", past.hours, np.abs(hours), axes, where=given)
        stores, initial = (system.names[system.storage],), system.store("initial_mwh")
        check.equal("initial_state case/storage", "stored energy", past.stored_mwh, initial, stores)
        known = ~np.isnan(past.mw) & ~np.isnan(past.on)
        top, foot = past.mw + past.up_mw + past.reserve_up_mw, past.mw - past.down_mw
        pmin, pmax = past.on * system.unit("pmin_mw"), past.on * system.unit("pmax_mw")
        check.at_most(tables, "output plus upward awards", top, pmax, axes, where=known)
        check.at_least(tables, "output less downward awards", foot, pmin, axes, where=known)
