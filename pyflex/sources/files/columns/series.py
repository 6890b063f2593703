"""Where a table over time keeps each series: under an operator's header, or in rows of its own."""

import re
from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import NamedTuple

import pandas as pd

from pyflex.case.problems import Problems, listing, refusal
from pyflex.case.schema import Column
from pyflex.sources.files.columns.measures import MEASURES, is_own_measure
from pyflex.sources.files.sheet import Sheet, as_text, key, words

_PLAIN = {"mw", "value", "total", "aggregated", "system"}
_OF_KIND = {"load": {"load", "demand"}, "service": {"requirement"}, "fuel": {"price"}}
_SUPPLY = {"generation", "output", "production"}
_ACTUAL = {"actual", "actuals", "metered", "instantaneous"}
_FORECAST = {"forecast", "forecasted", "day", "ahead", "dayahead"}
# ENTSO-E puts the area after the unit: `Actual Total Load [MW] - BZN|FR`.
_AREA = re.compile(r"(?i)(\[mw\][\w ]*?)(?: - |/ ?)(.+)")
_MOST_NAMES = 20_000
SERIES = "\0series"
VALUE = "\0value"
_ROW = "\0row"
"""The columns of a long table until it is widened. No resource has such a name."""


class Long(NamedTuple):
    """The places of the names and of the values, and the series that each row belongs to."""

    names: tuple[int, ...]
    value: int
    series: pd.Series


def _best(said: Mapping[int, set[str]], kinds: set[str], table: str) -> list[int]:
    """The headers that say only what such a series is. One that says `forecast` comes first."""
    stage = _ACTUAL if table == "actuals" else _FORECAST
    allowed = _PLAIN.union(stage, *(_OF_KIND.get(kind, _SUPPLY) for kind in kinds))
    fit = [place for place, own in said.items() if own <= allowed]
    return [place for place in fit if said[place] & stage] or fit


def by_other_headers(
    sheet: Sheet, absent: Sequence[Column], free: Sequence[int], table: str
) -> dict[int, str]:
    """The series under a header such as `Solar - Actual Aggregated [MW]`, by place."""
    if len(absent) * len(free) > _MOST_NAMES:
        return {}
    found: dict[int, list[str]] = {}
    for column in absent:
        name = f" {' '.join(words(column.name))} "
        said = {}
        for place in free:
            header = sheet.headers[place]
            if name.strip() and name in f" {' '.join(words(header))} ":
                rest = " ".join(words(_AREA.sub(r"\1", header)))
                said[place] = set(f" {rest} ".replace(name, " ", 1).split())
        if len(best := _best(said, {column.meaning}, table)) == 1:
            found.setdefault(best[0], []).append(column.name)
    return {place: names[0] for place, names in found.items() if len(names) == 1}


def find_long(
    sheet: Sheet, series: Sequence[Column], free: Sequence[int], table: str, wide: int
) -> Long | None:
    """None unless one column, or two together, name more series than the `wide` headers do."""
    names = [column.name for column in series]
    texts = {place: own for place in free if (own := _texts(sheet.cells[place])) is not None}
    found: dict[tuple[int, ...], pd.Series]
    found = {(place,): _matched(own, names) for place, own in texts.items()}
    if max((own.nunique() for own in found.values()), default=0) < len(names):
        joined = " ".join(map(key, names))
        part = [p for p, own in texts.items() if any(key(t) in joined for t in _some(own))][:6]
        found |= {(a, b): _matched(texts[a] + texts[b], names) for a, b in permutations(part, 2)}
    most = max((own.nunique() for own in found.values()), default=0)
    if most <= wide:
        return None
    best = [places for places, own in found.items() if own.nunique() == most]
    best = [places for places in best if len(places) == len(best[0])]
    best = [p for p in best if key(sheet.headers[p[0]]) in ("resource", "service", "fuel")] or best
    if any(not found[places].equals(found[best[0]]) for places in best):
        both = " and ".join(sheet.headers[places[0]] for places in best)
        raise refusal(sheet.name, f"{both} could each name the series", "put # before all but one")
    rest = [place for place in free if all(place not in places for places in best)]
    return Long(best[0], _value(sheet, series, rest, texts, table), found[best[0]])


def _texts(cells: pd.Series) -> pd.Series | None:
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    if len(distinct) > _MOST_NAMES:
        return None
    return (
        pd.Series([as_text(cell) for cell in distinct], dtype="str")
        .take(codes)
        .set_axis(cells.index)
    )


def _some(texts: pd.Series) -> list[str]:
    return [text for text in texts.unique()[:200] if re.search(r"[^\W\d_]", text)]


def _matched(texts: pd.Series, names: Sequence[str]) -> pd.Series:
    keys = pd.Series(names, index=[key(name) for name in names])
    alike = keys[~keys.index.duplicated(keep=False)].to_dict()
    exact = set(names)
    return texts.map({t: t if t in exact else alike.get(key(t)) for t in texts.unique()})


def _value(
    sheet: Sheet,
    series: Sequence[Column],
    free: Sequence[int],
    texts: Mapping[int, pd.Series],
    table: str,
) -> int:
    own = series[0]
    measure = set(words(series[0].measure))
    for place in free:
        if re.fullmatch(r"(value)?(units?|uom)", key(sheet.headers[place])) and place in texts:
            said = [t for t in texts[place].unique() if t and not is_own_measure(t, own)]
            if wrong := [t for t in said if set(words(t)) <= MEASURES or "watt" in t.lower()]:
                cause = f"{sheet.headers[place]} says that values are in {listing(wrong)}"
                raise refusal(
                    sheet.name, cause, f"give them in {own.measure}, and delete that column"
                )
    said_by = {place: set(words(sheet.headers[place])) - measure for place in free}
    numeric = [place for place in free if _has_numbers(sheet.cells[place])]
    kinds = {column.meaning for column in series}
    best = _best({place: said_by[place] for place in numeric}, kinds, table)
    other = MEASURES | {"price", "lmp"} | (_FORECAST if table == "actuals" else _ACTUAL)
    if not best and len(numeric) == 1 and not said_by[numeric[0]] & other:
        best = numeric
    if len(best) != 1:
        among = listing(sheet.headers[place] for place in best or numeric) or "none has numbers"
        cause = (
            f"the rows name the series, but it is unclear which column has their values ({among})"
        )
        raise refusal(
            sheet.name, cause, f"head that column, alone, value, with values in {own.measure}"
        )
    return best[0]


def _has_numbers(cells: pd.Series) -> bool:
    texts = [as_text(cell) for cell in cells.dropna().unique()[:50]]
    return any(re.fullmatch(r"\W*\d[\d\s.,'eE+-]*\D{0,8}", text) for text in texts)


def widen(rows: pd.DataFrame, keys: list[str], file: str, problems: Problems) -> pd.DataFrame:
    """A column for each series, from `SERIES` and `VALUE`."""
    keyed = rows.dropna(subset=keys)
    twice = keyed.duplicated([*keys, SERIES])
    problems.rows(
        file,
        keyed,
        twice,
        "time",
        lambda row: f"duplicate row for {row[SERIES]} at {row.time:%Y-%m-%d %H:%M}",
        "keep one of them, or name each resource by all that tells them apart, such as NP15 "
        "Solar; if these are clock times with daylight saving, set system.timezone",
    )
    keyed = keyed[~twice].assign(**{_ROW: keyed.index[~twice]})
    wide = keyed.pivot(index=keys, columns=SERIES, values=[VALUE, _ROW]).astype(float)
    first = pd.Index(wide[_ROW].min(axis=1).to_numpy(int))
    problems.rows_of[file] = wide[_ROW].set_axis(first)
    result = wide[VALUE].rename_axis(columns=None).reset_index().set_axis(first)
    # A row with no time stays, to be reported.
    return pd.concat([result, rows.loc[rows[keys].isna().any(axis=1), keys]])
