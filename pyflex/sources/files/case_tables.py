"""A case's tables, read one by one and then put on one clock."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from pyflex.case.problems import Problems, listing
from pyflex.case.schema import OUTAGES, Column, Table
from pyflex.case.series import HOUR, STEADY_ROWS, step_of
from pyflex.sources.files.columns.data_rows import check_short_rows, data_rows
from pyflex.sources.files.columns.names import (
    find_columns,
    match_headers,
    unread_columns,
    without_ignored,
)
from pyflex.sources.files.columns.series import SERIES, VALUE, by_other_headers, find_long, widen
from pyflex.sources.files.columns.typed import typed_cells
from pyflex.sources.files.dialect import Dialect, named_zone
from pyflex.sources.files.sheet import Sheet, as_text
from pyflex.sources.files.times.combine_columns import Times, read_layouts
from pyflex.sources.files.times.find_columns import (
    Heading,
    Layout,
    find_layout,
    read_heading,
    read_title,
)
from pyflex.sources.files.times.interval_ends import held_from, note_if_like_ends, starts
from pyflex.sources.files.times.parse import OFFSETS, within_reach
from pyflex.sources.files.times.zones import Stamps, on_standard_time

_KEYS = ("scenario", "percentile", "unit", "up_to_mw", "bidder", "side", "service", SERIES)
"""The columns that tell apart the rows of one time."""


@dataclass
class TimedTables:
    """`unread` has, by table, the columns that were left over."""

    dialect: Dialect
    problems: Problems
    unread: dict[str, Sheet] = field(default_factory=dict)
    _stamps: dict[tuple[str, str], Stamps] = field(default_factory=dict)
    _assumed: set[str] = field(default_factory=set)

    def read(
        self,
        sheet: Sheet,
        table: Table,
        series: Sequence[Column],
        optional: Sequence[Column] = (),
        elsewhere: Collection[str] = (),
    ) -> pd.DataFrame:
        """As `read_table`, with the times on the file's clock until `settle`.

        `optional` columns count only under their own names, and no header is near them.
        """
        timed = [column for column in table.columns if column.kind == "time"]
        plain = [c for c in (*table.columns, *series) if c.kind != "time" and c not in optional]
        sheet = replace(sheet, table=table.name)
        sheet = without_ignored(sheet, [*table.columns, *series], self.problems)
        if table.name == OUTAGES.name:
            sheet = _with_ends_in_reach(sheet)
        places, layouts = _find(sheet, plain, optional, timed)
        parts = {place: timed[0] for layout in layouts.values() for place in layout.places}
        before = sheet
        sheet = data_rows(sheet, places | parts, self.dialect, self.problems)
        if sheet is not before:
            places, layouts = _find(sheet, plain, optional, timed)
        used = {place for layout in layouts.values() for place in layout.places}
        columns = [*plain, *dict.fromkeys(c for c in places.values() if c not in plain)]
        columns += [column for column in timed if column.name not in layouts]
        headers = ["#" if place in used else h for place, h in enumerate(sheet.headers)]
        rest = replace(sheet, headers=headers)
        names = None
        if layouts and set(series) - set(places.values()):
            rest, columns, names = self._find_series(rest, table, columns, series, optional)

        named = match_headers(rest, columns, self.problems, elsewhere=elsewhere)
        if table.series is None:
            check_short_rows(sheet, places, self.problems)
        self.unread[table.name] = unread_columns(rest, named)
        frame = typed_cells(rest, named, columns, self.dialect, self.problems)
        if names is not None:
            frame = frame.rename(columns={columns[-1].name: VALUE}).assign(**{SERIES: names})
        sheet = replace(sheet, cells=rest.cells)
        steady = table.series in ("resource", "service")
        for name, times in read_layouts(
            sheet, layouts, steady, self.dialect, self.problems
        ).items():
            self.problems.headers[sheet.name, name] = times.header
            frame[name] = times.rows.clock
            # A date alone is a day of the case, on whatever clock its hours are.
            dated = times.rows.date_only | times.rows.clock.isna()
            if steady or not dated.all() or (name, times.label) == ("time", "end"):
                self._stamps[table.name, name] = self._column(times, frame, sheet, name, steady)
        return frame

    def _find_series(
        self,
        sheet: Sheet,
        table: Table,
        columns: list[Column],
        series: Sequence[Column],
        optional: Sequence[Column],
    ) -> tuple[Sheet, list[Column], pd.Series | None]:
        """Look for the series that have no header of their own. A long table's values come last."""
        places = find_columns(sheet, columns)
        headers = list(sheet.headers)
        free = [p for p, h in enumerate(headers) if h and p not in places and h[0] != "#"]
        absent = [column for column in series if column not in places.values()]
        other = by_other_headers(sheet, absent, free, table.name)
        wide = len(series) - len(absent) + len(other)
        free += [place for place, column in places.items() if column in series]
        every = [*series, *(column for column in optional if column.measure)]
        long = find_long(sheet, every, free, table.name, wide) if wide < len(series) else None
        if long is None:
            for place, name in other.items():
                self.problems.note(
                    f"{sheet.name}: {name} is read from the column {headers[place]}."
                )
                self.problems.headers[sheet.name, name] = headers[place]
                headers[place] = name
            return replace(sheet, headers=headers), columns, None
        by = " and ".join(headers[place] for place in long.names)
        said = f"{sheet.name}: each row gives the {headers[long.value]} of the series in {by}."
        if len(unread := sheet.cells.loc[long.series.isna(), list(long.names)].drop_duplicates()):
            others = (" ".join(map(as_text, row)) for row in unread.itertuples(index=False))
            said += f" These are not read: {listing(others, 20)}."
        self.problems.note(said)
        value = replace(series[0], name=headers[long.value])
        headers = ["#" if place in long.names else h for place, h in enumerate(headers)]
        rows = replace(sheet, headers=headers, cells=sheet.cells[long.series.notna()])
        return rows, [*(c for c in columns if c not in every), value], long.series.dropna()

    def _column(
        self, times: Times, frame: pd.DataFrame, sheet: Sheet, name: str, steady: bool
    ) -> Stamps:
        clock = times.rows.clock
        length = None
        distinct = pd.DatetimeIndex(clock.dropna().unique()).sort_values()
        # Rows that hold until the next are intervals too, if they come every hour.
        hourly = name == "time" and len(distinct) > STEADY_ROWS and step_of(distinct) <= HOUR
        if steady or hourly:
            clock, length = starts(times, sheet.name, sheet.title, self.dialect, self.problems)
            if length is None and not (times.label or self.dialect.time_label):
                self._assumed.add(sheet.name)
        elif name == "time":
            clock, length = held_from(times, sheet.name, self.dialect, self.problems)
        zone = times.zone or read_title(sheet.title).zone
        values = frame.drop(columns=[name, *_KEYS], errors="ignore")
        return Stamps(
            sheet.name,
            name,
            clock,
            times.rows.offset.astype(float),
            zone=_zone(zone),
            loose=zone in OFFSETS and zone not in ("utc", "gmt", "z"),
            beside=times.beside or zone != times.zone,
            keys=[frame[key] for key in _KEYS if key in frame] if name == "time" else None,
            flag=times.rows.get("flag"),
            length=length,
            blank=steady and values.isna().all(axis=1),
        )

    def settle(self, tables: dict[str, pd.DataFrame]) -> None:
        """Put the times of `tables` on standard time, and give each series its own column."""
        stamps = {place: column for place, column in self._stamps.items() if place[0] in tables}
        settled = on_standard_time(list(stamps.values()), self.dialect.zone(), self.problems)
        for ((name, column), own), times in zip(stamps.items(), settled, strict=True):
            skipped = times.isna() & tables[name][column].notna() & own.blank
            tables[name][column] = times
            if own.file in self._assumed and times.min() != own.distinct.min():
                note_if_like_ends(times, own.file, self.problems)
            if skipped.any():
                tables[name] = tables[name][~skipped]
        for name, rows in tables.items():
            if SERIES in rows:
                keys = [key for key in ("time", "scenario", "percentile") if key in rows]
                tables[name] = widen(rows, keys, self.problems.files[name], self.problems)


def _with_ends_in_reach(sheet: Sheet) -> Sheet:
    """People end an outage that has no end on a date such as 9999-12-31."""
    cells = sheet.cells.copy()
    for place, header in enumerate(sheet.headers):
        if (read_heading(header) or Heading()).label != "end":
            continue
        texts = cells[place].map(as_text)
        nearer = texts.map(within_reach)
        if (nearer != texts).any():
            cells[place] = cells[place].astype(object).mask(nearer != texts, nearer)
    return replace(sheet, cells=cells)


def _find(
    sheet: Sheet, plain: Sequence[Column], optional: Sequence[Column], timed: Sequence[Column]
) -> tuple[dict[int, Column], dict[str, Layout]]:
    places = find_columns(sheet, plain)
    layouts = {column.name: find_layout(sheet, column.name, places) for column in timed}
    found = {name: layout for name, layout in layouts.items() if layout}
    used = {place for layout in found.values() for place in layout.places}
    extra = {p: c for p, c in find_columns(sheet, optional).items() if p not in used}
    return extra | places, found


def _zone(name: str | None) -> dt.tzinfo | None:
    if name in OFFSETS:
        return dt.timezone(dt.timedelta(hours=OFFSETS[name]))
    return named_zone(name) if name else None
