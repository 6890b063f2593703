"""Hold a table against its schema: types, ranges, required cells and plain defaults."""

import unicodedata
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from pyflex.case.problems import Problems, listing
from pyflex.case.schema import LARGEST, Column, Table


def numbered(frame: pd.DataFrame | None, table: Table, problems: Problems) -> pd.DataFrame:
    """The table with its keys as columns, and the row to name in a message as its index."""
    if frame is None:
        return pd.DataFrame(columns=table.names)
    if table.name in problems.files:
        return frame
    if isinstance(frame.index, pd.DatetimeIndex) and "time" not in frame:
        frame = frame.rename_axis("time")
    if set(frame.index.names) <= set(table.names) - set(frame.columns):
        frame = frame.reset_index()
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1))


def conform(
    given: pd.DataFrame | None, table: Table, problems: Problems, series: Iterable[Column] = ()
) -> pd.DataFrame:
    """The schema's columns, then those of `series`. A bad cell is reported and left empty."""
    frame = numbered(given, table, problems)
    columns = {column.name: column for column in (*table.columns, *series)}
    for name in frame.columns:
        if name not in columns:
            fix = f"use one of {listing(columns, 30)}"
            problems.add(table.name, "no such column is known", fix, column=str(name))
    result = {}
    for name, column in columns.items():
        if name in frame:
            result[name] = conform_column(frame[name], column, table.name, problems)
            continue
        if column.required and len(frame):
            problems.add(table.name, "the column is missing", "add it", column=name)
        empty = pd.Series(np.nan, index=frame.index)
        result[name] = conform_column(empty, replace(column, required=False), table.name, problems)
    return pd.DataFrame(result, index=frame.index)


def conform_column(cells: pd.Series, column: Column, table: str, problems: Problems) -> pd.Series:
    def reject(bad: pd.Series, cause: str, fix: str) -> pd.Series:
        problems.rows(table, cells, bad, column.name, lambda v: f"{_shown(v)} {cause}", fix)
        return bad

    if column.kind == "number" and cells.dtype == float and _all_valid(cells.to_numpy(), column):
        return cells if column.default is None else cells.fillna(column.default)
    empty = cells.isna()
    if column.kind == "number":
        values = pd.to_numeric(cells, errors="coerce").astype(float)
        reject(values.isna() & ~empty, "is not a number", "write a number")
        low = values < column.least if column.above is None else values <= column.above
        if column.unlimited and column.least == -LARGEST:
            low &= ~np.isinf(values)
        high = (values > column.most) & ~(np.isinf(values) & column.unlimited)
        values = values.mask(reject(low | high, "is out of range", f"write {allowed(column)}"))
    elif column.kind == "flag":
        bad = reject(~empty & ~cells.isin([True, False]), "is not yes or no", "write yes or no")
        values = cells.astype(object).mask(bad).astype("boolean")
    elif column.kind == "time":
        values = pd.to_datetime(cells, errors="coerce").dt.as_unit("us")
        reject(values.isna() & ~empty, "is not a time", "write it like 2018-01-31 23:00")
    else:
        codes, distinct = pd.factorize(cells.astype("str"), use_na_sentinel=False)
        texts = pd.Series(distinct).str.strip()
        values = texts.take(codes).set_axis(cells.index)
        empty = empty | (texts == "").to_numpy()[codes]
        control = texts.str.contains(r"[\x00-\x1f\x7f-\x9f]", na=False).take(codes)
        reject(control, "holds a line break or a control character", "retype it")
        if column.choices:
            values = values.map({v: keyword(v) for v in values.dropna().unique()}).astype("str")
            bad = ~empty & ~values.isin(column.choices)
            values = values.mask(reject(bad, "is not known", f"write {allowed(column)}"))
        values = values.mask(empty)
    if column.required:
        problems.rows(table, cells, empty, column.name, lambda _: "the cell is empty", "fill it in")
    if column.default is not None:
        values = values.fillna(column.default)
        return values.astype(bool) if column.kind == "flag" else values
    return values


def without_unused(rows: pd.DataFrame, **usual: object) -> pd.DataFrame:
    """The table without those of the named columns that have their `usual` value in every row."""
    unused = [name for name, value in usual.items() if (rows[name] == value).all()]
    return rows.drop(columns=unused)


def keyword(text: str) -> str:
    """A word from a short list, however it was typed: `Wind.` is `wind`."""
    return unicodedata.normalize("NFKC", text).casefold().removesuffix(".")


def _all_valid(values: np.ndarray, column: Column) -> bool:
    """The usual case, which is worth a short cut in tables of thousands of columns."""
    low = values >= column.least if column.above is None else values > column.above
    valid = low & (values <= column.most)
    return bool((valid if column.required else valid | np.isnan(values)).all())


def allowed(column: Column) -> str:
    """The values that a column takes, in words."""
    if column.choices:
        return f"{', '.join(column.choices[:-1])} or {column.choices[-1]}"
    if column.kind != "number":
        return {"flag": "yes or no", "time": "a time"}.get(column.kind, "text")
    free = Column("", "number", "")
    bounds = [
        *([f"above {column.above:g}"] if column.above is not None else []),
        *([f"at least {column.least:g}"] if column.least != free.least else []),
        *([f"at most {column.most:g}"] if column.most != free.most else []),
    ]
    text = f"a number {' and '.join(bounds)}".strip()
    return f"{text}, or inf" if column.unlimited else text


def match_names(given: pd.Series, known: Iterable[str]) -> pd.Series:
    """Each name as `known` spells it, where only one differs from it by letter case alone."""
    given = given.astype("str")
    names = pd.Series(list(known), dtype="str").dropna().drop_duplicates()
    folded = names.set_axis(pd.Index(names.str.casefold()))
    folded = folded[~folded.index.duplicated(keep=False)]
    return given.where(given.isin(names), given.str.casefold().map(folded).astype("str"))


def known_names(
    given: pd.Series, known: pd.Index, table: str, problems: Problems, among: str = "units"
) -> pd.Series:
    """Each of a table's units as a category of `known`. Any other is reported and left empty."""
    codes, distinct = pd.factorize(given, use_na_sentinel=False)
    places = known.get_indexer(pd.Index(match_names(pd.Series(distinct), known)))[codes]
    problems.rows(
        table,
        given,
        given.notna() & (places < 0),
        "unit",
        lambda name: f"{name} is not in the {among} table",
        "correct the name, or add the unit",
    )
    return pd.Series(pd.Categorical.from_codes(places, pd.Index(known, name=None)), given.index)


def _shown(value: object) -> str:
    return f"{value:g}" if isinstance(value, float | int | np.number) else repr(str(value)[:60])
