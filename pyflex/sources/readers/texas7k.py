"""The Texas-7k synthetic system, in the layout of Princeton's Vatic."""

import re
from collections.abc import Collection, Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from pyflex.case.build import make_case
from pyflex.case.buses import plain
from pyflex.case.model import Case
from pyflex.case.problems import Problems, listing, refusal
from pyflex.case.schema import OFFERS
from pyflex.sources.files.columns.data_rows import says_only_total
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.formats.any_format import read_sheet
from pyflex.sources.files.formats.disk import find, plain_name, visible
from pyflex.sources.files.sheet import as_text, key
from pyflex.sources.readers.gmlc import generators as gen
from pyflex.sources.readers.gmlc.generators import NAME, PMAX, RAMP, TYPE
from pyflex.sources.readers.gmlc.network import Places, plant_sites, with_network
from pyflex.sources.readers.gmlc.pointers import STAGES
from pyflex.sources.readers.gmlc.series import read_series, side_by_side
from pyflex.sources.readers.gmlc.source import Source, number, text

_SERIES = "../timeseries_data_files"
_SOLAR_TOTAL = "../../pv_total_2018.csv"
_FIXED_COST = "Fixed Cost($/hr)"
_FUELS = {"WND": "wind", "SUN": "solar", "WAT": "hydro"}
_PROFILES = {"wind": ("wind", "WIND"), "solar": ("solar", "PV"), "hydro": ("fixed", "Hydro")}
"""Each role's kind of resource, and its folder of series."""
_MAPS = {
    "wind": ("NREL Wind Site", "Texas7k BusNum", "Texas7k Max MW"),
    "solar": ("Min_site", "BusNum", "MWMax"),
}
_KEYS = ("year", "month", "day", "period")
ByStage = dict[str, dict[str, pd.Series]]


def read_texas7k(
    path: Path,
    exclude: Sequence[str],
    supplied: Collection[str],
    dialect: Dialect,
    problems: Problems,
) -> Case:
    """Units of a `supplied` kind may lack series, since scenario folders will stand for them."""
    source = Source.under(path, dialect, problems)
    sheet = source.sheet("gen.csv", [NAME, TYPE, PMAX])
    points = range(1, max(1, gen.count_columns(sheet, "MW Break")) + 1)
    curve = [(f"MW Break {n}", f"MWh Price {n}") for n in points]
    columns = [c for mw, usd in curve for c in (number(mw), number(usd, measure="$/MWh"))]
    columns += [number(_FIXED_COST, required=True), text("Status", default="")]
    rows = gen.read_generators(source, sheet, columns)
    roles = rows.Fuel.str[:3].str.upper().map(_FUELS).fillna("thermal")
    rows["role"] = roles.mask(rows[TYPE].str.casefold() == "batteries", "storage")
    everything, rows = rows, gen.without_excluded(rows, exclude, problems)
    problems.note("Synthetic: Texas-7k resembles ERCOT, and describes no real unit.")
    problems.note("The data has no ancillary services or initial state.")
    gen.left_out(rows[rows.role == "storage"], "as batteries with no stated energy", problems)

    thermal = rows[rows.role == "thermal"]
    units = gen.thermal_units(thermal).assign(no_load_usd_per_h=thermal[_FIXED_COST])
    problems.note(f"{_FIXED_COST} is the no-load cost, and MWh Price 1 applies from 0 MW.")
    if (unstated := thermal[RAMP] == 0).any():
        units["ramp_mw_per_h"] = units.ramp_mw_per_h.mask(unstated)
        problems.note(f"A ramp rate of 0 is read as no limit: {listing(units.unit[unstated], 3)}.")
    if count := (thermal.Status.str.casefold() == "open").sum():
        problems.note(f"Status is that of one power flow, so the {count} Open units can be run.")
    offers, startups = _offers(thermal, curve, problems), gen.startup_costs(thermal, problems)

    resources, series = _resources(source, rows, supplied)
    problems.raise_if_any()
    forecast, actuals = (side_by_side(series[s], f"{s} series", problems) for s in STAGES)
    problems.labels |= {"forecast": "the DAY_AHEAD series", "actuals": "the REAL_TIME series"}
    problems.labels |= {"resources": "the series"}
    case = make_case(
        name="texas7k",
        units=units,
        offers=offers,
        startups=startups,
        resources=pd.DataFrame(resources, columns=["resource", "kind", "capacity_mw"]),
        forecast=forecast,
        actuals=actuals,
        synthetic=True,
        problems=problems,
    )
    kinds, solar = case.resources.kind, rows[rows.role == "solar"]
    areas = {zone: zone for zone in kinds.index[kinds == "load"]}
    pooled = dict.fromkeys(kinds.index[kinds == "solar"].difference(pd.Index(solar[NAME])), solar)
    sites = partial(_sites, everything, supplied)
    return with_network(case, source, Places(everything, areas, pooled, sites))


def _sites(rows: pd.DataFrame, supplied: Collection[str], source: Source) -> pd.DataFrame | None:
    """The plants, and the NREL sites that stand for them, which scenario files are named after."""
    parts = [plant_sites(rows)]
    for kind, (site, bus, mw) in _MAPS.items():
        if kind in supplied and source.has(file := f"../Texas7k_NREL_{kind}_map.csv"):
            columns = [text(site), text(bus, required=True), number(mw, required=True, least=0)]
            table = source.table(file, columns).dropna().set_axis(["site", "bus", "mw"], axis=1)
            parts.append(table.assign(kind=kind, bus=plain(table.bus)))
    return pd.concat(parts, ignore_index=True) if supplied else None


def _offers(rows: pd.DataFrame, curve: list[tuple[str, str]], problems: Problems) -> pd.DataFrame:
    """Each price holds from its break to the next, and the last one up to PMax."""
    blocks, index = [], []
    for row, unit in zip(rows.index, rows.to_dict("records"), strict=True):
        points = [(unit[mw], unit[price]) for mw, price in curve]
        points = [point for point in points if not all(map(pd.isna, point))]
        starts = [mw for mw, _ in points]
        if not points or pd.isna(points).any() or starts != sorted(starts):
            cause = f"the cost curve of {unit[NAME]} is incomplete or out of order"
            problems.add("units", cause, "give rising breaks, each with a price", row, curve[0][0])
            continue
        ends: dict[float, float] = {}
        for end, (_, price) in zip([*starts[1:], unit[PMAX]], points, strict=True):
            ends.setdefault(end, price)
        blocks += [(unit[NAME], *block) for block in ends.items()]
        index += [row] * len(ends)
    problems.columns |= {"up_to_mw": "MW Break *", "price_usd_per_mwh": "MWh Price *"}
    return pd.DataFrame(blocks, index=index, columns=OFFERS.names[:3])


def _resources(
    source: Source, rows: pd.DataFrame, supplied: Collection[str]
) -> tuple[list[tuple], ByStage]:
    problems = source.problems
    zones = _zones(source)
    series = _read(source, "Load", zones)
    resources: list[tuple] = [(zone, "load", None) for zone in zones]
    missing: dict[str, str] = {}
    for role, (kind, folder) in _PROFILES.items():
        plants = rows[rows.role == role]
        found = _read(source, folder, plants[NAME].tolist())
        have = plants[NAME].isin(set.intersection(*map(set, found.values())))
        sizes = dict(zip(plants[NAME][have], plants[PMAX][have], strict=True))
        if role == "solar" and len(plants) and not sizes and source.has(_SOLAR_TOTAL):
            found, sizes = _solar_total(source), {"solar": plants[PMAX].sum()}
        elif role in supplied:
            why = "as system.scenarios stands for their missing series"
            gen.left_out(plants[~have], why, problems)
        else:
            why = f"{_SERIES[3:]}/{folder} has no DAY_AHEAD and REAL_TIME columns for them"
            missing |= dict.fromkeys(plants[NAME][~have], why)
        for name, mw in sizes.items():
            own = {stage: found[stage][name] for stage in STAGES if name in found[stage]}
            resources.append((name, kind, max([mw, *(one.max() for one in own.values())])))
            for stage, one in own.items():
                series[stage][name] = one
    gen.report_missing(missing, rows, "gen.csv", problems)
    return resources, series


def _file(source: Source, folder: str, stage: str) -> Path | None:
    place = find(source.folder, f"{_SERIES}/{folder}")
    files = [p for p in visible(place) if key(p.name).startswith(key(stage))] if place else []
    files = [path for path in files if plain_name(path.name).endswith(".csv")]
    if len(files) > 1:
        cause = f"{listing(path.name for path in files)} could each be the {stage} series"
        raise refusal(place, cause, "keep one of them")
    return files[0] if files else None


def _zones(source: Source) -> list[str]:
    """The zones that either load file has."""
    zones: dict[str, str] = {}
    for stage in STAGES:
        if (path := _file(source, "Load", stage)) is None:
            cause = f"there is no {stage}_regional_Load.csv"
            raise refusal(source.folder / _SERIES / "Load", cause, "add it")
        sheet = read_sheet(path, _KEYS, source.dialect, source.problems)
        own, others = {}, []
        for place, header in enumerate(sheet.headers):
            if key(header) in ("", *_KEYS) or header[0] == "#":
                continue
            zone = re.sub(r"(?i)[\s_(\[]+MW[)\]]?$", "", header)
            if re.search(r"(?i)[\W_][kg]wh?\W*$", zone):
                raise refusal(path.name, f"{header} is not in MW", "convert it, and rename it")
            numbers = sheet.cells[place].iloc[:100].map(as_text).str.fullmatch(r"[\W\deE]*\d\W*")
            if numbers.any() and not (says_only_total(zone) or key(zone) == "ercot"):
                own[key(zone)] = zone
            else:
                others.append(zone)
        if not own and len(others) == 1:
            own = {key(zone): zone for zone in others}
        elif others:
            source.problems.note(f"{path.name}: not zones, and not read: {listing(others)}.")
        if not own or (zones and set(own) != set(zones)):
            cause = f"its zones are {listing(own.values(), 12) or 'none'}"
            raise refusal(path.name, cause, "give both load files a column for each zone")
        zones = zones or own
    return list(zones.values())


def _read(source: Source, folder: str, names: list[str]) -> ByStage:
    series: ByStage = {stage: {} for stage in STAGES}
    for stage, minutes in STAGES.items():
        if names and (path := _file(source, folder, stage)):
            frame = read_series(source, path, names, None, minutes, load=folder == "Load")
            series[stage] = {} if frame is None else {name: frame[name] for name in frame}
    return series


def _solar_total(source: Source) -> ByStage:
    path = find(source.folder, _SOLAR_TOTAL)
    assert path is not None
    source.problems.note(f"All solar plants are one resource, from {path.name}.")
    series: ByStage = {stage: {} for stage in STAGES}
    for stage, minutes in STAGES.items():
        if (frame := read_series(source, path, [stage], None, minutes)) is None:
            break
        if stage not in frame:
            raise refusal(path.name, f"the column {stage} is missing", "add it")
        series[stage]["solar"] = frame[stage]
    return series
