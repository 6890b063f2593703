"""What a power system is, once it has been read and checked."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.network import Network
from pyflex.case.stated import Stated

OPERATOR = "operator"
LOST_LOAD = "lost_load"
SURPLUS = "surplus"
UNCERTAIN_KINDS = ("load", "wind", "solar")
CURTAILABLE_KINDS = ("wind", "solar")
STRIKES = ["strike_up_usd_per_mwh", "strike_down_usd_per_mwh"]


@dataclass(frozen=True)
class PointForecast:
    """MW by hour (the index, `time`) and resource (the columns), load positive."""

    frame: pd.DataFrame

    @property
    def hours(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.frame.index)


@dataclass(frozen=True)
class QuantileForecast:
    """MW by (`time`, `percentile`), sorted, and resource, load positive."""

    frame: pd.DataFrame

    @property
    def hours(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.frame.index.unique("time"))


class ScenarioForecast(Protocol):
    """Equally likely scenarios, read or generated when they are needed."""

    @property
    def hours(self) -> pd.DatetimeIndex:
        """Every hour that has scenarios."""

    def scenarios(self, hours: pd.DatetimeIndex, most: int) -> NDArray[np.float64]:
        """MW by [scenario, resource, hour], load positive, resources in the case's order.

        A generator makes `most` scenarios. A stored set gives all that it has.
        """

    def fingerprint(self) -> str:
        """A digest that changes whenever any scenario does."""


Forecast = PointForecast | QuantileForecast | ScenarioForecast


@dataclass(frozen=True)
class Case:
    """A checked system with every default filled in. Times are local standard time, no zone.

    Attributes:
        units: by `unit`: technology, pmin_mw, pmax_mw, ramp_up_mw_per_h, ramp_down_mw_per_h,
            startup_limit_mw, shutdown_limit_mw (these four may be infinite), no_load_usd_per_h,
            min_up_h, min_down_h, start_time_h, must_run, sells_reserves, strike_up_usd_per_mwh,
            strike_down_usd_per_mwh, flex_bid_up_usd_per_mw, flex_bid_down_usd_per_mw, initial_mw
            and initial_hours. The last two are NaN where unknown; negative hours mean off.
            `services`, here and in `storage` only where used, joins those it may hold by `+`.
            daily_energy_mwh, sells_flexibility and co2_t_per_mwh are there only where used: read
            them through the properties of those names. With `fuel_prices`, also fuel,
            no_load_mmbtu_per_h and startup_mmbtu. A strike is NaN where it follows offers that
            change with time: `costs_at` gives those in force.
        offers: unit, up_to_mw, price_usd_per_mwh. Each unit's blocks rise from 0 to `pmax_mw`.
            Where any row has one, also heat_rate_mmbtu_per_mwh, and the time from which a curve
            holds (NaT for the beginning).
        startups: unit, after_hours_off, startup_usd. At least one row a unit, both rising; the
            first row also covers any shorter time off.
        resources: by `resource`: kind, cost_usd_per_mwh, capacity_mw (infinite where unknown).
        services: by `service`: direction (`up`, `down`), requirement_mw, response_min (may be
            infinite), ramp_share, scarcity_usd_per_mw, offline (fast units sell it while off) and
            includes (the other services that count toward its requirement, joined by `+`).
            One with a demand curve has that curve's most MW and highest price here.
        requirements: hourly MW by `time`, in place of `requirement_mw` for the services that
            have a column.
        storage: by `unit`: power_mw, energy_mwh, round_trip_efficiency, initial_mwh, and the
            strikes and flexibility bids of `units`.
        actuals: 15-minute MW by `time` and resource, load positive.
        synthetic: the data describes no real system, and results must say so.
        notes: what the reader left out or assumed, for the user.
        single_horizon: all hours clear as one problem, as in pglib-uc.
        firm_price: replaces the market's prices of lost load and surplus where the source makes
            the balance a hard constraint.
        stated: the tables as they were given.
        fuel_prices: $/MMBtu by `time` and fuel. A row holds until the next.
        outages: unit (or store), start, end, available_mw, forced. `available_mw` reads them.
        network: the grid, if the source has one. `market.network` says whether it is used.
        network_fault: why the source's grid could not be read, where a copper plate needs none.
        lost_load_price: replaces the price of lost load alone, and comes before `firm_price`.
        sites: kind, site, bus and mw of the source's plants, by which to place scenarios that come
            from elsewhere. Each plant has a row with no `site`, and one for any that stands for it.
        source: the folder or file that it was read from, as an absolute path.
        bids: bidder, side, mw, price_usd_per_mwh, virtual and time (NaT for the beginning), in
            order of bidder, time, side and merit. `bids_at` gives those in force.
        traders: by `trader`, in order of name: max_mw and margin_usd_per_mwh.
        service_curves: service, up_to_mw, price_usd_per_mw and time (NaT for the beginning), in
            order of service, time and MW. `curve_at` gives those in force.
        stated_strikes: by `unit`, for the units and stores that state one, a flag under the name
            of each strike. Every other strike is a default.
    """

    name: str
    units: pd.DataFrame
    offers: pd.DataFrame
    startups: pd.DataFrame
    resources: pd.DataFrame
    services: pd.DataFrame
    storage: pd.DataFrame
    forecast: Forecast
    actuals: pd.DataFrame | None = None
    requirements: pd.DataFrame | None = None
    synthetic: bool = False
    notes: tuple[str, ...] = ()
    single_horizon: bool = False
    firm_price: float | None = None
    stated: Stated = field(default_factory=Stated, repr=False)
    fuel_prices: pd.DataFrame | None = None
    outages: pd.DataFrame | None = None
    network: Network | None = None
    network_fault: str | None = None
    lost_load_price: float | None = None
    sites: pd.DataFrame | None = None
    source: Path | None = None
    bids: pd.DataFrame | None = None
    traders: pd.DataFrame | None = None
    service_curves: pd.DataFrame | None = None
    stated_strikes: pd.DataFrame | None = None

    @property
    def fast(self) -> pd.Series:
        """Whether each unit can change status in real time, and sell flexibility while off."""
        units = self.units
        return (units.start_time_h <= 1) & (units.min_up_h <= 3) & (units.min_down_h <= 3)

    @property
    def daily_energy_mwh(self) -> NDArray[np.float64]:
        """By unit, and infinite where there is no limit."""
        return self._by_unit("daily_energy_mwh", np.inf).astype(float)

    @property
    def sells_flexibility(self) -> NDArray[np.bool_]:
        """By unit."""
        return self._by_unit("sells_flexibility", True).astype(bool)

    @property
    def co2_t_per_mwh(self) -> NDArray[np.float64]:
        """By unit, and NaN where it is not given."""
        return self._by_unit("co2_t_per_mwh", np.nan).astype(float)

    @property
    def states_strikes(self) -> NDArray[np.bool_]:
        """By unit, whether the user stated either strike."""
        return np.asarray(self.strike_flags(self.units).any(axis=1))

    def strike_flags(self, sellers: pd.DataFrame) -> NDArray[np.bool_]:
        """By [row of `units` or `storage`, upward or downward], whether the strike is stated."""
        if self.stated_strikes is None:
            return np.zeros((len(sellers), 2), dtype=bool)
        return self.stated_strikes.reindex(sellers.index, fill_value=False).to_numpy(bool)

    def _by_unit(self, column: str, usual: float) -> np.ndarray:
        if column in self.units:
            return self.units[column].to_numpy()
        return np.full(len(self.units), usual)
