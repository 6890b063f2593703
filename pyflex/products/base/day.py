"""One day's result tables as the dense arrays that the settlement rules work on."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from pyflex.case.costs import Costs, costs_at
from pyflex.case.model import LOST_LOAD, OPERATOR, SURPLUS, UNCERTAIN_KINDS, Case
from pyflex.case.network import Network
from pyflex.products.base.arrays import INTERVAL_H, Array, shares

Tables = Mapping[str, pd.DataFrame]


def select(frame: pd.DataFrame, **values: str) -> pd.DataFrame:
    """The rows that have these values in these columns."""
    for column, value in values.items():
        frame = frame[frame[column] == value]
    return frame


def dense(frame: pd.DataFrame, value: str, **axes: pd.Index | range) -> Array:
    """A column of a sparse table, summed into an array with one axis for each named column."""
    result = np.zeros([len(labels) for labels in axes.values()])
    if frame.empty:
        return result
    positions = []
    for column, labels in axes.items():
        found = pd.Index(labels).get_indexer(pd.Index(frame[column]))
        if (found < 0).any():
            stranger = frame[column].iloc[int(found.argmin())]
            raise ValueError(f"cannot settle {column} {stranger}: it is not part of this day")
        positions.append(found)
    np.add.at(result, tuple(positions), frame[value].to_numpy(dtype=float))
    return result


class Day:
    """Arrays are [participant, hour] or [participant, interval], and the operator comes last."""

    def __init__(self, case: Case, tables: Tables, price_stage: str) -> None:
        self.case = case
        self.tables = tables
        self.price_stage = price_stage
        members = [*case.units.index, *case.storage.index, *case.resources.index]
        self.participants = pd.Index([*members, LOST_LOAD, SURPLUS, OPERATOR], dtype=str)
        kinds = case.resources["kind"].reindex(self.participants)
        self.is_load = (kinds == "load").to_numpy(dtype=bool)
        self.is_uncertain = kinds.isin(UNCERTAIN_KINDS).to_numpy(dtype=bool)
        self.hours = _times(tables["da_schedule"])
        self.has_real_time = "rt_dispatch" in tables and not tables["rt_dispatch"].empty
        self.intervals = _times(tables["rt_dispatch"]) if self.has_real_time else self.hours[:0]
        self.on_network = "da_bus_prices" in tables
        self._hour_of = self.hours.searchsorted(self.intervals, side="right") - 1

    def hourly_mw(self, frame: pd.DataFrame) -> Array:
        return dense(frame, "mw", participant=self.participants, time=self.hours)

    def interval_mw(self, frame: pd.DataFrame) -> Array:
        return dense(frame, "mw", participant=self.participants, time=self.intervals)

    def by_interval(self, hourly: Array) -> Array:
        """Hourly steps, repeated along the last axis for each real-time interval."""
        return hourly[..., self._hour_of]

    def hourly_mwh(self, mw: Array) -> Array:
        """The energy in each hour, from MW by interval."""
        return INTERVAL_H * mw @ np.eye(len(self.hours))[self._hour_of]

    def da_price(self, service: str) -> Array:
        return dense(select(self.tables["da_prices"], service=service), "price", time=self.hours)

    def rt_price(self, service: str) -> Array:
        rows = select(self.tables["rt_prices"], stage=self.price_stage, service=service)
        return dense(rows, "price", time=self.intervals)

    def flex(self, side: str, direction: str, tiers: range) -> Array:
        """Awards by [participant, tier, hour]."""
        rows = select(self.tables["flex_awards"], side=side, direction=direction)
        return dense(rows, "mw", participant=self.participants, tier=tiers, time=self.hours)

    def flex_price(self, direction: str, tiers: range) -> Array:
        rows = select(self.tables["da_prices"], service=f"flex_{direction}")
        return dense(rows, "price", tier=tiers, time=self.hours)

    def flex_congestion(self, direction: str, tiers: range) -> Array:
        """By [participant, tier, hour], each one's own price less `flex_price`."""
        if not self.on_network:
            return np.zeros((1, 1, 1))
        rows = select(self.tables["da_bus_prices"], service=f"flex_{direction}")
        prices = dense(rows, "price", bus=self._buses, tier=tiers, time=self.hours)
        return self._own(prices - self.flex_price(direction, tiers))

    def energy_price(self, stage: str) -> Array:
        """Each participant's own, where they differ."""
        mean = self.da_price("energy") if stage == "da" else self.rt_price("energy")
        return mean + self._own(self._congestion[stage]) if self.on_network else mean

    def slack_congestion(self, stage: str, table: str) -> Array:
        """By time, $ an hour: what the MW of `shed` or `dumped` that settle at a stage are worth
        beyond the mean price."""
        mw = dense(self.tables[f"da_{table}"], "mw", bus=self._buses, time=self.hours)
        if stage == "rt":
            now = dense(self.tables[f"rt_{table}"], "mw", bus=self._buses, time=self.intervals)
            mw = now - self.by_interval(mw)
        return (mw * self._congestion[stage]).sum(axis=0)

    @cached_property
    def _congestion(self) -> dict[str, Array]:
        """By stage, each bus's price of energy less the mean."""
        rows = select(self.tables["da_bus_prices"], service="energy")
        found = {"da": dense(rows, "price", bus=self._buses, time=self.hours)}
        found["da"] -= self.da_price("energy")
        if self.has_real_time:
            rows = self.tables["rt_bus_prices"]
            found["rt"] = dense(rows, "price", bus=self._buses, time=self.intervals)
            found["rt"] -= self.rt_price("energy")
        return found

    @cached_property
    def _buses(self) -> pd.Index:
        return self._network.buses.index

    @property
    def _network(self) -> Network:
        if self.case.network is None:
            raise ValueError("cannot settle prices by bus: the case has no network")
        return self.case.network

    def _own(self, by_bus: Array) -> Array:
        """Each participant's mean over its buses, and 0 for one that has none."""
        rows, own = self._network.shares, np.zeros((len(self.participants), *by_bus.shape[1:]))
        weighted = by_bus[self._buses.get_indexer(pd.Index(rows.bus))].T * rows.share.to_numpy(
            float
        )
        np.add.at(own, self.participants.get_indexer(pd.Index(rows.participant)), weighted.T)
        return own

    def by_level(self, table: str, levels: range) -> Array:
        axes = {"participant": self.participants, "level": levels, "time": self.hours}
        return dense(self.tables[table], "mw", **axes)

    def charged_to_load(self, usd: Array, mw: Array) -> Array:
        """The payments `usd`, and the loads' charges for them. With no load the operator pays."""
        return usd - shares(np.maximum(-mw, 0) * self.is_load[:, None]) * usd.sum(axis=0)

    def strikes(self, direction: str) -> Array:
        """The strikes in force, by hour; 0 for those who cannot sell options."""
        strikes = getattr(self._costs, f"strike_{direction}")
        return np.pad(strikes, ((0, len(self.participants) - len(strikes)), (0, 0)))

    @cached_property
    def _costs(self) -> Costs:
        return costs_at(self.case, self.hours)

    @cached_property
    def schedule(self) -> Array:
        return self.hourly_mw(self.tables["da_schedule"])

    @cached_property
    def dispatch(self) -> Array:
        return self.interval_mw(self.tables["rt_dispatch"])

    @cached_property
    def redispatch(self) -> Array:
        """The real-time injection less the day-ahead one."""
        return self.dispatch - self.by_interval(self.schedule)

    @cached_property
    def available(self) -> Array:
        """What load, wind and solar could inject, before curtailment; 0 for all others."""
        return self.interval_mw(self.tables["rt_actuals"]) * self.is_uncertain[:, None]


def _times(frame: pd.DataFrame) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(frame["time"].unique()).sort_values()
