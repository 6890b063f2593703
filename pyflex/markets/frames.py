"""Between arrays by [name, time] and the long tables of a results folder."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.model import LOST_LOAD, SURPLUS
from pyflex.engine.problem import Steps
from pyflex.engine.tables import Flags, Floats
from pyflex.markets.fleet import Fleet
from pyflex.markets.participants import bidder_names
from pyflex.markets.state import State

NEGLIGIBLE = 1e-7
Labels: TypeAlias = Sequence[Any] | pd.Index | NDArray[Any]


@dataclass(frozen=True)
class MarketDay:
    """One day of one market: its tables, the state that it ends in, and where its time went."""

    tables: dict[str, pd.DataFrame]
    state: State
    seconds: dict[str, float]


def long(
    times: pd.DatetimeIndex,
    axes: dict[str, Labels],
    values: dict[str, NDArray[Any]],
    sparse: bool = False,
    **constants: object,
) -> pd.DataFrame:
    """A table from arrays by [first axis, time, further axes], in order of time.

    If it is `sparse`, the rows in which every value is negligible are left out.
    """
    arrays = {name: np.swapaxes(array, 0, 1) for name, array in values.items()}
    keep = np.any([np.abs(array) > NEGLIGIBLE for array in arrays.values()], axis=0)
    at = np.nonzero(keep | (not sparse))
    columns: dict[str, Any] = {"time": times[at[0]]}
    for (name, labels), positions in zip(axes.items(), at[1:], strict=True):
        index = pd.Index(labels) if len(labels) else pd.Index([], dtype=_empty_type(name))
        columns[name] = index.take(positions)
    columns |= {name: pd.Index([value]).repeat(len(at[0])) for name, value in constants.items()}
    return pd.DataFrame(columns | {name: array[at] for name, array in arrays.items()})


def _empty_type(column: str) -> str:
    return "int64" if column in ("tier", "step") else "str"


def stack(frames: Sequence[pd.DataFrame], columns: Sequence[str]) -> pd.DataFrame:
    """The rows of several tables, in order of time."""
    joined = pd.concat(frames, ignore_index=True)[["time", *columns]]
    return joined.sort_values("time", kind="stable", ignore_index=True)


def select(frame: pd.DataFrame, **values: str) -> pd.DataFrame:
    """The rows that have these values in these columns."""
    for column, value in values.items():
        frame = frame[frame[column] == value]
    return frame


def dense(frame: pd.DataFrame, value: str, **axes: pd.Index | range) -> Floats:
    """A column of a sparse table, summed into an array with one axis for each named column."""
    result = np.zeros([len(labels) for labels in axes.values()])
    if frame.empty:
        return result
    positions = []
    for column, labels in axes.items():
        found = pd.Index(labels).get_indexer(pd.Index(frame[column]))
        if (found < 0).any():
            stranger = frame[column].iloc[int(found.argmin())]
            raise ValueError(f"{column} {stranger} is not part of this day")
        positions.append(found)
    np.add.at(result, tuple(positions), frame[value].to_numpy(dtype=float))
    return result


@dataclass(frozen=True)
class Operation:
    """What both markets decide, by [name, time]; `reserves` by [unit or store, time, service]."""

    on: Flags
    unit_mw: Floats
    store_mw: Floats
    stored_mwh: Floats
    resource_mw: Floats
    bidder_mw: Floats
    reserves: Floats
    lost_load_mw: Floats
    surplus_mw: Floats
    service_short_mw: Floats

    def schedule(self, fleet: Fleet, times: pd.DatetimeIndex) -> pd.DataFrame:
        mw = np.vstack(
            [
                self.unit_mw,
                self.store_mw,
                self.resource_mw,
                self.bidder_mw,
                self.lost_load_mw,
                -self.surplus_mw,
            ]
        )
        on = np.ones(mw.shape, dtype=bool)
        on[: len(self.on)] = self.on
        names = [*participants(fleet), LOST_LOAD, SURPLUS]
        return long(times, {"participant": names}, {"on": on, "mw": mw + 0.0})

    def reserve_awards(self, fleet: Fleet, times: pd.DatetimeIndex) -> pd.DataFrame:
        """Of the reserves that real time holds."""
        held = ~fleet.services.released
        axes = {"participant": sellers(fleet), "service": fleet.reserves.names[held]}
        return long(times, dict(axes), {"mw": self.reserves[..., held]}, sparse=True)

    def storage(self, fleet: Fleet, times: pd.DatetimeIndex) -> pd.DataFrame:
        names = fleet.case.storage.index
        return long(times, {"participant": names}, {"stored_mwh": self.stored_mwh})

    def shortfalls(self, fleet: Fleet, times: pd.DatetimeIndex, curves: Steps) -> pd.DataFrame:
        mw = np.vstack([self.lost_load_mw, self.surplus_mw, self.service_short_mw])
        mw = np.where(mw * fleet.hours > NEGLIGIBLE, mw, 0.0)
        usd = np.vstack(
            [
                mw[0] * fleet.lost_load_price,
                mw[1] * fleet.surplus_price,
                (curves.unmet(mw[2:]) * curves.price).sum(axis=2),
            ]
        )
        items = [LOST_LOAD, SURPLUS, *fleet.reserves.names]
        values = {"mwh": mw * fleet.hours, "usd": usd * fleet.hours}
        return long(times, {"item": items}, values, sparse=True, participant="")


def sellers(fleet: Fleet) -> list[str]:
    return [*fleet.case.units.index, *fleet.case.storage.index]


def participants(fleet: Fleet) -> list[str]:
    return [*sellers(fleet), *fleet.case.resources.index, *bidder_names(fleet.case)]


def costs(
    fleet: Fleet, times: pd.DatetimeIndex, energy: Floats, no_load: Floats, startup: Floats
) -> pd.DataFrame:
    """Costs by participant: `energy` of all of them, the other two of units alone."""
    others = ((0, len(energy) - len(no_load)), (0, 0))
    values = {
        "energy_usd": energy,
        "no_load_usd": np.pad(no_load, others),
        "startup_usd": np.pad(startup, others),
    }
    return long(times, {"participant": participants(fleet)}, values, sparse=True)
