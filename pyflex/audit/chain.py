"""A run of consecutive days, each audited from where the one before it ended."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pyflex.audit.findings import PRICE, Checks, Floats
from pyflex.audit.money import costs
from pyflex.audit.money.ledger import check_ledger
from pyflex.audit.money.totals import day_figures, exposures
from pyflex.audit.network.delivery import check_delivery
from pyflex.audit.network.flows import Flows, check_flows
from pyflex.audit.network.lmps import check_bus_prices, participants_duals, unused_room_usd
from pyflex.audit.physics import start
from pyflex.audit.physics.awards import check_option_holders, check_reserve_holders
from pyflex.audit.physics.balance import check_balance, check_shortfalls
from pyflex.audit.physics.commitment import check_real_time_commitment, check_ruc
from pyflex.audit.physics.contingency import check_deployment, lost_mw
from pyflex.audit.physics.room import Room
from pyflex.audit.physics.storage import check_storage
from pyflex.audit.physics.units import check_units
from pyflex.audit.prices.best_response import (
    check_best_response,
    check_energy_values,
    gains_by_moving,
)
from pyflex.audit.prices.duals import check_prices, cleared_prices
from pyflex.audit.prices.lost_opportunity import check_lost_opportunity, check_other_ties
from pyflex.audit.prices.ties import check_real_time_shares, check_shares
from pyflex.audit.products.bids import check_bidders_injections, check_bids
from pyflex.audit.products.demand_curves import check_demand_curves
from pyflex.audit.products.flexibility_options import OptionsDay, check_levels
from pyflex.audit.products.forecasts import NetLoad, check_forecasts
from pyflex.audit.products.reserves import check_strikes, check_withdrawals
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.offers import check_offers
from pyflex.audit.stored.stage import Past, Stage
from pyflex.audit.stored.system import System
from pyflex.settings import Solver


class Chain:
    """One product's block of days. Day-ahead and real time each carry their own state."""

    def __init__(self, check: Checks, system: System, solver: Solver, state: pd.DataFrame) -> None:
        self.check = check
        self.system = system
        self.solver = solver
        self._kind = OptionsDay if system.design.is_fo else Day
        self.da = Past.from_frame(system, state)
        self.rt: Past | None = None  # until a day of real time has ended
        self._lost: Floats | None = None  # to trips, whose reserves stay deployed past midnight
        self._own_state = False  # whether what the case states holds before the next day

    def audit(
        self, hours: pd.DatetimeIndex, tables: Mapping[str, pd.DataFrame]
    ) -> dict[str, float]:
        """Check the next day, and return its recomputed figures under the summary's names."""
        real_time = None
        if "rt_dispatch" in tables:
            real_time = self._real_time_start(self.check, hours[0], tables, self.rt)
        day = self._kind(self.check, self.system, hours, tables, (self.da, real_time))
        _check_terms(day)
        check_option_holders(day)
        flows = _flows(day, day.da)
        if flows is not None:
            day.energy_dual_at = participants_duals(flows)
        day.check_options()
        _check_stage(day, day.da, flows)
        lines_gain = 0.0
        if flows is not None:
            check_delivery(flows)
            lines_gain = unused_room_usd(flows)
        room = Room(day, day.energy_dual_at)
        gains = check_best_response(room, lines_gain)
        planned = costs.day_ahead_costs(day)
        check_energy_values(day)
        costs.check_costs(day, day.da, planned)
        costs.check_objective(day, planned, self.solver)
        check_shares(room)
        if "lost_opportunity" in tables:
            if not np.allclose(day.energy_dual_at, day.energy_price_at, rtol=0, atol=PRICE):
                room = Room(day, day.energy_price_at)
                gains = np.nan_to_num(gains_by_moving(room))
            check_lost_opportunity(room, gains, planned)
            check_other_ties(day)
        if "ruc_schedule" in tables:
            check_ruc(day)
        figures = self._settled(day, planned)
        if day.rt is not None:
            lost = lost_mw(day, day.rt, self._lost)
            check_deployment(day, day.rt, lost)
            self._lost = lost[:, len(day.rt.times) :]
        self.da = day.planned_end
        self.rt = None if day.rt is None else day.rt.end
        self._own_state = False
        return figures

    def replay(
        self, check: Checks, hours: pd.DatetimeIndex, tables: Mapping[str, pd.DataFrame]
    ) -> dict[str, float]:
        """Check one more real time of the next day, and return its figures."""
        real_time = self._real_time_start(check, hours[0], tables, None)
        day = self._kind(check, self.system, hours, tables, (self.da, real_time))
        assert day.rt is not None
        check_deployment(day, day.rt, lost_mw(day, day.rt, None))
        return self._settled(day, costs.day_ahead_costs(day))

    def _real_time_start(
        self,
        check: Checks,
        time: pd.Timestamp,
        tables: Mapping[str, pd.DataFrame],
        end: Past | None,
    ) -> Past:
        """The stored state, which is the `end` of the day before or else is spun up."""
        stored = start.read_start(check, self.system, time, tables[start.TABLE])
        if end is None:
            start.check_spun_up(check, self.system, time, stored, self.da, self._own_state)
        else:
            start.check_carried_over(
                check, self.system, stored, end.after_outages(self.system, time)
            )
        return stored

    def _settled(self, day: Day, planned: Floats) -> dict[str, float]:
        incurred = planned.sum(axis=(0, 2))
        figures = {"da_cost_usd": planned.sum(), "rt_cost_usd": 0.0, "rt_penalty_usd": 0.0}
        others = day_figures(day)
        if day.rt is not None:
            _check_stage(day, day.rt, _flows(day, day.rt))
            check_real_time_commitment(day, day.rt)
            change = costs.real_time_costs(day, day.rt)
            costs.check_costs(day, day.rt, change)
            costs.check_commitment_runs(day, self.solver)
            incurred += change.sum(axis=(0, 2))
            figures["rt_cost_usd"] = change.sum()
            figures["rt_penalty_usd"] = day.tables["rt_shortfalls"].usd.sum()
            check_real_time_shares(day, day.rt)
            others |= exposures(day, change)
        figures["system_cost_usd"] = sum(figures.values())
        return figures | check_ledger(day, incurred) | others

    def check_start(self, own_state: bool) -> None:
        """The block starts from a possible state: with `own_state`, the case's where it has one."""
        check = self.check
        system = self.system
        past = self.da
        self._own_state = own_state
        tables = "initial_state case/units"
        axes = (system.names[system.units],)
        mw = system.unit("initial_mw")
        hours = system.unit("initial_hours")
        check.equal(tables, "output", past.mw, mw, axes, where=own_state & ~np.isnan(mw))
        given = own_state & ~np.isnan(hours)
        check.equal(tables, "status", past.on, hours > 0, axes, where=given)
        check.equal(tables, "hours in it", past.hours, np.abs(hours), axes, where=given)
        stores = (system.names[system.storage],)
        initial = system.store("initial_mwh")
        check.equal("initial_state case/storage", "stored energy", past.stored_mwh, initial, stores)
        known = ~np.isnan(past.mw) & ~np.isnan(past.on)
        top = past.mw + past.up_mw + past.reserve_up_mw
        foot = past.mw - past.down_mw
        pmin = past.on * system.unit("pmin_mw")
        pmax = past.on * system.unit("pmax_mw")
        check.at_most(tables, "output plus upward awards", top, pmax, axes, where=known)
        check.at_least(tables, "output less downward awards", foot, pmin, axes, where=known)


def _check_terms(day: Day) -> None:
    """What the day-ahead market was given: offers, the forecast, and what it was to buy."""
    check_offers(day.check, day.offers)
    net_load = NetLoad(day)
    check_forecasts(day, net_load)
    check_demand_curves(day, net_load)
    check_levels(day, net_load)
    check_strikes(day)
    check_bids(day)
    if day.buses:
        check_withdrawals(day, net_load)


def _flows(day: Day, stage: Stage) -> Flows | None:
    return None if day.system.grid is None else Flows(day, stage, day.system.grid)


def _check_stage(day: Day, stage: Stage, flows: Flows | None) -> None:
    check_balance(day, stage)
    check_bidders_injections(day, stage)
    check_reserve_holders(day, stage)
    check_units(day, stage, check_shortfalls(day, stage))
    check_storage(day, stage)
    if flows is None:
        check_prices(day, stage, np.broadcast_to(cleared_prices(day, stage)[0], stage.mw.shape))
        return
    check_flows(flows)
    check_bus_prices(flows)
    check_prices(day, stage, participants_duals(flows))
