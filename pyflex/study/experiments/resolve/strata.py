"""A case's days in strata, by what is known of them before they are simulated."""

import numpy as np
import pandas as pd

from pyflex.case.model import Case
from pyflex.case.outages import available_mw
from pyflex.errors import InputError
from pyflex.forecast.quality import survey
from pyflex.settings import Settings
from pyflex.statistics.sample import LEAST_DAYS
from pyflex.study.planning.plan import DAY, HOUR, whole_days

# Shares of the days, from the most stressed, at which one stratum ends and the next begins.
EDGES = (0.03, 0.08, 0.18, 0.4, 0.7)
DEAR_FUEL = 1.5  # times its median price: a day of storm, however much capacity there is
_STREAM = 201


def stratify(case: Case, settings: Settings) -> dict[str, pd.DataFrame]:
    """The tables of `survey`, and `strata`: each `day`, the least `spare_mw` in it, its `stratum`,
    and its random `turn` in that."""
    study = settings.study
    days = whole_days(case)
    if study.start is not None or study.days is not None:
        days = days[days >= (study.start or days.min())][: study.days]
    if days.empty:
        since = f" from study.start, {study.start}" if study.start else ""
        raise InputError(f"{case.name} has no whole day with both a forecast and actuals{since}.")
    tables = survey(case, days, study.scenarios, settings.seed)
    hours = tables["forecast_hours"]
    need = hours[["high_mw", "actual_mw"]].max(axis=1).to_numpy().reshape(len(days), 24)
    capacity = [available_mw(case, pd.date_range(d, periods=24, freq="h"), HOUR).mw for d in days]
    spare = (np.array([mw.sum(axis=0) for mw in capacity]) - need).min(axis=1).round(3)
    stress = pd.Series(spare).rank(method="first")
    usual_error = (hours.high_mw - hours.median_mw).mean()  # a larger trip is beyond any product
    for excess in (_dearness(case, days), _tripped_mw(case, days) / usual_error):
        storms = pd.Series(excess).where(excess > 1).rank(method="first", ascending=False)
        stress = np.fmin(stress, storms + 0.5)
    place = stress.rank(method="first").to_numpy() - 1
    stratum = np.searchsorted(_edges(len(days)), place, side="right")
    lots = pd.Series(np.random.default_rng([settings.seed, _STREAM]).random(len(days)))
    turn = lots.groupby(stratum).rank(method="first").astype(int) - 1
    columns = {"day": days, "spare_mw": spare, "stratum": stratum, "turn": turn}
    return tables | {"strata": pd.DataFrame(columns)}


def _dearness(case: Case, days: pd.DatetimeIndex) -> np.ndarray:
    if case.fuel_prices is None:
        return np.zeros(len(days))
    fuel = case.fuel_prices.reindex(days + DAY / 2, method="ffill")
    return (fuel / fuel.median()).max(axis=1).to_numpy(float) / DEAR_FUEL


def _tripped_mw(case: Case, days: pd.DatetimeIndex) -> pd.Series:
    """The most that one forced outage takes on each day on which it begins."""
    if case.outages is None:
        return pd.Series(np.zeros(len(days)))
    trips = case.outages[case.outages.forced]
    lost = trips.unit.map(case.units.pmax_mw) - trips.available_mw
    return (
        lost.groupby(trips.start.dt.normalize())
        .max()
        .reindex(days)
        .fillna(0.0)
        .reset_index(drop=True)
    )


def _edges(days: int) -> list[int]:
    """Those that leave every stratum a week of days."""
    edges = [0]
    for share in EDGES:
        if min(round(share * days) - edges[-1], days - round(share * days)) >= LEAST_DAYS:
            edges.append(round(share * days))
    return edges[1:]
