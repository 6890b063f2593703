"""A market's result as typed arrays: what later stages and settlement take from it.

Results pass between jobs as stored tables. This is the one place that reads those back, so what is
operated and settled is exactly what is stored. Arrays are by [participant, time] unless they say
otherwise, and each is made when it is first asked for.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from pyflex.case.model import Case
from pyflex.engine.problem import Steps
from pyflex.engine.tables import Flags, Floats
from pyflex.markets.frames import dense, select
from pyflex.markets.participants import Participants

Tables = Mapping[str, pd.DataFrame]
COST_COLUMNS = ["energy_usd", "no_load_usd", "startup_usd"]


class MarketResult:
    """What the day-ahead market and real time have in common."""

    name: ClassVar[str]
    period_hours: ClassVar[float]
    _schedule: ClassVar[str]
    _available: ClassVar[str]

    def __init__(self, case: Case, tables: Tables) -> None:
        self.case = case
        self.tables = tables
        self.who = Participants(case)
        self.times = pd.DatetimeIndex(tables[self._schedule]["time"].unique()).sort_values()
        self.on_network = f"{self.name}_bus_prices" in tables

    @cached_property
    def mw(self) -> Floats:
        """Injections."""
        return self._by_participant(self.tables[self._schedule], "mw")

    @cached_property
    def on(self) -> Flags:
        """By [unit, time]."""
        return self._by_participant(self.tables[self._schedule], "on")[self.who.units] > 0

    @cached_property
    def available_mw(self) -> Floats:
        """What each resource could inject before curtailment: its forecast, or its actuals."""
        return self._by_participant(self.tables[self._available], "mw")

    @cached_property
    def stored_mwh(self) -> Floats:
        """By [store, time], at the end of each period."""
        return self._by_participant(self._table("storage"), "stored_mwh")[self.who.stores]

    def cost_usd(self, column: str) -> Floats:
        """One of `COST_COLUMNS`."""
        return self._by_participant(self._table("costs"), column)

    def held_mw(self, service: str) -> Floats:
        """The awards of a reserve that real time holds."""
        return self._by_participant(select(self._table("reserves"), service=service), "mw")

    def price(self, service: str) -> Floats:
        """By time. On a network it is the mean over buses."""
        return dense(select(self._prices, service=service), "price", time=self.times)

    @cached_property
    def lmp(self) -> Floats:
        """Each participant's own price of energy."""
        mean = self.price("energy") + np.zeros((len(self.who), 1))
        return mean + self._at_participants(self.congestion) if self.on_network else mean

    @cached_property
    def congestion(self) -> Floats:
        """By [bus, time], the price of energy less its mean."""
        return self._by_bus(self._energy_bus_prices, "price") - self.price("energy")

    def slack_mw(self, kind: str) -> Floats:
        """By [bus, time], what is `shed` or `dumped`."""
        return self._by_bus(self._table(kind), "mw")

    @property
    def _prices(self) -> pd.DataFrame:
        return self._table("prices")

    @property
    def _energy_bus_prices(self) -> pd.DataFrame:
        return self._table("bus_prices")

    @property
    def _buses(self) -> pd.Index:
        assert self.case.network is not None
        return self.case.network.buses.index

    def _table(self, name: str) -> pd.DataFrame:
        return self.tables[f"{self.name}_{name}"]

    def _by_participant(self, rows: pd.DataFrame, column: str) -> Floats:
        return dense(rows, column, participant=self.who.names, time=self.times)

    def _by_bus(self, rows: pd.DataFrame, column: str) -> Floats:
        return dense(rows, column, bus=self._buses, time=self.times)

    def _at_participants(self, by_bus: Floats) -> Floats:
        """Each participant's mean over its buses, and 0 for one that has none."""
        assert self.case.network is not None
        rows = self.case.network.shares
        weighted = by_bus[self._buses.get_indexer(pd.Index(rows.bus))].T * rows.share.to_numpy(
            float
        )
        own = np.zeros((len(self.who), *by_bus.shape[1:]))
        np.add.at(own, self.who.names.get_indexer(pd.Index(rows.participant)), weighted.T)
        return own


class DayAheadResult(MarketResult):
    name = "da"
    period_hours = 1.0
    _schedule = "da_schedule"
    _available = "da_forecast"

    @cached_property
    def ruc_on(self) -> Flags:
        """By [unit, hour], what RUC added. Such hours have no day-ahead position."""
        if "ruc_schedule" not in self.tables:
            return np.zeros_like(self.on)
        return self._by_participant(self.tables["ruc_schedule"], "on")[self.who.units] > 0

    @property
    def committed(self) -> Flags:
        """By [unit, hour], the day-ahead commitments and those of RUC."""
        return self.on | self.ruc_on

    @property
    def ruc_startup_usd(self) -> float:
        return float(self.tables["ruc_costs"].startup_usd.sum()) if self.ruc_on.any() else 0.0

    @cached_property
    def energy_value(self) -> Floats:
        """By [unit, hour], the dual of a daily energy limit, and 0 for a unit that has none."""
        return self._by_participant(self.tables["da_energy_values"], "price")[self.who.units]

    def released_mw(self, service: str) -> Floats:
        """The awards of a reserve that real time releases."""
        return self._by_participant(select(self.tables["flex_awards"], service=service), "mw")

    def flexibility_mw(self, direction: str) -> Floats:
        """All options and released reserves that each one sold."""
        rows = select(self.tables["flex_awards"], side="sell", direction=direction)
        return self._by_participant(rows, "mw")

    def curves(self, services: pd.Index) -> Steps:
        """The demand curves of some reserves."""
        rows = self.tables["reserve_curves"]
        rows = rows[rows.service.isin(services)]
        steps = range(1, rows.step.to_numpy(int).max(initial=1) + 1)
        axes = {"service": services, "time": self.times, "step": steps}
        return Steps(dense(rows, "mw", **axes), dense(rows, "price", **axes))

    def strike(self, service: str) -> Floats:
        """By hour, that of a reserve which is an option."""
        rows = select(self.tables["option_terms"], service=service)
        return dense(rows, "strike", time=self.times)

    def options_mw(self, side: str, direction: str, tiers: range) -> Floats:
        """FO's awards, by [participant, tier, hour]."""
        rows = select(self.tables["flex_awards"], side=side, direction=direction)
        return dense(rows, "mw", participant=self.who.names, tier=tiers, time=self.times)

    def levels_mw(self, levels: range) -> Floats:
        """FO's levels, by [participant, level, hour]."""
        axes = {"participant": self.who.names, "level": levels, "time": self.times}
        return dense(self.tables["da_levels"], "mw", **axes)

    def tier_prices(self, service: str, tiers: range) -> Floats:
        """By [tier, hour]. A reserve has only tier 0."""
        return dense(select(self._prices, service=service), "price", tier=tiers, time=self.times)

    def award_congestion(self, service: str, tiers: range) -> Floats:
        """By [participant, tier, hour], each one's own price less `tier_prices`."""
        if not self.on_network:
            return np.zeros((1, 1, 1))
        rows = select(self._table("bus_prices"), service=service)
        prices = dense(rows, "price", bus=self._buses, tier=tiers, time=self.times)
        return self._at_participants(prices - self.tier_prices(service, tiers))

    @property
    def flows(self) -> pd.DataFrame:
        """On a network, a row for each limit that was enforced in each hour."""
        return self._table("flows")

    @property
    def _energy_bus_prices(self) -> pd.DataFrame:
        return select(self._table("bus_prices"), service="energy")


class RealTimeResult(MarketResult):
    """Its prices are those that settle: of the commitment (`rtc`) or of the dispatch (`rtd`)."""

    name = "rt"
    period_hours = 0.25
    _schedule = "rt_dispatch"
    _available = "rt_actuals"

    def __init__(self, case: Case, tables: Tables, settlement_price: str) -> None:
        super().__init__(case, tables)
        self._settlement_price = settlement_price

    @cached_property
    def _prices(self) -> pd.DataFrame:
        return select(self._table("prices"), stage=self._settlement_price)
