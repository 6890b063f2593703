"""bus.csv, branch.csv and dc_branch.csv. A copper plate runs whatever is wrong with them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from pyflex.case.buses import plain
from pyflex.case.grid import Grid, make_network, without_network
from pyflex.case.limits import enforce
from pyflex.case.model import Case
from pyflex.case.problems import Problems, listing, refusal
from pyflex.case.schema import Column
from pyflex.errors import InputError
from pyflex.sources.files.columns.names import branch_columns_passed_over
from pyflex.sources.files.sheet import key
from pyflex.sources.readers.gmlc.generators import BUS, NAME, PMAX
from pyflex.sources.readers.gmlc.source import Source, number, text

_LOAD, _SHUNT = "MW Load", "MW Shunt G"
_ENDS = {"UID": "line", "From Bus": "from_bus", "To Bus": "to_bus"}
_BUSES = {BUS: "bus", "Area": "zone", "lat": "latitude", "lng": "longitude"}
_LINES = _ENDS | {"X": "reactance_pu", "Cont Rating": "limit_mw", "Tr Ratio": "tap_ratio"}
_RATINGS = ["STE Rating", "LTE Rating"]
"""The first that is given holds after a loss."""


@dataclass(frozen=True)
class Places:
    """Where a case's participants come from.

    Attributes:
        generators: the rows of gen.csv, and any stores.
        areas: by load, the area that it stands for.
        pooled: by resource, the rows of gen.csv that it is the sum of.
        sites: reads `Case.sites`.
    """

    generators: pd.DataFrame
    areas: Mapping[str, str]
    pooled: Mapping[str, pd.DataFrame]
    sites: Callable[[Source], pd.DataFrame | None]


def plant_sites(rows: pd.DataFrame) -> pd.DataFrame:
    """The wind and solar plants of gen.csv, as `Case.sites`."""
    rows = rows[rows.role.isin(["wind", "solar"])]
    return pd.DataFrame({"kind": rows.role, "site": "", "bus": plain(rows[BUS]), "mw": rows[PMAX]})


def with_network(case: Case, source: Source, places: Places) -> Case:
    """The case with its network at hand, or else with the reason why it has none."""
    problems = Problems(ignore=source.problems.ignore)
    source = replace(source, problems=problems)
    try:
        grid = _grid(source, places)
        network = make_network(grid, _participants(case, places), problems)
        sites = places.sites(source)
        problems.raise_if_any()
    except InputError as error:
        return without_network(case, str(error))
    notes = tuple(dict.fromkeys([*case.notes, *problems.notes]))
    return replace(case, network=network, sites=sites, notes=notes)


def _grid(source: Source, places: Places) -> Grid:
    problems = source.problems
    ends = [text(name, required=True) for name in _ENDS]
    columns = [*ends, number("X", required=True), text("Status", choices=("closed", "open"))]
    columns += [number(name, least=0) for name in ("Cont Rating", "Tr Ratio", *_RATINGS)]
    branches = _table(source, "branch.csv", "lines", columns)
    if branches.empty:
        raise refusal(problems.files["lines"], "the table has no rows", "fill it in")
    lines = branches[list(_LINES)].rename(columns=_LINES)
    lines["emergency_limit_mw"] = branches[_RATINGS].bfill(axis=1).iloc[:, 0]
    lines["in_service"] = branches.Status != "open"
    if (unrated := lines.limit_mw.isna()).any():
        problems.note(f"With no Cont Rating, these have no limit: {listing(lines.line[unrated])}.")
    if lines.emergency_limit_mw.isna().all():
        problems.note(f"With no {_RATINGS[0]}, Cont Rating also holds after the loss of a line.")
    links = None
    if source.has("dc_branch.csv"):
        links = _table(source, "dc_branch.csv", "links", [*ends, number(_LOAD, required=True)])
        links = links.rename(columns=_ENDS).assign(max_mw=links[_LOAD].abs()).drop(columns=_LOAD)
    columns = [text(BUS, required=True), text("Area"), number("lat"), number("lng")]
    columns += [number(_LOAD, least=0), number(_SHUNT, default=0.0)]
    buses = _table(source, "bus.csv", "buses", columns)
    problems.raise_if_any()
    if (blank := buses[_LOAD].isna()).any():
        problems.note(f"An empty {_LOAD} counts as 0: the bus(es) {listing(buses[BUS][blank])}.")
    if (drawing := buses[_SHUNT] != 0).any():
        problems.note(f"Left out: the {_SHUNT} of the bus(es) {listing(buses[BUS][drawing])}.")

    shares = [_load_shares(buses, places.areas, problems)]
    for name, plants in places.pooled.items():
        problems.note(f"On the network, {name} is spread over its plants' buses by {PMAX}.")
        mw = plants[PMAX].groupby(plain(plants[BUS]), sort=False, dropna=False).sum()
        shares.append(pd.DataFrame({"resource": name, "bus": mw.index, "share": mw / mw.sum()}))
    problems.raise_if_any()
    problems.files |= dict.fromkeys(["units", "resources"], "gen.csv")
    problems.labels |= {"storage": "gen.csv", "shares": "bus.csv or gen.csv"}
    problems.columns |= {ours: theirs for theirs, ours in (_BUSES | _LINES).items()}
    problems.columns["emergency_limit_mw"] = " or ".join(_RATINGS)
    named = buses[list(_BUSES)].rename(columns=_BUSES)
    return Grid(named, lines, links, shares=pd.concat(shares, ignore_index=True), usual="none")


def _table(source: Source, file: str, table: str, columns: list[Column]) -> pd.DataFrame:
    sheet = source.sheet(file, [column.name for column in columns if column.required])
    enforce(table, len(sheet.cells), sheet.name)
    source.problems.files[table] = sheet.name
    rows = source.typed(sheet, columns)
    if table == "lines" and (unread := branch_columns_passed_over(sheet, columns)):
        source.problems.note(f"{sheet.name}: these columns are not read: {listing(unread)}.")
        if rows["Cont Rating"].isna().all():
            cause = "the column is not read, and with no Cont Rating no line would have a limit"
            for header in unread:
                fix = "if it holds the limits, rename it Cont Rating"
                source.problems.unread(header, sheet.name, cause, fix, column=header)
    return rows


def _load_shares(buses: pd.DataFrame, areas: Mapping[str, str], problems: Problems) -> pd.DataFrame:
    """Each bus takes the share of its area's load that it has in bus.csv."""
    buses = buses[buses[_LOAD] > 0]
    area = plain(buses.Area.fillna(""))
    exact = {plain(pd.Series([own]))[0]: load for load, own in areas.items()}
    alike = {key(own): load for own, load in exact.items()}
    load = area.map({own: exact.get(own, alike.get(key(own))) for own in area.unique()})
    if len(areas) == 1 and load.isna().all():
        load = pd.Series(next(iter(areas)), buses.index)
        problems.note(f"On the network, {listing(areas)} is the load of all areas.")
    for name in [name for name in areas if name not in set(load.unique())]:
        cause = f"no bus of the area {areas[name]} has any load, so its series has no place"
        problems.add("buses", cause, f"give its buses that Area, and a {_LOAD}", column=_LOAD)
    for own in area[load.isna()].unique():
        name = own or "(empty)"
        cause = f"no series gives the load of the area {name}, so its buses would have none"
        problems.unread(name, "buses", cause, "add its series, or correct the Area", column="Area")
    share = buses[_LOAD] / buses[_LOAD].groupby(load).transform("sum")
    return pd.DataFrame({"resource": load, "bus": buses[BUS], "share": share}).dropna()


def _participants(case: Case, places: Places) -> dict[str, pd.DataFrame]:
    """Each with its bus, and its row of gen.csv as the index."""
    rows = places.generators.reset_index(names="row").drop_duplicates(NAME).set_index(NAME)
    rows = rows.drop(index=[*places.areas, *places.pooled], errors="ignore")
    tables = {}
    for table in ("units", "storage", "resources"):
        own = rows[["row", BUS]].reindex(getattr(case, table).index).fillna({"row": 0, BUS: ""})
        tables[table] = own.reset_index().set_index("row").rename(columns={BUS: "bus"})
    tables["resources"]["kind"] = case.resources.kind.to_numpy()
    return tables
