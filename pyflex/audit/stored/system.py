"""The stored case and the market's rules, as arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyflex.audit.findings import Checks, Flags, Floats
from pyflex.audit.stored.design import Design
from pyflex.audit.stored.grid import Grid
from pyflex.audit.stored.reserves import Reserves

LOST_LOAD = -3
SURPLUS = -2
OPERATOR = -1
UP = 0
DOWN = 1
DIRECTIONS = pd.Index(["up", "down"], name="direction")


class System:
    """Everybody on one axis: units, storage, resources, bidders, the slacks and the operator.

    Values by participant are columns, so that they broadcast over time.

    Attributes:
        kinds: a bidder's is `bid` or `virtual`, and a trader's is `trader`.
        startable: by unit, whether real time can start it.
    """

    def __init__(
        self, case: Mapping[str, pd.DataFrame], design: Design, summary: Mapping[str, Any]
    ) -> None:
        if design.knows_actuals and "outages" in case:
            case = {**case, "outages": case["outages"].assign(forced=False)}
        self.case = case
        self.single_horizon = bool(summary.get("single_horizon"))
        self.design = design
        self.market = market = design.market
        self.first_hour = summary.get("first_hour")
        firm_price = summary["firm_price"]
        self.lost_load_price = (
            summary.get("lost_load_price") or firm_price or market.lost_load_price
        )
        self.surplus_price = firm_price or summary.get("surplus_price", market.surplus_price)

        units = case["units"]
        storage = case["storage"]
        resources = case["resources"]
        bidders = _bidders(case)
        members = [*units.unit, *storage.unit, *resources.resource, *bidders]
        self.names = pd.Index([*members, "lost_load", "surplus", "operator"], name="participant")
        self.grid = None
        if summary.get("network"):
            self.grid = Grid(case, self.names, summary["network"], market.overload_price)
        self.units = slice(0, len(units))
        self.storage = slice(len(units), len(units) + len(storage))
        self.sellers = slice(0, self.storage.stop)
        self.resources = slice(self.storage.stop, self.storage.stop + len(resources))
        self.bidders = slice(self.resources.stop, LOST_LOAD)
        self.kinds = np.array(
            ["unit"] * len(units)
            + ["storage"] * len(storage)
            + [*resources.kind, *bidders.values(), "slack", "slack", "operator"]
        )
        self.fast = (
            (self.unit("start_time_h") <= 1)
            & (self.unit("min_up_h") <= 3)
            & (self.unit("min_down_h") <= 3)
        )
        in_look_ahead = self.unit("start_time_h") <= market.rt.commit_window_min / 60
        self.startable = self.fast | (in_look_ahead & (market.sequence == "operator"))
        self.is_virtual = self.of_kind("virtual", "trader")[:, None]
        self.sells_flexibility = self.unit_or("sells_flexibility", 1.0) > 0
        self.daily_energy_mwh = self.unit_or("daily_energy_mwh", np.inf)
        self.stated_strikes = np.zeros((len(self.names), 2, 1), dtype=bool)
        if (flags := case.get("stated_strikes")) is not None:
            flags = flags.set_index(flags.columns[0]).reindex(self.names, fill_value=False)
            self.stated_strikes[..., 0] = flags.to_numpy(dtype=bool)
        self.flex_bid = self.by_direction("flex_bid_{}_usd_per_mw")
        self.resource_cost = np.zeros((len(self.names), 1))
        self.resource_cost[self.resources, 0] = resources.cost_usd_per_mwh
        self.unsheddable = np.zeros((len(self.names), 1), dtype=bool)
        if "sheddable" in resources:
            self.unsheddable[self.resources, 0] = ~resources.sheddable & (resources.kind == "fixed")

        self.startup_after = self.by_unit(case["startups"], "after_hours_off")
        self.startup_usd = self.by_unit(case["startups"], "startup_usd")

        self.reserves = Reserves(case, design)
        self.services = self.reserves.names

    def of_kind(self, *kinds: str) -> Flags:
        return np.isin(self.kinds, kinds)

    def unit(self, column: str) -> Floats:
        return self.case["units"][column].to_numpy(dtype=float)[:, None]

    def unit_or(self, column: str, usual: float) -> Floats:
        """A column that is stored only where the case uses it."""
        if column not in self.case["units"]:
            return np.full((self.units.stop, 1), usual)
        return self.unit(column)

    def store(self, column: str) -> Floats:
        return self.case["storage"][column].to_numpy(dtype=float)[:, None]

    def cycling_price(self, way: str) -> Floats:
        """What a store pays for a MWh of `charge` or of `discharge`."""
        column = f"{way}_cost_usd_per_mwh"
        return self.store(column) if column in self.case["storage"] else 0 * self.store("power_mw")

    def cycling_cost(self, mw: Floats) -> Floats:
        """Dollars an hour, for net output by [store, time]."""
        discharged = self.cycling_price("discharge") * np.maximum(mw, 0)
        return discharged + self.cycling_price("charge") * np.maximum(-mw, 0)

    def startup_cost(self, hours_off: Floats) -> Floats:
        """The cost of a start after so long off, by [unit, time]."""
        reached = (self.startup_after[:, :, None] <= hours_off[:, None] + 1e-9).sum(axis=1)
        return np.take_along_axis(self.startup_usd, np.maximum(reached - 1, 0), axis=1)

    def reach(self, direction: str, hours: Floats | float) -> Floats:
        """How far each unit can ramp in so many hours. No time is no distance, at any rate."""
        rate = self.unit(f"ramp_{direction}_mw_per_h")
        with np.errstate(invalid="ignore"):
            return np.where(np.isinf(hours), np.inf, np.where(hours > 0, rate * hours, 0.0))

    def online_limits(self) -> Floats:
        """The most of each service that a running unit can hold, by [unit, service]."""
        hours = self.reserves.response_h[None]
        reach = np.where(self.reserves.upward, self.reach("up", hours), self.reach("down", hours))
        return np.where(self.may_sell("units"), reach, 0.0)

    def offline_limits(self) -> Floats:
        """The same for a unit that is off."""
        reserves = self.reserves
        starts_in_time = self.unit("start_time_h") <= reserves.offline_start_h + 1e-9
        eligible = reserves.offline & starts_in_time & self.may_sell("units")
        hours = np.where(reserves.response_h > 24, 1.0, reserves.response_h)
        return np.where(eligible, self.offline_reach(hours[None]), 0.0)

    def offline_total(self) -> Floats:
        """The most that a unit's awards add up to while it is off.

        A fast unit has an hour to deliver them, unless the product's own reserve gives it longer.
        """
        limits = self.offline_limits() * (~self.fast | ~self.reserves.of_case)
        longest = limits.max(axis=1, keepdims=True, initial=0.0)
        return np.maximum(self.offline_reach(1.0) * self.fast, longest)

    def may_sell(self, table: str) -> Flags:
        """By [unit or store, service].

        A seller's list of services limits only the case's. `sells_reserves` limits all that real
        time holds, and `sells_flexibility` the rest.
        """
        rows = self.case[table]
        allowed = np.ones((len(rows), len(self.services)), dtype=bool)
        for row, listed in enumerate(rows.get("services", ())):
            allowed[row] = self.services.isin(listed.split("+")) | ~self.reserves.of_case
        if table == "units":
            held = self.reserves.held
            return allowed & np.where(held, self.unit("sells_reserves") > 0, self.sells_flexibility)
        return allowed & self.reserves.from_storage

    def offline_reach(self, hours: Floats | float) -> Floats:
        """The output that a unit that is off can reach in so many hours."""
        left = hours - self.unit("start_time_h")
        output = np.minimum(self.unit("pmax_mw"), self.unit("pmin_mw") + self.reach("up", left))
        return np.where(self.startable & (left >= -1e-9), output, 0.0)

    def edge_limit(self, edge: str, hours: float) -> Floats:
        """The cap in the first (`startup`) or last (`shutdown`) interval of a run."""
        hourly = self.unit(f"{edge}_limit_mw")
        rest_of_hour = self.reach("up" if edge == "startup" else "down", 1 - hours)
        with np.errstate(invalid="ignore"):
            limit = np.fmax(hours * hourly, hourly - rest_of_hour)
        return np.maximum(self.unit("pmin_mw"), limit)

    def by_direction(self, column: str) -> Floats:
        values = np.zeros((len(self.names), 2, 1))
        for at, direction in enumerate(DIRECTIONS):
            values[self.units, at] = self.unit(column.format(direction))
            values[self.storage, at] = self.store(column.format(direction))
        return values

    def by_unit(self, rows: pd.DataFrame, column: str) -> Floats:
        """[unit, row], where a unit with fewer rows than others repeats its last."""
        owner = self.names[self.units].get_indexer(pd.Index(rows.unit))
        rank = pd.Series(owner).groupby(owner).cumcount().to_numpy()
        wide = np.full((self.units.stop + 1, rank.max(initial=0) + 1), np.nan)
        wide[owner, rank] = rows[column]
        return pd.DataFrame(wide[:-1]).ffill(axis=1).to_numpy()


def _bidders(case: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    """The kind of each bidder and each trader."""
    kinds: dict[str, str] = {}
    if (bids := case.get("bids")) is not None:
        kinds |= dict(zip(bids.bidder, np.where(bids.virtual, "virtual", "bid"), strict=True))
    if (traders := case.get("traders")) is not None:
        kinds |= dict.fromkeys(traders.trader, "trader")
    return kinds


def check_case(check: Checks, system: System) -> None:
    """The stored case agrees with itself."""
    if system.grid is not None:
        total = system.grid.shares.sum(axis=0)[:LOST_LOAD]
        placed = [system.names[:LOST_LOAD]]
        check.equal("case/shares", "the sum of its shares", total, 1, placed, 1e-6)
    axes = [system.names[system.units]]
    pmax = system.unit("pmax_mw")
    check.at_most("case/units", "Pmin", system.unit("pmin_mw"), pmax, axes)
    check.equal("case/units", "`fast`", system.unit("fast"), system.fast, axes)
    for table, what, values in (
        ("case/startups", "hours off", system.startup_after),
        ("case/startups", "costs", system.startup_usd),
    ):
        check.never(table, f"its {what} fall", np.diff(values, axis=1) < -1e-6, axes)
        check.never(table, f"its {what} are missing", np.isnan(values).any(axis=1), axes)
