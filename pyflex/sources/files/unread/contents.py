"""What a column holds, and what its header says of it, when its name is none of ours."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pyflex.case.conform import keyword
from pyflex.sources.files.columns.measures import MEASURES
from pyflex.sources.files.sheet import FLAGS, as_text, words
from pyflex.sources.files.times.parse import looks_like_stamp, read_stamps, within_reach

# Each pattern is matched against whole words of a header, and of the units beside its numbers.
POWER = r"[kmg](w|va)|megawatts?"
ENERGY = r"[kmg]wh|energy"
MONEY = r"usd|eur|gbp|costs?|prices?|fees?|vom|srmc|bids?|hurdle|toll|wheeling|penalty"
FUEL = r"mm?btu|btu|[gk]j|heat ?rate"
DURATION = r"h|hrs?|hours?|minutes?|days?|duration"
LIMIT = (
    r"max(imum)?|min(imum)?|limit\w*|budget|quota|cap|allow\w*|available|daily|weekly|monthly"
    r"|per (day|week|month)|derat\w*|loss\w*|scal(e|ing)|multiplier|ramp\w*"
)
"""Words that bound or scale a quantity."""

_INVESTMENT = (
    r"capital|capex|invest\w*|overnight|book|construction|build|replacement|insur\w*|revenue"
    r"|fixed o ?m|fom|per [km]w (per )?(yr|year)|cost cent(er|re)|mva base|base mva"
)
_STATISTIC = (
    r"co2e?|nox|so2|emissions?|carbon|generation|produc\w*|output|lifetime|last|historic\w*"
    r"|ytd|(19|20)\d\d"
)
_LABEL = (
    r"u?id|code|no|nr|num|number|ref|reference|index|row|rank|serial|ticket|order|permit|phone"
    r"|zip|postcode|fips|eia|oris\w*|year|yr|built|vintage|age|life|month|weekday|season"
    r"|lat|latitude|lon|lng|long|longitude|x|y|easting|northing|coord\w*|gps|elevation|altitude"
    r"|owner\w*|county|state|region|zone|area|acres|district|address|node|bus|circuit|ckt"
    r"|kv|volts?|voltage|km|mi|miles?|length|height|mvar"
    r"|staff|employees|crew|customers|population|priority|version|revision|notes?|comments?"
    r"|temp\w*|humidity|speed|irradiance|ghi|pressure|rain\w*|weather|holiday|weekend"
)
_NUMBER = re.compile(r"(\D{0,4}?)(-?\.?\d[\d.,' ]*(?:e[+-]?\d+)?)\)?\s*(\D{0,12})")
_NO_VALUE = r"|-+|n/?a|nan|null|none|inf|unlimited|tbd|\?"
_FIRST_YEAR = 1880
_LAST_YEAR = 2100


@dataclass(frozen=True, eq=False)
class Contents:
    """One column. `cells` are indexed by their rows in the file."""

    header: str
    cells: pd.Series

    @cached_property
    def texts(self) -> pd.Series:
        """The cells that hold something."""
        filled = self.cells.dropna()
        codes, distinct = pd.factorize(filled)
        spelt = pd.Series([as_text(cell) for cell in distinct], dtype="str")
        texts = spelt.take(codes).set_axis(filled.index)
        return texts[~texts.str.fullmatch(_NO_VALUE, case=False)]

    @cached_property
    def _sample(self) -> list[str]:
        distinct = self.texts.unique()
        return list(distinct[:: 1 + len(distinct) // 100])

    @cached_property
    def numbers(self) -> pd.Series:
        """The values, near enough to judge their size. Empty unless most cells are numbers."""
        parsed = [_number(text) for text in self._sample]
        if 2 * np.count_nonzero(~np.isnan(parsed)) < len(parsed) or self.has_dates:
            return pd.Series(dtype=float)
        values = {text: _number(text) for text in self.texts.unique()}
        return self.texts.map(values).astype(float).dropna()

    @cached_property
    def flags(self) -> pd.Series:
        """The values, if each is a yes or a no. Otherwise empty."""
        if not all(keyword(text) in FLAGS for text in self._sample):
            return pd.Series(dtype=bool)
        return self.texts.map(lambda text: FLAGS.get(keyword(text), True)).astype(bool)

    @cached_property
    def has_dates(self) -> bool:
        """Digits alone count as a date only under a header that speaks of one."""
        candidates = self._sample
        if not self.says(r"date|time\w*|start|end|from|to|until"):
            candidates = [text for text in candidates if not re.fullmatch(r"[\d]+[.,]?\d*", text)]
        return 2 * sum(map(looks_like_stamp, map(within_reach, candidates))) > len(self._sample)

    def dates(self, order: str) -> pd.Series:
        """The times, with day and month in the order `dmy` or `mdy` where that is in doubt."""
        codes, distinct = pd.factorize(self.texts)
        stamps = read_stamps(map(within_reach, distinct))
        times = stamps[order].fillna(stamps.dmy).fillna(stamps.mdy)
        return times.take(codes).set_axis(self.texts.index)

    @cached_property
    def _words(self) -> str:
        spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", self.header[:200])
        beside = [found[3] for text in self._sample[:5] if (found := _NUMBER.fullmatch(text))]
        units = [word for word in words(" ".join(beside)) if word in {*MEASURES, "kv", "km"}]
        return " ".join([*words(spaced), *units])

    def says(self, *patterns: str) -> bool:
        """Whether the header has a word of any of the patterns."""
        return bool(re.search(rf"\b({'|'.join(patterns)})\b", self._words))

    def holds(self, pattern: str) -> pd.Series:
        """The cells whose words, joined by spaces, are matched whole by the pattern."""
        distinct = self.texts.unique()
        found = [text for text in distinct if re.fullmatch(pattern, " ".join(words(text)))]
        return self.texts[self.texts.isin(found)]

    @cached_property
    def only_describes(self) -> bool:
        """Whether it is plainly no input of a market: a label, a year, a place or a statistic."""
        if self.says(_INVESTMENT, r"(id|code)$", r"(?<!per )year$") and not self.says(LIMIT):
            return True
        if self.says(r"kv|voltage|temp\w*|elevation") and not self.says(MONEY, POWER):
            return True
        if self.says(LIMIT, MONEY, POWER):
            return False
        if self.says(_STATISTIC):
            return True
        if self.says(ENERGY, FUEL):
            return False
        return self.says(_LABEL) or self._has_years() or self._has_identifiers()

    @property
    def is_quantity(self) -> bool:
        """Whether it holds numbers, not all 0, that a market might use."""
        return bool((self.numbers != 0).any()) and not self.only_describes

    def _has_years(self) -> bool:
        """Round numbers such as 1900 and 2000 are more likely MW."""
        values = self.numbers
        in_range = values.between(_FIRST_YEAR, _LAST_YEAR) & (values % 1 == 0)
        return bool(in_range.all() and (values % 50 != 0).any())

    def _has_identifiers(self) -> bool:
        """Whole numbers that count the rows, begin with 0, or are long and not round."""
        values = self.numbers
        if values.empty or not self.texts.str.fullmatch(r"\d+").all():
            return False
        consecutive = len(values) > 2 and (values.diff().dropna() == 1).all()
        counts_rows = consecutive and (values.iloc[0] % 100 <= 1 or len(values) > 4)
        padded = self.texts.str.match(r"0\d").any()
        long = (values >= 10_000).all() and (values % 10 != 0).any()
        return bool(counts_rows or padded or long)


def _number(text: str) -> float:
    found = _NUMBER.fullmatch(text.lower())
    if found is None:
        return np.nan
    before, digits, after = found.groups()
    if set(words(f"{before} {after}")) - {*MEASURES, "kv", "km", "day"}:
        return np.nan
    without_groups = re.sub(r"[' ]|,(?=\d{3}(\D|$))|\.(?=.*,)", "", digits)
    try:
        return float(without_groups.replace(",", "."))
    except ValueError:
        return np.nan
