"""The RTS-GMLC format, as Prescient reads it."""

import math
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from pyflex.case.build import make_case
from pyflex.case.model import Case
from pyflex.case.problems import Problems, listing, refusal
from pyflex.case.schema import OFFERS
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.readers.curves import offer_curve
from pyflex.sources.readers.gmlc import generators as gen
from pyflex.sources.readers.gmlc.generators import FUEL_PRICE, NAME, PMAX, TYPE
from pyflex.sources.readers.gmlc.network import Places, plant_sites, with_network
from pyflex.sources.readers.gmlc.pointers import FILE, STAGES, Pointers
from pyflex.sources.readers.gmlc.reserves import read_reserves
from pyflex.sources.readers.gmlc.series import side_by_side
from pyflex.sources.readers.gmlc.source import Source, number, text
from pyflex.sources.readers.gmlc.state import initial_state
from pyflex.sources.readers.gmlc.storage import EFFICIENCY, PUMP, storage_units, with_stores

_ROLES = {"WIND": "wind", "PV": "solar", "RTPV": "solar", "HYDRO": "hydro", "ROR": "hydro"}
_ROLES |= {"STORAGE": "storage", "CSP": "csp", "SYNC_COND": "sync_cond"}
_KINDS = {"wind": "wind", "solar": "solar", "hydro": "fixed"}
_STOP_COST = "Non Fuel Shutdown Cost $"
_CO2 = "Emissions CO2 Lbs/MMBTU"
_T_PER_LB = 0.45359237e-3


def read_rts_gmlc(
    path: Path,
    exclude: Sequence[str],
    supplied: Collection[str],
    dialect: Dialect,
    problems: Problems,
) -> Case:
    """Units of a `supplied` kind may lack series, since scenario folders will stand for them."""
    source = Source.under(path, dialect, problems)
    sheet = source.sheet("gen.csv", [NAME, TYPE, PMAX])
    points = range(max(1, gen.count_columns(sheet, "Output_pct_")))
    curve = [(f"Output_pct_{n}", f"HR_incr_{n}" if n else "HR_avg_0") for n in points]
    columns = [number(name, least=0) for point in curve for name in point]
    columns += [number(name, default=0.0) for name in (_STOP_COST, PUMP, EFFICIENCY)]
    columns.append(number("VOM", default=0.0, measure="$/MWh"))
    columns.append(number(_CO2, least=0))
    everything = gen.read_generators(source, sheet, columns)
    roles = everything[TYPE].str.upper().map(_ROLES).fillna("thermal")
    everything["role"] = roles.mask(everything.Fuel.str.upper() == "STORAGE", "storage")
    everything = with_stores(source, everything)
    rows = gen.without_excluded(everything, exclude, problems)
    problems.note("Left out: forced outages.")
    gen.left_out(rows[rows.role == "csp"], "as concentrating solar is not modelled", problems)
    gen.left_out(rows[rows.role == "sync_cond"], "as condensers give no energy", problems)

    thermal = rows[rows.role == "thermal"]
    units = gen.thermal_units(thermal).assign(**initial_state(source, thermal))
    units["startup_limit_mw"] = units["shutdown_limit_mw"] = units.pmin_mw
    units["no_load_usd_per_h"], offers = _costs(thermal, curve, problems)
    units["co2_t_per_mwh"] = _T_PER_LB * thermal[_CO2] * _full_load_heat_rates(thermal, curve)
    if (stopping := thermal[_STOP_COST] != 0).any():
        problems.note(f"Left out: the shut-down costs of {listing(thermal[NAME][stopping])}.")
    startups = gen.startup_costs(thermal, problems)
    if (early := thermal[gen.HOT_TIME] > thermal[gen.MIN_DOWN].clip(lower=1)).any():
        problems.note(
            f"These may restart after {gen.MIN_DOWN} at the cost of a hot start, as in Prescient's "
            f"code, though its documentation has them wait for {gen.HOT_TIME}: "
            f"{listing(thermal[NAME][early])}."
        )
    storage = storage_units(rows[rows.role == "storage"], problems)

    pointers = Pointers.read(source)
    _note_unread(pointers, everything, problems)
    resources, forecast, actuals = _resources(pointers, rows[rows.role.isin(_KINDS)], supplied)
    hours, sellers = pd.DatetimeIndex(forecast.index), rows.loc[[*units.index, *storage.index]]
    services, requirements, eligible = read_reserves(source, pointers, hours, sellers)
    for table in (units, storage):
        if not eligible.loc[table.index].all(axis=None):
            sold = ["+".join(eligible.columns[eligible.loc[row]]) or "none" for row in table.index]
            table["services"] = sold
    problems.raise_if_any()
    problems.labels |= dict.fromkeys(["resources", "requirements"], FILE)
    problems.labels |= {"forecast": "the DAY_AHEAD series", "actuals": "the REAL_TIME series"}
    case = make_case(
        name="rts_gmlc",
        units=units,
        offers=offers,
        startups=startups,
        storage=storage,
        resources=resources,
        forecast=forecast,
        actuals=actuals,
        services=services,
        requirements=requirements,
        problems=problems,
    )
    loads = case.resources.index[case.resources.kind == "load"]
    areas = {name: name.removeprefix("load_") for name in loads}
    sites = plant_sites(everything) if supplied else None
    return with_network(case, source, Places(everything, areas, {}, lambda _: sites))


def _costs(
    rows: pd.DataFrame, curve: list[tuple[str, str]], problems: Problems
) -> tuple[list[float], pd.DataFrame]:
    """No-load costs and offers from heat rates in Btu/kWh."""
    no_load, blocks, index = [], [], []
    for row, unit in zip(rows.index, rows.to_dict("records"), strict=True):
        no_load.append(0.0)
        points = np.array([(unit[share], unit[rate]) for share, rate in curve])
        points = points[~np.isnan(points).all(axis=1)]
        if math.isnan(unit[PMAX]) or not unit[PMAX]:
            continue
        mw = points[:, 0] * unit[PMAX]
        widths = np.diff(mw, prepend=0.0)
        price = points[:, 1] / 1000 * unit[FUEL_PRICE] + unit["VOM"]
        if not len(mw) or np.isnan(price + mw).any() or (widths < 0).any() or mw[-1] <= 0:
            cause = f"the fuel curve of {unit[NAME]} is incomplete or out of order"
            fix = f"give rising Output_pct, a heat rate for each, and {FUEL_PRICE}"
            problems.add("units", cause, fix, row, "Output_pct_0")
            continue
        if points[-1, 0] > 1.001:
            cause = f"the fuel curve of {unit[NAME]} ends at {points[-1, 0]:g} times {PMAX}"
            problems.add("units", cause, "write fractions, ending at 1", row, "Output_pct_0")
        distinct = np.append(True, widths[1:] > 0)
        no_load[-1], offers = offer_curve(mw[distinct], np.cumsum(widths * price)[distinct])
        blocks += [(unit[NAME], *offer) for offer in offers]
        index += [row] * len(offers)
    problems.columns |= {"up_to_mw": "Output_pct_*", "price_usd_per_mwh": "HR_incr_*"}
    return no_load, pd.DataFrame(blocks, index=index, columns=OFFERS.names[:3])


def _full_load_heat_rates(rows: pd.DataFrame, curve: list[tuple[str, str]]) -> pd.Series:
    """The average MMBtu per MWh at the end of each unit's curve."""
    shares = rows[[share for share, _ in curve]].ffill(axis=1).to_numpy(float)
    btu_per_kwh = rows[[rate for _, rate in curve]].fillna(0.0).to_numpy(float)
    fuel = pd.Series((np.diff(shares, prepend=0.0) * btu_per_kwh).sum(axis=1), rows.index)
    return (fuel / shares[:, -1] / 1000).where(shares[:, -1] > 0)


def _note_unread(pointers: Pointers, rows: pd.DataFrame, problems: Problems) -> None:
    given = pointers.rows
    profiled = rows[NAME][rows.role.isin(_KINDS)]
    limits = given.Parameter.isin(["pmaxmw", "pminmw"]) & given.Object.isin(profiled)
    read = (given.Category == "generator") & limits
    read |= (given.Category + given.Parameter).isin(["areamwload", "reserverequirement"])
    # Limits on thermal units and inflows are outside the reader's scope.
    other = ~read & ~given.Parameter.isin(["pmaxmw", "pminmw", "naturalinflow"])
    for name, own in given[other].groupby("Object", sort=False):
        cause = f"the series {own.Parameter.iloc[0]} of {name} is not read"
        problems.unread(str(name), FILE, cause, "delete its rows", int(own.index[0]))
    if not read.all():
        problems.note(f"Left out: the series of {listing(given.Object[~read].unique())}.")
    if len(profiled):
        problems.note(
            "PMin MW series are not read: all wind and solar, rooftop too, can be curtailed, and "
            "hydro gives its PMax MW series, which no product hedges."
        )


def _resources(
    pointers: Pointers, rows: pd.DataFrame, supplied: Collection[str]
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame | None]:
    problems = pointers.source.problems
    stages = [stage for stage in STAGES if (pointers.rows.Simulation == stage).any()]
    areas = list(dict.fromkeys(a for s in stages for a in pointers.of(s, "Area", "MW Load").Object))
    if not areas or "DAY_AHEAD" not in stages:
        raise refusal(FILE, "no row gives the DAY_AHEAD MW Load of an Area", "add one for each")
    steady = _steady_loads(pointers.source, areas)
    series: dict[str, dict[str, pd.Series]] = {}
    missing: dict[str, str] = {}
    for stage in stages:
        loads, unloaded = pointers.series(stage, "Area", "MW Load", areas)
        for area, why in unloaded.items():
            problems.add(FILE, f"{why}, so area {area} has no load", "add its series")
        found, lacking = pointers.series(stage, "Generator", PMAX, rows[NAME].tolist())
        series[stage] = {f"load_{area}": mw for area, mw in loads.items()} | found
        missing = lacking | missing
    absent = rows.role.isin(supplied) & rows[NAME].isin(missing)
    gen.left_out(rows[absent], "as system.scenarios stands for their missing series", problems)
    rows = rows[~absent]
    gen.report_missing(missing, rows, FILE, problems)
    problems.raise_if_any()

    loads = pd.DataFrame({"resource": [f"load_{area}" for area in (*areas, *steady)]})
    plants = {"resource": rows[NAME], "kind": rows.role.map(_KINDS), "capacity_mw": rows[PMAX]}
    resources = pd.concat([loads.assign(kind="load"), pd.DataFrame(plants)], ignore_index=True)
    frames = [
        side_by_side(series[stage], f"{stage} series", problems)
        .assign(**{f"load_{area}": mw for area, mw in steady.items()})
        .reindex(columns=resources.resource.unique())
        for stage in stages
    ]
    # A series that passes the rating shows that the rating is no cap.
    peak = pd.concat([frame.max() for frame in frames], axis=1).max(axis=1)
    resources["capacity_mw"] = np.maximum(resources.capacity_mw, resources.resource.map(peak))
    return resources, frames[0], frames[1] if len(frames) > 1 else None


def _steady_loads(source: Source, with_series: list[str]) -> dict[str, float]:
    """The load in bus.csv of each area that has no series."""
    if not source.has("bus.csv"):
        return {}
    buses = source.table("bus.csv", [text("Area"), number("MW Load", default=0.0)])
    # A program that holds areas as numbers writes area 1 as 1.0.
    whole = buses.Area.str.replace(r"^(\d+)\.0+$", r"\1", regex=True)
    totals = buses["MW Load"].groupby(whole.where(whole.isin(with_series), buses.Area)).sum()
    steady = {str(area): mw for area, mw in totals.items() if mw and area not in with_series}
    if steady:
        source.problems.note(f"With no series, the load of area {listing(steady)} is constant.")
    return steady
