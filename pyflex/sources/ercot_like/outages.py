"""Synthetic outages: maintenance in spring and autumn, and trips at any time."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.sources.ercot_like.noise import strata
from pyflex.sources.ercot_like.technologies import TECHNOLOGIES, Technology

OUTAGE_STREAM = 101
QUARTERS = 96


class Season(NamedTuple):
    """Days of the year between which maintenance lies, and its share of the year's."""

    first: float
    last: float
    share: float


SEASONS = (Season(35, 145, 0.55), Season(258, 365, 0.45))


def draw_outages(seed: int, technology_of: pd.Series, years: Iterable[int]) -> pd.DataFrame:
    """The `outages` table for units by name. A year's rows do not depend on the other years."""
    return pd.concat([_year(seed, technology_of, year) for year in years], ignore_index=True)


def _year(seed: int, technology_of: pd.Series, year: int) -> pd.DataFrame:
    """Units are numbered, and times are in days from New Year, until the last lines."""
    rng = np.random.default_rng([seed, OUTAGE_STREAM, year])
    parts = []
    for technology in TECHNOLOGIES:
        units = np.flatnonzero(technology_of == technology.name)
        parts += [*_maintenance(rng, technology, units, year), _trips(rng, technology, units)]
    rows = pd.concat(parts).sort_values(["unit", "start"], ignore_index=True)
    rows["end"] = rows.end.clip(upper=365)
    # A unit that is already out begins its next outage when it is back.
    back = rows.groupby("unit").end.cummax().groupby(rows.unit).shift(fill_value=0)
    rows["start"] = np.maximum(rows.start, back)
    rows = rows[rows.end - rows.start > 0.5 / QUARTERS]
    for edge in ("start", "end"):
        rows[edge] = pd.Timestamp(year, 1, 1) + pd.to_timedelta(rows[edge], "D").dt.round("15min")
    return rows.assign(unit=technology_of.index[rows.unit], available_mw=0.0)


def _maintenance(
    rng: np.random.Generator, technology: Technology, units: NDArray, year: int
) -> Iterator[pd.DataFrame]:
    """Whole days, spread so that most units are out in the middle of each season."""
    every = technology.maintained_every
    for half, season in enumerate(SEASONS):
        due = units[(units + 2 * year + half) % every == 0]
        days = round(technology.maintenance_days * season.share * every)
        room = season.last - season.first - days
        start = (season.first + room * strata(rng, len(due))).round()
        yield pd.DataFrame({"unit": due, "start": start, "end": start + days, "forced": False})


def _trips(rng: np.random.Generator, technology: Technology, units: NDArray) -> pd.DataFrame:
    tripped = units.repeat(rng.poisson(technology.trips, len(units)))
    start = rng.integers(365 * QUARTERS, size=len(tripped))
    end = start + np.ceil(rng.exponential(4 * technology.repair_h, len(tripped)))
    return pd.DataFrame(
        {"unit": tripped, "start": start / QUARTERS, "end": end / QUARTERS, "forced": True}
    )
