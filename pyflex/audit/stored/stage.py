"""One market's stored schedule and awards, and the state that came before it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyflex.audit.findings import Floats
from pyflex.audit.stored.outages import Capacity, hours_out
from pyflex.audit.stored.sheets import Sheets
from pyflex.audit.stored.status import Status
from pyflex.audit.stored.system import DOWN, OPERATOR, UP, System


@dataclass(frozen=True)
class Past:
    """The interval before a day: columns by unit (or by storage), NaN where unknown.

    `up_mw` and `down_mw` are a unit's swing, and `reserve_up_mw` the rest of its upward awards.
    """

    on: Floats
    hours: Floats
    mw: Floats
    up_mw: Floats
    down_mw: Floats
    reserve_up_mw: Floats
    stored_mwh: Floats

    @classmethod
    def from_frame(cls, system: System, state: pd.DataFrame) -> "Past":
        rows = state.drop_duplicates("participant").set_index("participant").reindex(system.names)

        def column(name: str, who: slice = system.units) -> Floats:
            return rows[name].to_numpy(dtype=float)[who, None]

        up, down, held = (np.nan_to_num(column(n)) for n in ("up_mw", "down_mw", "reserve_up_mw"))
        stored = column("stored_mwh", system.storage)
        return cls(column("on"), column("hours"), column("mw"), up, down, held, stored)

    def after_outages(self, system: System, time: pd.Timestamp) -> "Past":
        """A unit that was out just before `time` is off, whatever was planned or given."""
        hours = hours_out(system, time)
        off = (hours > 0) & (self.on != 0)
        on, mw, up, down, held = (
            np.where(off, 0.0, each)
            for each in (self.on, self.mw, self.up_mw, self.down_mw, self.reserve_up_mw)
        )
        return Past(on, np.where(off, hours, self.hours), mw, up, down, held, self.stored_mwh)


class Stage:
    """A day-ahead schedule or a real-time dispatch.

    Attributes:
        mw: [participant, time] injections.
        on, was_on: [unit, time] status in each interval, and in the one before it.
        left: what the outages that the stage knows of leave, and `out` and `pmax` that of units.
        reserves: [participant, service, time].

    These are by [participant, direction, time]. Real time has only what is held.
        options: FO's options sold, over all tiers.
        flex: those and the released reserves.
        swing: the part of `flex` that real time may dispatch within the hour.
        held: the reserves that real time holds.
        awards: `flex` and `held` together.
    """

    def __init__(
        self,
        sheets: Sheets,
        system: System,
        name: str,
        times: pd.Index,
        past: Past,
        options: Floats | None = None,
    ) -> None:
        self.name = name
        self.times = times
        self.past = past.after_outages(system, times[0])
        self.table = "da_schedule" if name == "da" else "rt_dispatch"
        self.award_tables = "da_reserves flex_awards" if name == "da" else "rt_reserves"
        self.hours = 1.0 if name == "da" else 0.25
        self.left = Capacity(system, times, self.hours, day_ahead=name == "da")
        self.out = self.left.out[system.units]
        self.pmax = self.left.mw[system.units]
        self.axes = (system.names, times)
        self.unit_axes = (system.names[system.units], times)
        self.storage_axes = (system.names[system.storage], times)

        self.mw = sheets.grid(self.table, "mw", self.axes, ~system.of_kind("operator")[:, None])
        self.stored = sheets.grid(f"{name}_storage", "stored_mwh", self.storage_axes, True)
        self._read_status(sheets, system)

        reserves = system.reserves
        self.reserves = self._read_reserves(sheets, system)
        self.options = np.zeros((len(system.names), 2, len(times))) if options is None else options
        self.flex = self.options + reserves.by_direction(self.reserves, reserves.released)
        self.swing = self.options + reserves.by_direction(self.reserves, reserves.swing_share)
        self.held = reserves.by_direction(self.reserves, reserves.held)
        self.awards = self.flex + self.held

    def online(self, awards: Floats, direction: int) -> Floats:
        """By [unit, time], the part of some awards in one direction that running units hold."""
        return np.where(self.on, awards[: len(self.on), direction], 0.0)

    def offline_room(self, system: System) -> Floats:
        """By [unit, time], the most that it can hold if it is off. A slow unit must first rest."""
        off_h = np.where(self.was_on, 0.0, self.status.lasted_h)
        rested = system.fast | (off_h >= system.unit("min_down_h") - 1e-9)
        return np.minimum(system.offline_total(), self.pmax) * (rested & ~self.out)

    @property
    def end(self) -> Past:
        return Past(
            on=self.on[:, -1:].astype(float),
            hours=self.status.hours_at_end,
            mw=self.mw[: len(self.on), -1:],
            up_mw=self.online(self.swing, UP)[:, -1:],
            down_mw=self.online(self.swing, DOWN)[:, -1:],
            reserve_up_mw=self.online(self.awards - self.swing, UP)[:, -1:],
            stored_mwh=self.stored[:, -1:],
        )

    def _read_status(self, sheets: Sheets, system: System) -> None:
        past = self.past
        status = sheets.grid(self.table, "on", self.axes) > 0
        rest = slice(system.units.stop, OPERATOR)
        axes = (system.names[rest], self.times)
        sheets.check.never(self.table, "only a unit can be off", ~status[rest], axes)
        self.on = status[system.units]
        self.status = Status(self.on, past.on, past.hours, self.hours)
        self.was_on = self.status.was_on
        self.starts = self.status.starts
        self.stops = self.status.stops

    def _read_reserves(self, sheets: Sheets, system: System) -> Floats:
        """Released reserves are the rows of `flex_awards` whose tier is 0."""
        reserves = system.reserves
        mw = np.zeros((len(system.names), len(reserves), len(self.times)))
        axes = (system.names, reserves.names[reserves.held], self.times)
        mw[:, reserves.held] = sheets.grid(f"{self.name}_reserves", "mw", axes)
        if self.name == "da":
            rows = sheets.tables["flex_awards"]
            rows = rows[rows.tier == 0]
            upward = rows.service.isin(reserves.names[reserves.upward])
            wrong = (rows.side != "sell") | (rows.direction != np.where(upward, "up", "down"))
            problem = "this reserve's row is not a sale in its direction"
            sheets.check.never("flex_awards", problem, wrong, (pd.Index(rows.time),))
            axes = (system.names, reserves.names[reserves.released], self.times)
            mw[:, reserves.released] = sheets.grid("flex_awards", "mw", axes, rows=rows)
        return mw
