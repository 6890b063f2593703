"""The names of buses, which files spell in many ways."""

from collections.abc import Mapping

import pandas as pd

from pyflex.case.conform import conform
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import BUSES

ENDS = ["from_bus", "to_bus"]


def plain(names: pd.Series) -> pd.Series:
    """A whole number is one name, whether or not it was stored as a decimal: 1.0 is 1."""
    return names.str.replace(r"^(\d+)[.,]0$", r"\1", regex=True)


def _key(names: pd.Series) -> pd.Series:
    """What is left of a name once a spreadsheet or a typist has had it: 001 is 1, and a is A."""
    names = names.str.normalize("NFKC").str.casefold()
    names = names.mask(names.str.fullmatch(r"\d{1,3}(,\d{3})+"), names.str.replace(",", ""))
    names = names.str.replace(r"^(\d+\.\d*?)0*$", r"\1", regex=True)
    return names.str.replace(r"^0*(\d+(?:\.\d+)?)\.?$", r"\1", regex=True)


class Buses:
    """The buses of the `buses` table, or else those at the ends of lines and links."""

    def __init__(
        self, given: pd.DataFrame | None, branches: Mapping[str, pd.DataFrame], problems: Problems
    ) -> None:
        """`branches` are the tables `lines` and `links`."""
        self.problems = problems
        self.listed = given is not None and len(given) > 0
        rows = self._listed(given) if self.listed else self._at_ends(branches)
        self.table = rows.dropna(subset="bus").drop_duplicates("bus").set_index("bus")
        names = self.table.index.to_series()
        by_key = names.set_axis(pd.Index(_key(names)))
        self._by_key = by_key[~by_key.index.duplicated(keep=False)]
        if self.listed and len(alike := by_key[by_key.index.duplicated(keep=False)]):
            problems.note(f"Named almost alike, but kept apart: the buses {listing(alike)}.")

    def _listed(self, given: pd.DataFrame | None) -> pd.DataFrame:
        rows = conform(given, BUSES, self.problems)
        rows["bus"], rows["zone"] = plain(rows.bus), plain(rows.zone)
        self.problems.rows(
            "buses",
            rows.bus,
            rows.bus.duplicated() & rows.bus.notna(),
            "bus",
            lambda name: f"{name} is a duplicate name",
            "give each bus one row",
        )
        return rows

    def _at_ends(self, branches: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
        parts = []
        for table, rows in branches.items():
            own = rows[ENDS].melt(var_name="end", value_name="bus", ignore_index=False)
            own = own.assign(bus=plain(own.bus.astype("str")), table=table)
            parts.append(own.dropna().sort_index(kind="stable"))
        ends = pd.concat(parts).drop_duplicates("bus")
        ends["other"] = ends.bus.groupby(_key(ends.bus).to_numpy()).transform("first").to_numpy()
        # A link may spell a line's bus in its own way, as units and resources may.
        of_lines = ends.bus[ends.table == "lines"]
        ends = ends[(ends.table == "lines") | ~ends.other.isin(of_lines)]
        for (table, end), rows in ends.groupby(["table", "end"]):
            self.problems.rows(
                table,
                rows,
                rows.bus != rows.other,
                end,
                lambda r: f"{r.bus} may or may not be the bus {r.other}",
                "spell them alike, or list both in a buses table",
            )
        return conform(pd.DataFrame({"bus": ends.bus.to_numpy()}), BUSES, Problems())

    def find(self, rows: pd.DataFrame, table: str, column: str, owner: str) -> pd.Series:
        """A column's buses, as the grid spells them. Any other is reported and left empty."""
        given = plain(rows[column].mask(rows[column] == ""))
        found = given.where(self.table.index.get_indexer(pd.Index(given)) >= 0)
        if (other := found.isna() & given.notna()).any():
            found[other] = _key(given[other]).map(self._by_key).astype("str")
        if (respelt := other & found.notna()).any():
            pairs = (given[respelt] + " as " + found[respelt]).unique()
            self.problems.note(f"In {table}, buses are read thus: {listing(pairs)}.")
        where = "in the buses table" if self.listed else "at the end of any line or link"
        self.problems.rows(
            table,
            rows,
            other & found.isna(),
            column,
            lambda r: f"the bus {r[column]} of {r[owner]} is not {where}",
            "correct the name, or add the bus",
        )
        return found
