"""Between arrays by [name, time] and the long tables of a results folder."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.model import LOST_LOAD, SURPLUS
from pyflex.engine.grid import Flags, Floats
from pyflex.markets.fleet import Fleet
from pyflex.markets.state import State

NEGLIGIBLE = 1e-7
Labels: TypeAlias = Sequence[Any] | pd.Index | NDArray[Any]


@dataclass(frozen=True)
class Stage:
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


def wide(
    frame: pd.DataFrame, key: str, names: pd.Index, times: pd.DatetimeIndex, column: str
) -> Floats:
    """A table's column summed by [name, time], with zero where it has no row."""
    rows, at = names.get_indexer(pd.Index(frame[key])), times.get_indexer(pd.Index(frame["time"]))
    known = rows >= 0
    array = np.zeros((len(names), len(times)))
    np.add.at(array, (rows[known], at[known]), frame[column].to_numpy(float)[known])
    return array


@dataclass(frozen=True)
class Operation:
    """What both markets decide, by [name, time]; `reserves` by [unit or store, time, service]."""

    on: Flags
    unit_mw: Floats
    store_mw: Floats
    stored_mwh: Floats
    resource_mw: Floats
    reserves: Floats
    lost_load_mw: Floats
    surplus_mw: Floats
    service_short_mw: Floats

    def schedule(self, fleet: Fleet, times: pd.DatetimeIndex) -> pd.DataFrame:
        mw = np.vstack(
            [self.unit_mw, self.store_mw, self.resource_mw, self.lost_load_mw, -self.surplus_mw]
        )
        on = np.ones(mw.shape, dtype=bool)
        on[: len(self.on)] = self.on
        names = [*participants(fleet), LOST_LOAD, SURPLUS]
        return long(times, {"participant": names}, {"on": on, "mw": mw + 0.0})

    def reserve_awards(self, fleet: Fleet, times: pd.DatetimeIndex) -> pd.DataFrame:
        axes = {"participant": sellers(fleet), "service": fleet.case.services.index}
        return long(times, dict(axes), {"mw": self.reserves}, sparse=True)

    def storage(self, fleet: Fleet, times: pd.DatetimeIndex) -> pd.DataFrame:
        names = fleet.case.storage.index
        return long(times, {"participant": names}, {"stored_mwh": self.stored_mwh})

    def shortfalls(self, fleet: Fleet, times: pd.DatetimeIndex) -> pd.DataFrame:
        options = fleet.options()
        mwh = np.vstack([self.lost_load_mw, self.surplus_mw, self.service_short_mw]) * fleet.hours
        prices = [options.lost_load_price, options.surplus_price, *fleet.services.scarcity_price]
        items = [LOST_LOAD, SURPLUS, *fleet.case.services.index]
        mwh = np.where(mwh > NEGLIGIBLE, mwh, 0.0)
        values = {"mwh": mwh, "usd": mwh * np.array(prices)[:, None]}
        return long(times, {"item": items}, values, sparse=True, participant="")


def sellers(fleet: Fleet) -> list[str]:
    return [*fleet.case.units.index, *fleet.case.storage.index]


def participants(fleet: Fleet) -> list[str]:
    return [*sellers(fleet), *fleet.case.resources.index]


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


def stacked_prices(fleet: Fleet, energy: Floats, services: Floats) -> Floats:
    """The energy price, then each service's: the sum over the requirements that it helps meet."""
    return np.vstack([energy, fleet.nesting.counts.T @ np.maximum(services, 0)])
