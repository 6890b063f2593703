"""Draws of a day's weather: some of its scenarios, as paths at 15 minutes, with weights.

The scenarios are ranked by the day's net load, and the ranks are cut into as many strata as there
are draws, narrowest in the tails. One more draw halves one stratum, and keeps all the earlier ones.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.model import UNCERTAIN_KINDS, Case
from pyflex.forecast.distribution import Array
from pyflex.forecast.outlook import INJECTION_SIGN, scenario_mw

_STREAM = 200
# The day's peak counts this many times more than its trough, as errors cost most there.
_PEAK_WEIGHT = 4.0
_TOP_WEIGHT = 3  # scarcity lies in the top stratum, so that counts as so many times its width
_FADE = np.array([0.75, 0.5, 0.25])  # of the jump from the state, left in the first intervals


@dataclass(frozen=True)
class Draw:
    """It stands at the share `rank` of the scenarios, for all those from `low` to `high`."""

    rank: float
    low: float
    high: float


def strata(day: pd.Timestamp, count: int, seed: int) -> list[Draw]:
    """The day's first `count` draws. Given its stratum, each one's rank is uniform in it."""
    rng = np.random.default_rng([seed, _STREAM, day.toordinal()])
    ranks, spans = [rng.random()], [(0.0, 1.0)]
    while len(ranks) < count:
        # The widest goes first, and of equals the one with most net load.
        widths = [((high - low) * (_TOP_WEIGHT if high == 1 else 1), low) for low, high in spans]
        old = widths.index(max(widths))
        low, high = spans[old]
        halves = [(low, (low + high) / 2), ((low + high) / 2, high)]
        spans[old] = halves.pop(int(ranks[old] >= _rank(halves[1][0])))
        spans.append(halves[0])
        ranks.append(rng.uniform(_rank(halves[0][0]), _rank(halves[0][1])))
    return [Draw(r, _rank(low), _rank(high)) for r, (low, high) in zip(ranks, spans, strict=True)][
        :count
    ]


def _rank(place: float) -> float:
    return round(float(np.sin(np.pi * place / 2) ** 2), 12)


def place_of(rank: float, scenarios: int) -> int:
    """Which of the ranked scenarios stands at the share `rank` of them."""
    return min(int(rank * scenarios), scenarios - 1)


def drawn_weather(
    case: Case,
    hours: pd.DatetimeIndex,
    scenarios: int,
    seed: int,
    rank: float,
    before: pd.Series | None,
) -> pd.DataFrame:
    """The day's actuals, moved to the hourly means of the scenario at `rank`.

    So a path keeps the real movement within each hour. It sets out from the MW `before` the day,
    if those are given.
    """
    mw = scenario_mw(case, hours, scenarios, seed)
    scenario = _order(_net_load(case, mw))[place_of(rank, len(mw))]
    return _path(case, _actuals(case, hours), mw, scenario, before)


def net_load_paths(case: Case, hours: pd.DatetimeIndex, scenarios: int, seed: int) -> Array:
    """By [scenario in order of rank, quarter hour]."""
    hourly = _net_load(case, scenario_mw(case, hours, scenarios, seed))
    actual = _net_load(case, _actuals(case, hours).to_numpy(float).T[None])[0]
    return actual + _smooth(hourly[_order(hourly)] - actual.reshape(-1, 4).mean(axis=1))


def _order(net_loads: Array) -> NDArray[np.intp]:
    usual = net_loads.mean(axis=0)
    height = (usual - usual.min()) / max(np.ptp(usual), 1e-9)
    return np.argsort((net_loads @ (1 + (_PEAK_WEIGHT - 1) * height**2)).round(6), kind="stable")


def _net_load(case: Case, mw: Array) -> Array:
    return -np.einsum("r,srh->sh", case.resources.kind.map(INJECTION_SIGN).to_numpy(float), mw)


def _actuals(case: Case, hours: pd.DatetimeIndex) -> pd.DataFrame:
    assert case.actuals is not None
    times = pd.date_range(hours[0], periods=4 * len(hours), freq="15min", name="time")
    return case.actuals.loc[times, case.resources.index]


def _path(
    case: Case, actuals: pd.DataFrame, mw: Array, scenario: int, before: pd.Series | None
) -> pd.DataFrame:
    names, kinds, chosen = case.resources.index, case.resources.kind, mw[scenario]
    actual = actuals.to_numpy(float).T
    change = _smooth(chosen - actual.reshape(len(names), -1, 4).mean(axis=2))
    path = actual + change
    if before is not None:
        jump = before[names].to_numpy(float) - actual[:, 0]
        # Only the part of the first step that the actuals do not have too is spread over the hour.
        path[:, : len(_FADE)] += (
            np.clip(jump - change[:, 0], -abs(change[:, 0]), abs(change[:, 0]))[:, None] * _FADE
        )
    exports = np.minimum(mw.min(axis=(0, 2)), actual.min(axis=1)) < 0
    capacity = case.resources.capacity_mw.to_numpy(float)[:, None]
    path = np.clip(path, np.where(exports, -np.inf, 0)[:, None], np.maximum(capacity, actual))
    path = np.where(chosen.repeat(4, axis=1) == 0, 0.0, path)
    uncertain = kinds.isin(UNCERTAIN_KINDS).to_numpy()[:, None]
    return pd.DataFrame(np.where(uncertain, path, actual).T, actuals.index, names)


def _smooth(hourly: Array) -> Array:
    """By [row, quarter hour]: a line through the hours, shifted to keep each one's mean."""
    middles, quarters = np.arange(hourly.shape[1]) + 0.5, (np.arange(4 * hourly.shape[1]) + 0.5) / 4
    weights = np.array([np.interp(quarters, middles, hour) for hour in np.eye(len(middles))])
    line = (hourly @ weights).reshape(*hourly.shape, 4)
    return (line + (hourly - line.mean(axis=2))[..., None]).reshape(len(hourly), -1)
