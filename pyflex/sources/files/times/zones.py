"""Put every time of a case on one clock: local standard time, with no daylight saving."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyflex.case.daylight import offsets_in, saving_zones, standard_minutes
from pyflex.case.problems import Problems
from pyflex.case.series import CLOCK, HOUR

_NAME_IT = "name their zone with system.timezone (UTC, UTC-6, America/Chicago)"


class Placed(NamedTuple):
    """Each row's offset in a zone, and the rows that the zone's clocks do not explain."""

    offset: pd.Series
    skipped: pd.Series
    unclear: pd.Series

    @property
    def fits(self) -> bool:
        return not (self.skipped.any() or self.unclear.any())


@dataclass
class Stamps:
    """A column of starts or moments, on the clock of its file.

    Attributes:
        offset: minutes ahead of UTC, where the file gives them.
        zone: the zone that the header names.
        loose: the header's zone is a standard time, which some write for the clock on the wall.
        beside: the offsets come from another column, so other tables may share this clock.
        keys: what tells apart the rows of one time. None for moments, which come in any order.
        flag: the file's mark of the repeated hour, or of daylight saving.
        length: of each interval, if the file stamped its end.
        blank: rows with no values, which some files have for the hour that was skipped.
    """

    file: str
    header: str
    clock: pd.Series
    offset: pd.Series
    zone: dt.tzinfo | None = None
    loose: bool = False
    beside: bool = False
    keys: list[pd.Series] | None = None
    flag: pd.Series | None = None
    length: pd.Series | None = None
    blank: pd.Series | bool = False

    @property
    def bare(self) -> pd.Series:
        return self.offset.isna() & self.clock.notna()

    @cached_property
    def distinct(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.clock.dropna().unique())

    def has_summer(self, zone: dt.tzinfo) -> bool:
        standard = standard_minutes(zone, self.distinct.max().year)
        return bool((offsets_in(zone, self.distinct.floor("h").unique())[0] != standard).any())

    def shows_change(self, zone: dt.tzinfo) -> bool | None:
        """Whether the rows skip and repeat the hours that the zone did. None if they span none."""
        first, last = offsets_in(zone, self.distinct.floor("h").unique())
        if self.keys is None or len({*first, *last}) == 1 or not _steady(self.distinct):
            return None
        return self.place(zone).fits

    def place(self, zone: dt.tzinfo) -> Placed:
        """ERCOT numbers an hour by the clock at its start. Others read the clock at its end."""
        placed = self._place(self.clock, zone)
        if not placed.fits and self.length is not None:
            by_end = self._place(self.clock + self.length, zone)
            return by_end if by_end.fits else placed
        return placed

    def _place(self, clock: pd.Series, zone: dt.tzinfo) -> Placed:
        codes, distinct = pd.factorize(clock, use_na_sentinel=False)
        both = offsets_in(zone, pd.DatetimeIndex(distinct))
        first, last = (pd.Series(offsets[codes], clock.index) for offsets in both)
        skipped = self.bare & first.isna() & ~self.blank
        twice = self.bare & (first > last)
        if not twice.any() or self.keys is None:
            return Placed(first, skipped, twice)
        if self.flag is not None and self.flag[twice].nunique() == 2:
            # A flag that is set in other hours too says that daylight saving is on.
            again = self.flag != (self.flag & ~twice).any()
            return Placed(first.mask(twice & again, last), skipped, twice & False)
        days = pd.DatetimeIndex(distinct).normalize()
        near = days.isin(days[both[0] > both[1]])[codes]
        keys = [key[near] for key in self.keys]
        repeats = clock[near].groupby([clock[near], *keys], dropna=False)
        size = repeats.transform("size").reindex(clock.index)
        offset = first.mask(twice & (repeats.cumcount().reindex(clock.index) > 0), last)
        utc = (clock - pd.to_timedelta(offset, unit="min"))[near]
        runs = utc.groupby(keys or np.zeros(len(utc)), dropna=False)
        backward = (runs.diff() < pd.Timedelta(0)).any() and (size[twice] > 1).any()
        # A file that skipped the hour in spring, or names its zone, may have dropped the repeat.
        forward = pd.Series(both[0], distinct).dropna().sort_index().diff() > 0
        sure = forward.any() or (self.zone is not None and not self.loose)
        return Placed(offset, skipped, twice & (backward | (size > 2) | ((size < 2) & (not sure))))

    def put_in(self, zone: dt.tzinfo, problems: Problems, fix: str) -> None:
        placed = self.place(zone)
        for bad, cause, advice in (
            (placed.skipped, f"the clocks of {zone} skipped {{:{CLOCK}}}", fix),
            (
                placed.unclear,
                f"{{:{CLOCK}}} came twice in {zone}, and the rows do not show which this is",
                "give that hour twice with the rows in order of time, or add offsets such as -05:00"
                if self.keys is not None
                else "add its offset, such as -05:00",
            ),
        ):
            problems.rows(self.file, self.clock, bad, self.header, cause.format, advice)
        self.offset = self.offset.fillna(placed.offset)
        self.clock = self.clock.mask(self.offset.isna())


def _steady(times: pd.DatetimeIndex) -> bool:
    return len(times) > 1 and bool(np.median(np.diff(times.sort_values())) <= HOUR.asm8)


def on_standard_time(
    columns: Sequence[Stamps], zone: dt.tzinfo | None, problems: Problems
) -> list[pd.Series]:
    """Each column's times. `zone` is the user's, for the days and for times that name none."""
    live = [column for column in columns if len(column.distinct)]
    year = max((column.distinct.max().year for column in live), default=2020)
    local = {offset for column in live for offset in _local_offsets(column)}
    for column in live:
        if own := _own_zone(column):
            local |= {standard_minutes(own, year)} - ({0} if own is dt.UTC else set())
            if column.bare.any():
                column.put_in(own, problems, "if they are not on that clock, rename the column")
    bare = [column for column in live if column.bare.any()]
    known = [column for column in live if column.offset.notna().any()]
    standard = standard_minutes(zone, year) if zone else min(local, default=0)
    if zone:
        fix = (
            "if the times have no daylight saving, leave out system.timezone or write it like UTC-6"
        )
        for column in bare:
            column.put_in(zone, problems, fix)
    elif known:
        _share_clock(bare, known, local, problems)
    elif flagged := _flagged_zone(bare):
        standard = standard_minutes(flagged, year)
        for column in bare:
            _follow(column, [flagged], standard, problems)
        problems.note("Times and days are on the files' standard time, with no daylight saving.")
    else:
        return [column.clock for column in columns]
    if zone or known:
        label = dt.timezone(dt.timedelta(minutes=standard)).tzname(None)
        hint = "" if zone else " Set system.timezone if that is not local standard time."
        problems.note(f"Times and days are on {label}, with no daylight saving.{hint}")
    shifts = [pd.to_timedelta((standard - c.offset).fillna(0), unit="min") for c in columns]
    return [(c.clock + shift).dt.as_unit("us") for c, shift in zip(columns, shifts, strict=True)]


def _local_offsets(column: Stamps) -> set[float]:
    """UTC says nothing of the place, unless it is the winter half of London's pair."""
    offsets = {float(offset) for offset in column.offset.dropna().unique()}
    if offsets == {0, 60}:
        ahead = pd.DatetimeIndex(column.clock[column.offset == 60].unique())
        if (offsets_in(_zones_at(0, ahead)[0], ahead)[0] == 60).any():
            return offsets
    return offsets - {0}


def _own_zone(column: Stamps) -> dt.tzinfo | None:
    """A header's `CST` is taken at its word, unless the rows show the clocks changing."""
    if column.zone is None or not column.loose or not column.bare.any():
        return column.zone
    zones = _zones_at(standard_minutes(column.zone, 2020), column.distinct)
    return next((zone for zone in zones if column.shows_change(zone)), column.zone)


def _zones_at(standard: float, times: pd.DatetimeIndex) -> list[dt.tzinfo]:
    year = times.max().year
    return [zone for zone in saving_zones() if standard_minutes(zone, year) == standard]


def _flagged_zone(columns: Iterable[Stamps]) -> dt.tzinfo | None:
    """A zone whose clocks changed where those of a file with a repeated-hour flag did."""
    flagged = (column for column in columns if column.flag is not None)
    return next((z for c in flagged for z in saving_zones() if c.shows_change(z)), None)


def _share_clock(
    bare: list[Stamps], known: list[Stamps], local: set[float], problems: Problems
) -> None:
    """Times with no offset go with the others, where only one reading is likely."""
    given = {offset for column in known for offset in column.offset.dropna().unique()}
    shared = len(given) == 1 and all(column.beside for column in known)
    standard = min(local, default=0)
    for column in bare:
        if shared:
            column.offset = column.offset.fillna(min(given))
            problems.note(f"{column.file}: the times are taken to be on {known[0].file}'s clock.")
        elif not local or max(local) - standard > 60:
            others = "have several" if local else "are in UTC"
            cause = f"these times have no offset, while others {others}"
            problems.add(column.file, cause, _NAME_IT, column=column.header)
        elif _may_be_summer(known, standard):
            _refuse(column, problems)
        else:
            _follow(column, _zones_at(standard, column.distinct), standard, problems)


def _may_be_summer(known: list[Stamps], offset: float) -> bool:
    """Whether every time with the lowest offset would be daylight saving time in some zone."""
    clocks = [column.clock[column.offset == offset].dropna().unique() for column in known]
    times = pd.DatetimeIndex(np.concatenate(clocks))
    zones = _zones_at(offset - 60, times) if len(times) else []
    return any((offsets_in(zone, times)[0] == offset).all() for zone in zones)


def _follow(column: Stamps, zones: list[dt.tzinfo], standard: float, problems: Problems) -> None:
    """Take the times as standard, or as the clock of a zone whose changes they show."""
    for zone in (zone for zone in zones if column.has_summer(zone)):
        shown = column.shows_change(zone)
        if shown is None:
            _refuse(column, problems)
            return
        if shown:
            column.put_in(zone, problems, _NAME_IT)
            problems.note(f"{column.file}: the times are read as having daylight saving.")
            return
    column.offset = column.offset.fillna(standard)
    problems.note(f"{column.file}: the times have no offset, and are read as standard time.")


def _refuse(column: Stamps, problems: Problems) -> None:
    cause = (
        "these times have no offset, and nothing shows whether they have daylight saving, as "
        "others may"
    )
    problems.add(column.file, cause, _NAME_IT, column=column.header)
