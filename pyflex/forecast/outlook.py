"""What is known day-ahead about some hours, whichever form the case's forecast has."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.model import UNCERTAIN_KINDS, Case, PointForecast, QuantileForecast
from pyflex.errors import InputError
from pyflex.forecast.distribution import Array, Distribution
from pyflex.forecast.past_errors import error_scenarios

INJECTION_SIGN = {"load": -1.0, "wind": 1.0, "solar": 1.0, "fixed": 1.0}
RANK_AUTOCORRELATION = 0.9
Percentiles = Sequence[float] | Array


@dataclass(frozen=True)
class Outlook:
    """The forecast of each resource and of net load: load less wind, solar and fixed injections.

    Attributes:
        kinds: each resource's kind, in the case's order.
        distributions: of each uncertain kind that the case has.
        fixed: [fixed resource, hour], the certain injections.
        net_loads: [scenario, hour], equally likely.
    """

    hours: pd.DatetimeIndex
    kinds: NDArray[np.str_]
    distributions: dict[str, Distribution]
    fixed: Array
    net_loads: Array

    def levels(self, percentiles: Percentiles) -> Array:
        """Injections by [resource, level, hour]: wind and solar at q, load negative at 100 - q."""
        q = np.asarray(percentiles, dtype=float)
        levels = np.empty((len(self.kinds), len(q), len(self.hours)))
        levels[self.kinds == "fixed"] = self.fixed[:, None]
        for kind, distribution in self.distributions.items():
            mw = distribution.members_at(100 - q if kind == "load" else q)
            levels[self.kinds == kind] = INJECTION_SIGN[kind] * mw.transpose(1, 0, 2)
        return levels

    def median(self) -> Array:
        """The deterministic forecast: injections by [resource, hour]."""
        return self.levels([50])[:, 0]

    def net_load(self, percentiles: Percentiles) -> Array:
        """MW by [percentile, hour]: load at q, less wind and solar at 100 - q, less fixed."""
        q = np.asarray(percentiles, dtype=float)
        net_load = np.zeros((len(q), len(self.hours))) - self.fixed.sum(axis=0)
        for kind, distribution in self.distributions.items():
            net_load -= INJECTION_SIGN[kind] * distribution.total_at(
                q if kind == "load" else 100 - q
            )
        return net_load

    def net_load_scenarios(self) -> Array:
        """MW by [scenario, hour]. A certain forecast has one scenario."""
        return self.net_loads


def make_outlook(case: Case, hours: pd.DatetimeIndex, scenarios: int, seed: int) -> Outlook:
    """The outlook for `hours`, with at most `scenarios` scenarios unless the case stores more."""
    forecast = case.forecast
    _check(forecast.hours, hours, scenarios)
    kinds = case.resources.kind.to_numpy(dtype=str)
    present = [kind for kind in UNCERTAIN_KINDS if kind in kinds]
    if isinstance(forecast, QuantileForecast):
        percentiles, mw = _quantiles(case, forecast, hours)
        groups = {
            k: Distribution.of_quantiles(percentiles, _of_kind(mw, kinds, k)) for k in present
        }
        rng = np.random.default_rng([seed, hours[0].toordinal()])
        totals = {kind: _draw(groups[kind], scenarios, rng) for kind in present}
        count = scenarios
    else:
        if isinstance(forecast, PointForecast):
            mw = error_scenarios(case, forecast, hours, scenarios, seed)
        else:
            mw = forecast.scenarios(hours, scenarios)
        groups = {kind: Distribution.of_scenarios(_of_kind(mw, kinds, kind)) for kind in present}
        totals = {kind: _of_kind(mw, kinds, kind).sum(axis=1) for kind in present}
        count = len(mw)
    fixed = np.median(mw[:, kinds == "fixed"], axis=0)
    net_loads = np.zeros((count, len(hours))) - fixed.sum(axis=0)
    for kind, total in totals.items():
        net_loads -= INJECTION_SIGN[kind] * total
    return Outlook(hours, kinds, groups, fixed, net_loads)


def _check(known: pd.DatetimeIndex, hours: pd.DatetimeIndex, scenarios: int) -> None:
    if scenarios < 1:
        raise InputError(f"The number of scenarios must be at least 1, not {scenarios}.")
    missing = hours[known.get_indexer(hours) < 0]
    if len(missing):
        raise InputError(
            f"The case has no forecast for {missing[0]:%Y-%m-%d %H:%M}. Its forecast runs from "
            f"{known[0]:%Y-%m-%d %H:%M} to {known[-1]:%Y-%m-%d %H:%M}."
        )


def _of_kind(mw: Array, kinds: NDArray[np.str_], kind: str) -> Array:
    """One kind's part of [scenario, resource, hour]; not a copy, if its members are adjacent."""
    members = np.flatnonzero(kinds == kind)
    if members[-1] - members[0] == len(members) - 1:
        return mw[:, members[0] : members[-1] + 1]
    return mw[:, members]


def _quantiles(
    case: Case, forecast: QuantileForecast, hours: pd.DatetimeIndex
) -> tuple[Array, Array]:
    """The percentiles that any of the hours gives, and MW by [percentile, resource, hour]."""
    frame = forecast.frame.loc[hours, case.resources.index]
    wide = frame.unstack("time").sort_index()
    if wide.isna().to_numpy().any():
        wide = wide.interpolate(method="index", limit_direction="both")
    wide = wide.reindex(columns=pd.MultiIndex.from_product([case.resources.index, hours]))
    return wide.index.to_numpy(float), wide.to_numpy(float).reshape(len(wide), -1, len(hours))


def _draw(distribution: Distribution, count: int, rng: np.random.Generator) -> Array:
    """Totals by [scenario, hour] whose ranks persist from hour to hour (a Gaussian copula)."""
    from scipy.special import ndtr

    normal = rng.standard_normal((distribution.total.shape[1], count))
    fresh = np.sqrt(1 - RANK_AUTOCORRELATION**2)
    for hour in range(1, len(normal)):
        normal[hour] = RANK_AUTOCORRELATION * normal[hour - 1] + fresh * normal[hour]
    pairs = zip(100 * ndtr(normal), distribution.total.T, strict=True)
    return np.column_stack([np.interp(rank, distribution.percentiles, mw) for rank, mw in pairs])
