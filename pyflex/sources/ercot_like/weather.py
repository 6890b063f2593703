"""The synthetic weather year: the day-ahead distribution of system load, wind and solar.

Load is its median times one plus a normal error, which narrows at the highest loads. Wind and
solar are logistic in a normal error, so theirs shrink toward zero and full output. Every series
is hourly.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyflex.sources.ercot_like.noise import Array, Persistence

HOURS = pd.date_range("2018-01-01", periods=51 * 7 * 24, freq="h", name="time")
CAPACITY_MW = {"load": np.inf, "wind": 26_000.0, "solar": 2_000.0}
ERRORS = {
    "load": Persistence(hourly=0.99, share=0.45, smooth_hours=1.95),
    "wind": Persistence(hourly=0.9),
    "solar": Persistence(hourly=0.8),
}
ERROR_SIZE = {"load": 0.0335, "wind": 0.216, "solar": 0.94}
# The share of its error that load keeps, by median MW.
LOAD_ERROR_TAPER = ((59_000, 66_000, 72_000), (1.0, 0.62, 0.3))

LEAST_LOAD_MW, PEAK_LOAD_MW = 27_300.0, 73_300.0
MONTHLY_LOAD_GW = (42.0, 38.4, 35.4, 35.9, 45.4, 51.9, 53.3, 52.7, 45.1, 39.2, 37.6, 38.6)
MONTHLY_LOAD_SWING = (0.13, 0.08, 0.03, 0.04, 0.06, 0.035, 0.04, 0.035, 0.06, 0.09, 0.08, 0.06)
MONTHLY_COOLING = (0.0, 0.1, 0.4, 0.55, 0.95, 1.0, 1.0, 1.0, 0.85, 0.6, 0.1, 0.0)
MONTHLY_WIND = (0.42, 0.43, 0.46, 0.50, 0.49, 0.50, 0.29, 0.37, 0.25, 0.34, 0.35, 0.38)
MONTHLY_WIND_SWING = (1.45, 1.25, 1.25, 1.45, 1.1, 0.9, 0.8, 0.85, 1.1, 1.3, 1.3, 1.45)
MONTHLY_NIGHT_WIND = (0.55, 0.5, 0.75, 0.6, 1.15, 1.3, 1.4, 1.25, 0.85, 0.6, 0.55, 0.5)
MONTHLY_CLEARNESS = (1.2, 0.4, 1.5, 1.8, 2.2, 2.3, 2.0, 2.0, 0.8, 0.6, 0.9, 0.5)

_HOUR = HOURS.hour.to_numpy() + 0.5
_MONTH = HOURS.month.to_numpy() - 1
_DAY = (np.arange(len(HOURS)) + 0.5) / 24


@dataclass(frozen=True)
class Weather:
    """Each kind's `centre` and `spread` by hour, and the clear-sky share of solar capacity."""

    centre: dict[str, Array]
    spread: dict[str, Array]
    clear_sky: Array

    def mw(self, kind: str, errors: Array, hours: slice = slice(None)) -> Array:
        """The kind's total when its standard normal errors [..., hour] come true."""
        centre, error = self.centre[kind][hours], self.spread[kind][hours] * errors
        if kind == "load":
            return centre * (1 + error).clip(min=0)
        ceiling = self.clear_sky[hours] if kind == "solar" else 1.0
        return CAPACITY_MW[kind] * ceiling * _logistic(centre + error)


def draw_year(rng: np.random.Generator, error_scale: float) -> tuple[Weather, dict[str, Array]]:
    """The year's forecast, and the standard normal errors that come true in it."""
    errors = {kind: process.path(rng, len(HOURS)) for kind, process in ERRORS.items()}
    spread = {kind: size * _changing_spread(rng) for kind, size in ERROR_SIZE.items()}
    load = _median_load(rng, spread["load"] * errors["load"])
    spread["load"] *= np.interp(load, *LOAD_ERROR_TAPER)
    cloud = Persistence(share=0, smooth_hours=14).path(rng, len(HOURS))
    centre = {
        "load": load,
        "wind": _wind_centre(rng, load),
        "solar": _through_months(MONTHLY_CLEARNESS) + 0.9 * cloud,
    }
    scaled = {kind: error_scale * size for kind, size in spread.items()}
    return Weather(centre, scaled, _clear_sky()), errors


def _logistic(x: Array) -> Array:
    return 0.5 + 0.5 * np.tanh(x / 2)


def _through_months(values: tuple[float, ...] | Array) -> Array:
    """An hourly line through one value in the middle of each month."""
    return np.interp(_DAY, (np.arange(12) + 0.5) * 365 / 12, values, period=365)


def _monthly_mean(series: Array) -> Array:
    return np.bincount(_MONTH, series) / np.bincount(_MONTH)


def _bump(at: float, width: float) -> Array:
    """A daily bell around the hour `at`."""
    return np.exp(-0.5 * (((_HOUR - at + 12) % 24 - 12) / width) ** 2)


def _changing_spread(rng: np.random.Generator) -> Array:
    """A factor on the errors that drifts over days, with a mean square of one."""
    factor = np.exp(0.22 * Persistence(share=0, smooth_hours=48).path(rng, len(HOURS)))
    return factor / np.sqrt(np.mean(factor**2))


def _median_load(rng: np.random.Generator, error: Array) -> Array:
    """A median that, with `error` tapered, gives ERCOT's monthly means, least load and peak."""
    heating = 0.15 * _bump(7.5, 2.0) + 0.07 * _bump(12, 3.0) + 0.16 * _bump(19.5, 2.6)
    cooling = 0.5 * _bump(15.3, 4.2) + 0.09 * _bump(20.5, 2.0) - 0.03 * _bump(3.5, 2.5)
    summer = _through_months(MONTHLY_COOLING)
    shape = summer * (cooling - cooling.mean()) + (1 - summer) * (heating - heating.mean())
    weekend = np.convolve(HOURS.day_of_week >= 5, np.ones(7) / 7, mode="same")
    spell = Persistence(share=0, smooth_hours=30).path(rng, len(HOURS))
    swing = _through_months(MONTHLY_LOAD_SWING) * 2 * np.tanh(spell / 2)
    target = 1000 * np.array(MONTHLY_LOAD_GW)
    load = _through_months(target) * (1 + shape) * (1 - 0.055 * weekend) * np.exp(swing)
    for _ in range(6):
        outturn = 1 + error * np.interp(load, *LOAD_ERROR_TAPER)
        load = load * _through_months(target / _monthly_mean(load * outturn))
        load = _stretch_top(load, PEAK_LOAD_MW / outturn, 85)
        load = -_stretch_top(-load, -LEAST_LOAD_MW / outturn, 65)
    return load


def _stretch_top(series: Array, limit: Array, percentile: float) -> Array:
    """Stretch what lies above a percentile until the series just touches `limit`."""
    knee = np.percentile(series, percentile)
    top = series > knee
    factor = np.clip(((limit - knee)[top] / (series - knee)[top]).min(), 0.9, 1.1)
    return np.where(top, knee + factor * (series - knee), series)


def _wind_centre(rng: np.random.Generator, load: Array) -> Array:
    """The logit of the median share of capacity: fronts, windy nights and the monthly means."""
    fronts = Persistence(share=0, smooth_hours=8.5).path(rng, len(HOURS))
    night = np.cos(2 * np.pi * (_HOUR - 0.5) / 24)
    centre = _through_months(MONTHLY_WIND_SWING) * fronts
    centre = centre + _through_months(MONTHLY_NIGHT_WIND) * night
    # The hottest afternoons draw a sea breeze, which keeps net load within the fleet's reach.
    breeze = np.interp(load, [59_000, 72_000], [0.0, 0.26])
    for _ in range(8):
        share = breeze + (1 - breeze) * _logistic(centre)
        centre = centre + _through_months(5 * (np.array(MONTHLY_WIND) - _monthly_mean(share)))
    return np.log(share / (1 - share))


def _clear_sky() -> Array:
    """The output of tracking panels in west Texas under a clear sky, as a share of capacity."""
    latitude = np.radians(31.0)
    declination = np.radians(23.44) * np.sin(2 * np.pi * (_DAY - 80) / 365)
    hour_angle = np.radians(15 * (_HOUR - 12.85))
    height = np.sin(latitude) * np.sin(declination)
    height = height + np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
    return np.tanh(2.6 * height.clip(min=0))
