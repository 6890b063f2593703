"""What one interval hands to the next."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from pyflex.case.model import Case
from pyflex.engine.tables import Flags, Floats

LONG_HOURS = 10_000.0  # in a status for longer than anything can depend on
_UNIT_COLUMNS = ("on", "hours", "mw", "up_mw", "down_mw", "reserve_up_mw")
_REAL_TIME_COLUMNS = ("due_h", "ordered_h", "lost_mw", "lost_h")


@dataclass(frozen=True)
class State:
    """Units and storage at the end of an interval. NaN is unknown.

    `hours` is the time in the present status. `up_mw`, `down_mw` and `reserve_up_mw` are the
    awards held while on, which limit the next ramp and the next stop.

    Real time also hands on a start that is `due_h` ahead and was ordered `ordered_h` ago, and the
    `lost_mw` of a trip, for which reserves stay deployed for `lost_h` more.
    """

    names: tuple[str, ...]  # the units', then the stores'
    on: Floats
    hours: Floats
    mw: Floats
    up_mw: Floats
    down_mw: Floats
    reserve_up_mw: Floats
    stored_mwh: Floats
    due_h: Floats
    ordered_h: Floats
    lost_mw: Floats
    lost_h: Floats

    @classmethod
    def unknown(cls, case: Case) -> "State":
        nan, zero = np.full(len(case.units), np.nan), np.zeros(len(case.units))
        names = (*case.units.index, *case.storage.index)
        stored = case.storage.initial_mwh.to_numpy(float)
        return cls(names, nan, nan, nan, zero, zero, zero, stored, nan, nan, zero, zero)

    @property
    def complete(self) -> bool:
        return not np.isnan(self.mw).any()

    def without_awards(self) -> "State":
        """A day-ahead state as real time takes it over, with every award released."""
        none = np.zeros(len(self.on))
        return replace(self, up_mw=none, down_mw=none, reserve_up_mw=none)

    def to_frame(self) -> pd.DataFrame:
        for_stores = np.full(len(self.stored_mwh), np.nan)
        columns = {
            name: np.append(getattr(self, name), for_stores)
            for name in (*_UNIT_COLUMNS, *_REAL_TIME_COLUMNS)
        }
        stored = np.append(np.full(len(self.on), np.nan), self.stored_mwh)
        return pd.DataFrame({"participant": list(self.names), **columns, "stored_mwh": stored})

    def table_at(self, time: pd.Timestamp) -> pd.DataFrame:
        """As a table of results, for the day that starts from it."""
        table = self.to_frame().drop(columns=list(_REAL_TIME_COLUMNS))
        table.insert(0, "time", time)
        return table

    @classmethod
    def from_frame(cls, case: Case, frame: pd.DataFrame) -> "State":
        rows = frame.set_index("participant")
        columns = rows.columns.intersection([*_UNIT_COLUMNS, *_REAL_TIME_COLUMNS])
        units = {name: rows.loc[case.units.index, name].to_numpy(float) for name in columns}
        stored = rows.loc[case.storage.index, "stored_mwh"].to_numpy(float)
        return replace(cls.unknown(case), **units, stored_mwh=stored)

    def after(self, on: Flags, period_hours: float, **last: Floats) -> "State":
        """The state after the statuses `on`, by [unit, period], given the last period's values."""
        final = on[:, -1]
        changed = on != final[:, None]
        run = np.where(changed.any(axis=1), changed[:, ::-1].argmax(axis=1), on.shape[1])
        before = np.where(np.isnan(self.on), LONG_HOURS, np.where(self.on == final, self.hours, 0))
        hours = run * period_hours + np.where(changed.any(axis=1), 0.0, before)
        return replace(self, on=final.astype(float), hours=hours, **last)  # type: ignore[arg-type]

    def filled_from(self, other: "State", pmin_mw: Floats) -> "State":
        """This state, with `other` standing in for what is unknown."""
        unknown = np.isnan(self.on)
        merged = {
            field.name: np.where(unknown, getattr(other, field.name), getattr(self, field.name))
            for field in fields(self)
            if field.name in _UNIT_COLUMNS
        }
        # A unit may be known to be on, at an unknown output.
        merged["mw"] = np.where(np.isnan(merged["mw"]), np.maximum(other.mw, pmin_mw), merged["mw"])
        return replace(self, **merged)


def given_state(case: Case) -> State:
    """The initial state that the case gives, as far as it gives one."""
    hours = case.units.initial_hours.to_numpy(float)
    on = np.where(np.isnan(hours), np.nan, hours > 0)
    mw = np.where(on == 0, 0.0, case.units.initial_mw.to_numpy(float))
    return replace(State.unknown(case), on=on, hours=np.abs(hours), mw=mw)
