"""Scenarios that are held in memory."""

import hashlib
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.errors import InputError


@dataclass(frozen=True, eq=False)
class StoredScenarios:
    """`values` are MW by [scenario, resource, hour], load positive.

    `names` are the scenarios' own, hour after hour, where they have any.
    """

    hours: pd.DatetimeIndex
    values: NDArray[np.float64]
    names: pd.Categorical | None = None

    def scenarios(self, hours: pd.DatetimeIndex, most: int) -> NDArray[np.float64]:
        return self.values[:, :, positions(self.hours, hours, "the scenarios table")]

    def fingerprint(self) -> str:
        digest = hashlib.sha256(self.hours.as_unit("s").to_numpy().tobytes())
        digest.update(np.ascontiguousarray(self.values).data)
        return digest.hexdigest()


def positions(held: pd.DatetimeIndex, asked: pd.DatetimeIndex, source: str) -> NDArray[np.intp]:
    """Where each asked hour is among those held."""
    found = held.get_indexer(asked)
    if (found < 0).any():
        raise InputError(
            f"{source} has nothing for {asked[found < 0][0]:%Y-%m-%d %H:%M}. Fix: choose days "
            f"that it covers, from {held[0]:%Y-%m-%d} to {held[-1]:%Y-%m-%d}."
        )
    return found
