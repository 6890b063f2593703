"""What is known day-ahead about some hours, whichever form the case's forecast has."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.model import UNCERTAIN_KINDS, Case, PointForecast, QuantileForecast
from pyflex.errors import InputError
from pyflex.forecast.distribution import Array, Distribution
from pyflex.forecast.past_errors import error_scenarios, hourly_actuals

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
        joint: net load's percentiles are those of its scenarios, and not paired by kind.
    """

    hours: pd.DatetimeIndex
    kinds: NDArray[np.str_]
    distributions: dict[str, Distribution]
    fixed: Array
    net_loads: Array
    joint: bool = False

    def levels(self, percentiles: Percentiles) -> Array:
        """Injections by [resource, level, hour]: wind and solar at q, load negative at 100 - q."""
        q = 100 - self._paired(100 - np.asarray(percentiles, dtype=float))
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
        return self._net_load(self._paired(np.asarray(percentiles, dtype=float)))

    def _paired(self, q: Array) -> Array:
        """The percentiles at which to pair the kinds, so that net load stands at `q`."""
        if not self.joint or not self.distributions:
            return q
        knots = next(iter(self.distributions.values())).percentiles
        knots = np.union1d(knots, 100 - knots)
        wanted = Distribution.of_scenarios(self.net_loads[:, None]).total_at(q)
        pairs = zip(wanted.T, self._net_load(knots).T, strict=True)
        return np.column_stack([np.interp(mw, paired, knots) for mw, paired in pairs])

    def _net_load(self, q: Array) -> Array:
        net_load = np.zeros((len(q), len(self.hours))) - self.fixed.sum(axis=0)
        for kind, distribution in self.distributions.items():
            net_load -= INJECTION_SIGN[kind] * distribution.total_at(
                q if kind == "load" else 100 - q
            )
        return net_load

    def net_load_scenarios(self) -> Array:
        """MW by [scenario, hour]. A certain forecast has one scenario."""
        return self.net_loads


def make_outlook(
    case: Case, hours: pd.DatetimeIndex, scenarios: int, seed: int, joint: bool = False
) -> Outlook:
    """The outlook for `hours`, with at most `scenarios` scenarios unless the case stores more."""
    _check(case.forecast.hours, hours, scenarios)
    kinds = case.resources.kind.to_numpy(dtype=str)
    if not isinstance(case.forecast, QuantileForecast):
        outlook = _of_scenarios(hours, kinds, scenario_mw(case, hours, scenarios, seed))
        return replace(outlook, joint=joint)
    groups, fixed, ranks = _of_quantiles(case, case.forecast, hours, scenarios, seed)
    totals = {kind: groups[kind].total_at(ranks[kind]) for kind in groups}
    return Outlook(hours, kinds, groups, fixed, _net_loads(scenarios, totals, fixed), joint)


def known_outlook(case: Case, hours: pd.DatetimeIndex) -> Outlook:
    """That of a market which knows each hour's actuals."""
    mw = hourly_actuals(case, hours.to_numpy())
    if np.isnan(mw).any():
        first = hours[np.isnan(mw).any(axis=1)][0]
        raise InputError(
            f"Perfect foresight needs actuals, and {case.name} has none for "
            f"{first:%Y-%m-%d %H:%M}. Leave `perfect` out of products, or choose other days."
        )
    return _of_scenarios(hours, case.resources.kind.to_numpy(dtype=str), mw.T[None])


def scenario_mw(case: Case, hours: pd.DatetimeIndex, scenarios: int, seed: int) -> Array:
    """The outlook's scenarios by [scenario, resource, hour], load positive."""
    forecast, kinds = case.forecast, case.resources.kind.to_numpy(dtype=str)
    if isinstance(forecast, PointForecast):
        return error_scenarios(case, forecast, hours, scenarios, seed)
    if not isinstance(forecast, QuantileForecast):
        return forecast.scenarios(hours, scenarios)
    groups, fixed, ranks = _of_quantiles(case, forecast, hours, scenarios, seed)
    mw = np.empty((scenarios, len(kinds), len(hours)))
    mw[:, kinds == "fixed"] = fixed
    for kind, distribution in groups.items():
        mw[:, kinds == kind] = distribution.members_at(ranks[kind])
    return mw


def _of_scenarios(hours: pd.DatetimeIndex, kinds: NDArray[np.str_], mw: Array) -> Outlook:
    by_kind = {kind: _of_kind(mw, kinds, kind) for kind in UNCERTAIN_KINDS if kind in kinds}
    groups = {kind: Distribution.of_scenarios(members) for kind, members in by_kind.items()}
    totals = {kind: members.sum(axis=1) for kind, members in by_kind.items()}
    fixed = np.median(mw[:, kinds == "fixed"], axis=0)
    return Outlook(hours, kinds, groups, fixed, _net_loads(len(mw), totals, fixed))


def _of_quantiles(
    case: Case, forecast: QuantileForecast, hours: pd.DatetimeIndex, scenarios: int, seed: int
) -> tuple[dict[str, Distribution], Array, dict[str, Array]]:
    """Each kind's distribution, the fixed injections, and the percentiles of each scenario."""
    kinds = case.resources.kind.to_numpy(dtype=str)
    percentiles, mw = _quantiles(case, forecast, hours)
    groups = {
        kind: Distribution.of_quantiles(percentiles, _of_kind(mw, kinds, kind))
        for kind in UNCERTAIN_KINDS
        if kind in kinds
    }
    rng = np.random.default_rng([seed, hours[0].toordinal()])
    ranks = {kind: _ranks(len(hours), scenarios, rng) for kind in groups}
    return groups, np.median(mw[:, kinds == "fixed"], axis=0), ranks


def _net_loads(count: int, totals: dict[str, Array], fixed: Array) -> Array:
    net_loads = np.zeros((count, 1)) - fixed.sum(axis=0)
    for kind, total in totals.items():
        net_loads -= INJECTION_SIGN[kind] * total
    return net_loads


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


def _ranks(hours: int, count: int, rng: np.random.Generator) -> Array:
    """Percentiles by [scenario, hour] that persist from hour to hour (a Gaussian copula)."""
    from scipy.special import ndtr

    normal = rng.standard_normal((hours, count))
    fresh = np.sqrt(1 - RANK_AUTOCORRELATION**2)
    for hour in range(1, hours):
        normal[hour] = RANK_AUTOCORRELATION * normal[hour - 1] + fresh * normal[hour]
    return 100 * ndtr(normal.T)
