"""A day's binding real-time results, gathered into the tables of a results folder."""

import numpy as np
import pandas as pd

from pyflex.engine.problem import Bids
from pyflex.engine.search import Cleared, relative_gap, within
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Flags, Floats, Ints
from pyflex.markets import frames
from pyflex.markets.frames import Operation, long, stack
from pyflex.markets.grid import RealTimeGrid
from pyflex.markets.grid_tables import Loading
from pyflex.markets.outages import QUARTER
from pyflex.markets.real_time_awards import shared_awards
from pyflex.markets.real_time_offers import PRICE_DECIMALS
from pyflex.markets.state import State
from pyflex.markets.windows import Plan
from pyflex.pricing.lmp import energy_prices
from pyflex.settings import Solver

_RAMP_TOLERANCE_MW = 1e-5


class Log:
    def __init__(
        self, plan: Plan, grid: RealTimeGrid | None, initial: State, requirements: Floats
    ) -> None:
        """`requirements` are by [service, interval], and change as reserves are deployed."""
        self._requirements = requirements
        self._accepted = np.zeros((len(plan.bids.owner), plan.today))
        self._starts: list[tuple[int, int, float]] = []
        self.plan, self.fleet, self._initial = plan, plan.fleet, initial
        case, count = plan.fleet.case, plan.today
        units, stores, services = len(case.units), len(case.storage), len(self.fleet.reserves.names)
        self._done = Operation(
            on=np.zeros((units, count), dtype=bool),
            unit_mw=np.zeros((units, count)),
            store_mw=np.zeros((stores, count)),
            stored_mwh=np.zeros((stores, count)),
            resource_mw=np.zeros((len(case.resources), count)),
            bidder_mw=np.zeros((len(plan.bidder_mw), count)),
            reserves=np.zeros((units + stores, count, services)),
            lost_load_mw=np.zeros(count),
            surplus_mw=np.zeros(count),
            service_short_mw=np.zeros((services, count)),
        )
        self._ramp_slack = np.zeros((units, count))
        self._prices = {stage: np.zeros((1 + services, count)) for stage in ("rtc", "rtd")}
        self._grid, self.loadings = grid, list[Loading]()
        self._bus_prices = np.zeros((0 if grid is None else len(grid.weights), count))
        self._solves: list[tuple[pd.Timestamp, float, float, float]] = []

    def commitment(
        self, first: int, binding: int, cleared: Cleared, prices: Solution, sunk_usd: float
    ) -> None:
        self._publish("rtc", first, binding, prices)
        objective = cleared.solution.outcome.objective_usd + sunk_usd
        bound = cleared.bound_usd + sunk_usd
        self._solves.append((self.plan.times[first], cleared.cost_usd, objective, bound))

    def dispatch(
        self, now: int, rows: Ints, bids: Bids, solution: Solution, ramp_slack: Floats
    ) -> Operation:
        """Record the first interval of a dispatch of the units `rows`."""
        done, stores = self._done, solution.store_results
        done.on[rows, now] = solution.schedule.on[:, 0] > 0.5
        done.unit_mw[rows, now] = solution.schedule.mw[:, 0]
        done.store_mw[:, now] = stores.discharge_mw[:, 0] - stores.charge_mw[:, 0]
        done.stored_mwh[:, now] = stores.stored_mwh[:, 0]
        done.resource_mw[:, now : now + 1] = self.plan.resources.scheduled(
            solution.supply_results.mw[:, :1], self.plan.actuals[:, now : now + 1]
        )
        self._accepted[:, now] = solution.bid_results.mw[: len(self._accepted), 0]
        done.reserves[rows, now] = solution.reserve_awards.mw[:, 0]
        done.reserves[len(done.on) :, now] = solution.store_reserves.mw[:, 0]
        done.lost_load_mw[now] = solution.lost_load_mw(bids)[0]
        done.surplus_mw[now] = solution.surplus_mw(bids)[0]
        done.service_short_mw[:, now] = solution.service_results.short_mw[:, 0]
        self._ramp_slack[:, now] = np.where(ramp_slack > _RAMP_TOLERANCE_MW, ramp_slack, 0.0)
        self._publish("rtd", now, 1, solution)
        return done

    def starts(self, now: int, started: Flags, ordered: Floats) -> None:
        """`ordered` is by unit, in intervals."""
        self._starts += [(now, unit, ordered[unit]) for unit in np.flatnonzero(started).tolist()]

    def share_awards(self) -> Floats:
        """Apply the rule for ties to the day's ancillary awards. Returns what each running unit
        then holds upward at the end."""
        done, fleet = self._done, self.fleet
        done.reserves[...] = shared_awards(self.plan, self._initial, done, self._requirements)
        return done.reserves[: len(done.on), -1] @ fleet.services.upward * done.on[:, -1]

    def tables(self, solver: Solver) -> dict[str, pd.DataFrame]:
        plan, fleet, done = self.plan, self.fleet, self._done
        times = plan.times[: plan.today]
        done.bidder_mw[...] = plan.bids.by_owner(fleet.case, self._accepted)
        required = {"mw": self._requirements[:, : plan.today]}
        services = ["energy", *fleet.reserves.names]
        prices = [
            long(times, {"service": services}, {"price": price}, stage=stage)
            for stage, price in self._prices.items()
        ]
        mwh = self._ramp_slack * fleet.hours
        slack = {"mwh": mwh, "usd": mwh * fleet.market.rt.ramp_slack_price}
        ramps = long(times, {"participant": fleet.case.units.index}, slack, True, item="ramp")
        solves = pd.DataFrame(
            [
                (
                    at,
                    cost,
                    objective,
                    bound,
                    relative_gap(objective, bound, cost),
                    within(objective, bound, cost, solver.gap),
                )
                for at, cost, objective, bound in self._solves
            ],
            columns=["time", "cost_usd", "objective_usd", "bound_usd", "gap", "gap_met"],
        )
        short, network = [done.shortfalls(fleet, times, plan.curves(slice(plan.today))), ramps], {}
        if self._grid is not None:
            known, loading = self._grid.known, Loading.joined(self.loadings)
            short.append(loading.shortfalls(fleet, known, times))
            network = loading.tables("rt", known, times)
            buses = known.sites.topology.buses
            network["rt_bus_prices"] = long(times, {"bus": buses}, {"price": self._bus_prices})
        return {
            "rt_dispatch": done.schedule(fleet, times),
            "rt_reserves": done.reserve_awards(fleet, times),
            "rt_prices": stack(prices, ["stage", "service", "price"]),
            "rt_actuals": long(
                times, {"participant": plan.resources.names}, {"mw": plan.actuals[:, : plan.today]}
            ),
            "rt_storage": done.storage(fleet, times),
            "rt_costs": self._costs(times),
            "rt_shortfalls": stack(short, ["item", "participant", "mwh", "usd"]),
            "rt_solves": solves,
            "rt_requirements": long(times, {"service": fleet.reserves.names}, required),
            "rt_starts": self._start_rows(times),
            **network,
        }

    def _publish(self, stage: str, first: int, count: int, solution: Solution) -> None:
        """The prices of the solution's first `count` periods."""
        these = slice(first, first + count)
        voll = self.fleet.lost_load_price
        energy = np.minimum(solution.balance.price[:count], voll)
        if self._grid is not None:
            by_bus = energy_prices(self._grid.known, solution, voll)[:, :count]
            energy = (self._grid.weights[:, these] * by_bus).sum(axis=0)
            if stage == self.fleet.market.rt.settlement_price:
                self._bus_prices[:, these] = by_bus.round(PRICE_DECIMALS) + 0.0
        reserves = self.fleet.reserves.stacked_prices(solution.service_results.price[:, :count])
        prices = np.vstack([energy, reserves])
        self._prices[stage][:, these] = prices.round(PRICE_DECIMALS) + 0.0

    def _start_rows(self, times: pd.DatetimeIndex) -> pd.DataFrame:
        """The starts that real time chose. The others were committed the day before."""
        now, unit, ordered = np.reshape(self._starts, (-1, 3)).T
        now, unit = now.astype(int), unit.astype(int)
        chosen = self.fleet.fast[unit] | ~self.plan.committed[unit, now]
        columns = {
            "time": times[now[chosen]],
            "participant": self.fleet.case.units.index[unit[chosen]],
            "ordered": (times[0] + pd.to_timedelta(ordered[chosen] * QUARTER)).as_unit(times.unit),
        }
        return pd.DataFrame(columns)

    def _costs(self, times: pd.DatetimeIndex) -> pd.DataFrame:
        """The change against the day-ahead schedule."""
        plan, fleet, done, today = self.plan, self.fleet, self._done, slice(self.plan.today)
        costs, cells = fleet.costs, (slice(len(done.on)), today)
        supplied = done.resource_mw - plan.resource_mw[:, today]
        bids = plan.bids.by_owner(fleet.case, plan.bids.cost_usd_per_h(self._accepted))
        energy = [
            plan.offers.change_usd_per_h(done.on, done.unit_mw) * fleet.hours,
            plan.storage.cost_usd(done.store_mw),
            supplied * plan.resources.cost[:, None] * fleet.hours,
            (bids - plan.bidder_usd_per_h[:, today]) * fleet.hours,
        ]
        no_load = (done.on * 1.0 - plan.on[:, today]) * costs.no_load[cells]
        startup = fleet.start_cost(self._initial, done.on) - plan.start_usd[:, today]
        return frames.costs(fleet, times, np.vstack(energy), no_load * fleet.hours, startup)
