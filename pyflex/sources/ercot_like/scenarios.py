"""Scenarios and actuals of the synthetic system's resources, drawn from one distribution."""

import hashlib
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pyflex.errors import InputError
from pyflex.sources.ercot_like.noise import Array, Persistence
from pyflex.sources.ercot_like.weather import CAPACITY_MW, ERRORS, HOURS, Weather

REGIONS = 6
LOCAL_ERRORS = Persistence(hourly=0.9)
LOCAL_SIZE = {"load": 0.12, "wind": 0.8, "solar": 0.8}
SCENARIO_STREAM = 100


@dataclass(frozen=True)
class Members:
    """How a kind's total is split among its resources.

    Attributes:
        shares: each resource's part of the capacity, summing to one.
        exposure: [region, resource], how regional errors move output between resources. Each row
            sums to zero, and no column's absolute sum exceeds that resource's share.
    """

    shares: Array
    exposure: Array

    @classmethod
    def draw(cls, rng: np.random.Generator, count: int) -> "Members":
        size = rng.lognormal(0, 0.6, count)
        shares = size / size.sum()
        if count == 1:
            return ALONE
        lean = rng.standard_normal((REGIONS, count))
        lean -= (lean @ shares)[:, None]
        return cls(shares, shares * lean / np.abs(lean).sum(axis=0).max())


ALONE = Members(np.ones(1), np.zeros((0, 1)))


@dataclass(frozen=True)
class SyntheticForecast:
    """Makes a day's scenarios when they are asked for, from the seed and the day alone."""

    seed: int
    scale: float
    error_scale: float
    weather: Weather
    members: dict[str, Members]
    # The settings that the whole system was made from, by which a results folder knows its command.
    recipe: dict[str, float]

    @property
    def hours(self) -> pd.DatetimeIndex:
        return HOURS

    def scenarios(self, hours: pd.DatetimeIndex, most: int) -> Array:
        """MW by [scenario, resource, hour]. Asking for more leaves the first ones as they were."""
        position = HOURS.get_indexer(hours)
        if (position < 0).any():
            raise InputError(
                f"The built-in system has no forecast for {hours[position < 0][0]}: "
                f"it runs from {HOURS[0]:%Y-%m-%d} to {HOURS[-1]:%Y-%m-%d}."
            )
        days, which = np.unique(position // 24, return_inverse=True)
        drawn = [self._day(int(day), most) for day in days]
        if np.array_equal(position, 24 * days[0] + np.arange(24)):
            return drawn[0]
        return np.concatenate(drawn, axis=2)[:, :, 24 * which + position % 24]

    def pooled(self) -> "SyntheticForecast":
        return replace(self, members=dict.fromkeys(self.members, ALONE))

    def actuals(self, rng: np.random.Generator, errors: dict[str, Array]) -> Array:
        """MW by [quarter hour, resource]. Its hourly means are one more draw like the scenarios."""
        columns = []
        for kind, members in self.members.items():
            total = _quarter_hours(self.weather.mw(kind, errors[kind])).clip(max=CAPACITY_MW[kind])
            local = np.empty((1, len(members.exposure), len(total)))
            for region in local[0]:
                region[:] = LOCAL_ERRORS.path(rng, len(HOURS)).repeat(4)
            columns.append(self._split(kind, total[None], local)[0].T)
        return np.hstack(columns)

    def fingerprint(self) -> str:
        # Rounded, so that the last bits of another machine's arithmetic do not count.
        sample = [self._day(day, 2).round(1) for day in range(0, len(HOURS) // 24, 50)]
        digest = hashlib.sha256(repr((self.seed, self.scale, self.error_scale)).encode())
        digest.update((np.array(sample) + 0.0).tobytes())
        return digest.hexdigest()

    def _day(self, day: int, count: int) -> Array:
        mw = np.empty((count, sum(len(each.shares) for each in self.members.values()), 24))
        first = 0
        for number, (kind, members) in enumerate(self.members.items()):
            system, regions = np.random.default_rng(
                [self.seed, SCENARIO_STREAM, day, number]
            ).spawn(2)
            errors = ERRORS[kind].days(system, count)
            total = self.weather.mw(kind, errors, slice(24 * day, 24 * day + 24))
            local = LOCAL_ERRORS.days(regions, count * len(members.exposure))
            last = first + len(members.shares)
            local = local.reshape(count, len(members.exposure), 24)
            self._split(kind, total, local, out=mw[:, first:last])
            first = last
        return mw

    def _split(self, kind: str, total: Array, local: Array, out: Array | None = None) -> Array:
        """Split totals [draw, time] by errors [draw, region, time], within each one's capacity."""
        members = self.members[kind]
        room = LOCAL_SIZE[kind] * np.minimum(total, CAPACITY_MW[kind] - total)
        moves = room[:, None] * np.tanh(self.error_scale * local)
        weights = self.scale * np.vstack([members.shares, members.exposure]).T
        return np.matmul(weights, np.concatenate([total[:, None], moves], axis=1), out=out)


def _quarter_hours(hourly: Array) -> Array:
    """A smooth 15-minute series with the given hourly means."""
    middles = np.arange(len(hourly)) + 0.5
    line = np.interp((np.arange(4 * len(hourly)) + 0.5) / 4, middles, hourly).reshape(-1, 4)
    means = line.mean(axis=1)
    correction = np.divide(hourly, means, out=np.zeros_like(means), where=means > 0)
    return (line * correction[:, None]).ravel()
