"""A synthetic forecast, and its scenarios, from actuals and the statistics of its errors.

The forecast is the actuals less one draw of the error. Each scenario is the forecast plus another
draw, so the actuals stand among the scenarios as one more of them.
"""

import hashlib
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.model import UNCERTAIN_KINDS
from pyflex.case.scenarios import positions

Floats = NDArray[np.float64]

SEASON_DAYS = 31
"""A resource's usual MW in an hour is its mean at that hour of the day over so many days."""
_FORECAST_STREAM = 300
_SCENARIO_STREAM = 301
_FORGOTTEN = 0.01  # an error is followed back until only this share of it would be left
_MOST_DAYS_BACK = 30


@dataclass(frozen=True, eq=False)
class ErrorScenarios:
    """The resources of one kind err together, and the kinds apart. Arrays are by resource first.

    Attributes:
        statistics: by `resource`: kind, sd_share and autocorrelation.
        forecast_mw: by [resource, hour], before it is held within `least_mw` and `most_mw`.
        sd_mw: by [resource, hour], the standard deviation of its error.
    """

    hours: pd.DatetimeIndex
    statistics: pd.DataFrame
    seed: int
    forecast_mw: Floats
    sd_mw: Floats
    least_mw: Floats
    most_mw: Floats
    digest: str

    @classmethod
    def of(
        cls, actuals: pd.DataFrame, statistics: pd.DataFrame, capacity_mw: Floats, seed: int
    ) -> "ErrorScenarios":
        """`actuals` are hourly, with a column for each row of `statistics`."""
        actual = actuals.to_numpy(float).T
        usual = _usual_mw(actuals)
        sd_mw = statistics.sd_share.to_numpy(float)[:, None] * np.abs(usual)
        sd_mw[(statistics.kind == "solar").to_numpy()[:, None] & _is_night(actuals)] = 0.0

        errors = np.zeros(actual.shape)
        autocorrelation = statistics.autocorrelation.to_numpy(float)
        for number, members in _erring_kinds(statistics):
            rng = np.random.default_rng([seed, _FORECAST_STREAM, number])
            anomaly = _in_sds((actual - usual)[members].sum(axis=0), sd_mw[members].sum(axis=0))
            errors[members] = _forecast_errors(anomaly, autocorrelation[members], rng)
        digest = hashlib.sha256(f"{seed} {statistics.kind.tolist()}".encode())
        for given in (actual, sd_mw, autocorrelation, capacity_mw):
            digest.update(given.tobytes())
        return cls(
            hours=pd.DatetimeIndex(actuals.index),
            statistics=statistics,
            seed=seed,
            forecast_mw=actual - sd_mw * errors,
            sd_mw=sd_mw,
            # A load that has been seen to export has no floor.
            least_mw=np.where(actual.min(axis=1) < 0, -np.inf, 0.0),
            most_mw=np.maximum(capacity_mw, actual.max(axis=1)),
            digest=digest.hexdigest(),
        )

    def scenarios(self, hours: pd.DatetimeIndex, most: int) -> Floats:
        """Scenario n of an hour is the same, whichever hours and however many are asked for."""
        places = positions(self.hours, hours, "the actuals table")
        mw = np.zeros((most, len(self.statistics), len(hours)))
        autocorrelation = self.statistics.autocorrelation.to_numpy(float)
        for number, members in _erring_kinds(self.statistics):
            distinct, own = np.unique(autocorrelation[members], return_inverse=True)
            mw[:, members] = self._scenario_errors(number, distinct, hours, most)[:, own]
        mw *= self.sd_mw[:, places]
        mw += self.forecast_mw[:, places]
        return mw.clip(self.least_mw[:, None], self.most_mw[:, None], out=mw)

    def fingerprint(self) -> str:
        return self.digest

    def _scenario_errors(
        self, kind: int, autocorrelations: Floats, hours: pd.DatetimeIndex, count: int
    ) -> Floats:
        """Standard normal AR(1) paths by [scenario, autocorrelation, hour].

        Each day has its own shocks, and its paths set out some days earlier. So they go on from
        those of the day before, without depending on which days are asked for.
        """
        slowest = max(autocorrelations.max(), _FORGOTTEN)
        days_back = min(math.ceil(math.log(_FORGOTTEN, slowest) / 24), _MOST_DAYS_BACK)
        fresh = np.sqrt(1 - autocorrelations**2)
        errors = np.empty((count, len(autocorrelations), len(hours)))
        dates = hours.normalize()
        for date in dates.unique():
            days = range(date.toordinal() - days_back, date.toordinal() + 1)
            streams = (np.random.default_rng([self.seed, _SCENARIO_STREAM, kind, d]) for d in days)
            shocks = np.hstack([rng.standard_normal((count, 24)) for rng in streams])
            path = [shocks[:, :1].repeat(len(autocorrelations), axis=1)]
            for shock in shocks.T[1:]:
                path.append(autocorrelations * path[-1] + fresh * shock[:, None])
            today = dates == date
            errors[:, :, today] = np.stack(path[-24:], axis=2)[:, :, hours[today].hour]
        return errors


def _erring_kinds(statistics: pd.DataFrame) -> list[tuple[int, NDArray[np.intp]]]:
    """The number of each kind that has errors, and the places of its members that do."""
    errs = statistics.sd_share > 0
    members = [np.flatnonzero(errs & (statistics.kind == kind)) for kind in UNCERTAIN_KINDS]
    return [(number, own) for number, own in enumerate(members) if len(own)]


def _usual_mw(actuals: pd.DataFrame) -> Floats:
    usual = np.empty(actuals.shape)
    hour_of_day = pd.DatetimeIndex(actuals.index).hour
    for hour in hour_of_day.unique():
        season = actuals[hour_of_day == hour].rolling(SEASON_DAYS, min_periods=1, center=True)
        usual[hour_of_day == hour] = season.mean()
    return usual.T


def _is_night(actuals: pd.DataFrame) -> NDArray[np.bool_]:
    """By [resource, hour]. One dark hour between two days of sun is weather, and is not known."""
    lit = actuals > 0
    neighbours = [
        lit.shift(days, freq="D").reindex(lit.index, fill_value=False) for days in (1, -1)
    ]
    return (~lit & ~(neighbours[0] & neighbours[1])).to_numpy(bool).T


def _in_sds(mw: Floats, sd_mw: Floats) -> Floats:
    """Hours with no error, such as the night for solar, are bridged by a line."""
    known = np.flatnonzero(sd_mw > 1e-9)
    if not len(known):
        return np.zeros(len(mw))
    return np.interp(np.arange(len(mw)), known, mw[known] / sd_mw[known])


def _forecast_errors(anomaly: Floats, autocorrelations: Floats, rng: np.random.Generator) -> Floats:
    """Actual less forecast, in standard deviations, by [member of a kind, hour].

    A real forecast falls short of unusual weather, and its errors are uncorrelated with itself.
    Noise that is merely added to the actuals does neither, and its scenarios would reach extremes
    more often than the actuals do. So, at each frequency, the error takes the part of the
    `anomaly` (the actuals less the usual MW) that makes it uncorrelated with the forecast, as a
    Wiener filter would, as far as the actuals vary enough there. Noise makes up the rest of the
    AR(1) spectrum.
    """
    hours = len(anomaly)
    # The mirror image keeps the last hour from leading into the first.
    weather = np.fft.rfft(np.concatenate([anomaly, anomaly[::-1]]), norm="ortho")
    weather = weather / np.sqrt(_spectrum(autocorrelations.mean(), hours))
    missed = weather / np.maximum(np.abs(weather) ** 2, 1.0)
    noise = np.fft.rfft(rng.standard_normal(2 * hours), norm="ortho")
    shocks = missed + np.sqrt(np.maximum(1 - np.abs(missed) ** 2, 0.0)) * noise
    distinct, own = np.unique(autocorrelations, return_inverse=True)
    spectra = np.array([_spectrum(each, hours) for each in distinct])
    return np.fft.irfft(shocks * np.sqrt(spectra), norm="ortho")[own, :hours]


def _spectrum(autocorrelation: float, hours: int) -> Floats:
    """Of a standard AR(1) series of so many hours, embedded in a circle of twice as many."""
    lag = hours - np.abs(np.arange(2 * hours) - hours)
    return np.fft.rfft(autocorrelation**lag).real.clip(min=1e-12)
