"""Arithmetic on arrays whose last axis is time."""

import numpy as np
import pandas as pd

from pyflex.audit.findings import Flags, Floats

SIGN = np.array([1.0, -1.0])[:, None]  # of the energy that follows an award, by direction


def ratio(top: Floats, bottom: Floats) -> Floats:
    """A quotient that is 0 where there is nothing to divide by."""
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1.0), 0.0)


def before(first: Floats, values: Floats | Flags) -> Floats:
    """Each interval's predecessor, given what came before the first."""
    return np.concatenate([first, values[:, :-1]], axis=1)


def in_each_day(times: pd.Index) -> Flags:
    """By [calendar day, time]."""
    dates = pd.DatetimeIndex(times).normalize()
    return dates.unique().to_numpy()[:, None] == dates.to_numpy()


def by_quarter(hourly: Floats) -> Floats:
    return np.repeat(hourly, 4, axis=-1)


def by_hour(quarters: Floats) -> Floats:
    """The sum over each hour's four intervals."""
    return quarters.reshape(*quarters.shape[:-1], quarters.shape[-1] // 4, 4).sum(axis=-1)
