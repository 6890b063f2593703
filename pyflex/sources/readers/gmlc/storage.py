"""storage.csv, which has two layouts.

In RTS-GMLC's, a row is the reservoir of a unit in gen.csv. In Prescient's, a row is a store of its
own, and `GEN UID` only names a generator at its bus.
"""

import pandas as pd

from pyflex.case.problems import Problems, listing
from pyflex.sources.readers.gmlc.generators import BUS, NAME, PMAX, TYPE
from pyflex.sources.readers.gmlc.source import Source, number, text

FILE = "storage.csv"
EFFICIENCY, PUMP = "Storage Roundtrip Efficiency", "Pump Load MW"
_STORE, _FULL, _INITIAL = "Storage", "Max Volume GWh", "Initial Volume GWh"
_RATING, _INFLOW = "Rating MVA", "Inflow Limit GWh"
_IN, _OUT, _FLOOR = "Charge Efficiency", "Discharge Efficiency", "Min SoC"
_RAMPS = [f"Max Hourly {a} Ramp {b} MW" for a in ("Charge", "Discharge") for b in ("Up", "Down")]
_IDLE_AT = dict.fromkeys(["Min Charge Rate MW", "Min Discharge Rate MW"], 0)
_IDLE_AT |= {"Charge Cost": 0, "Discharge Cost": 0, "Hourly Retention Rate": 1}
"""What is not modelled, and the value at which that makes no difference."""
_END = "End State of Charge"
_PRESCIENT_ONLY = [_IN, _OUT, _FLOOR, _END, *_RAMPS, *_IDLE_AT]
_COLUMNS = [
    *(text(NAME, required=True), text(_STORE), text("position")),
    *(number(name, least=0) for name in (_FULL, _INITIAL, _RATING, _INFLOW)),
    *(number(name, above=0, most=1) for name in (_IN, _OUT)),
    number(_FLOOR, least=0, most=1),
    *map(number, (_END, *_RAMPS, *_IDLE_AT)),
]


def with_stores(source: Source, generators: pd.DataFrame) -> pd.DataFrame:
    """The rows of gen.csv and one for each of Prescient's stores, with `energy_mwh` and so on."""
    if not source.has(FILE):
        return generators.assign(energy_mwh=float("nan"), initial_mwh=float("nan"))
    problems, rows = source.problems, source.table(FILE, _COLUMNS)
    over = "it starts with {0[Initial Volume GWh]:g} GWh but holds {0[Max Volume GWh]:g}".format
    problems.rows(FILE, rows, rows[_INITIAL] > rows[_FULL], _INITIAL, over, "lower it")
    role = rows[NAME].map(generators.set_index(NAME).role)
    heads = rows[(role == "storage") & (rows.position.str.casefold() != "tail")]
    sums = 1000 * heads.groupby(NAME)[[_FULL, _INITIAL]].sum(min_count=1)
    stated = heads[heads[[_IN, _OUT]].notna().any(axis=1)].fillna({_IN: 1.0, _OUT: 1.0})
    both_ways = generators[NAME].map((stated[_IN] * stated[_OUT]).groupby(stated[NAME]).first())
    generators = generators.assign(
        energy_mwh=generators[NAME].map(sums[_FULL]),
        initial_mwh=generators[NAME].map(sums[_INITIAL]),
        **{EFFICIENCY: generators[EFFICIENCY].where(generators[EFFICIENCY] > 0, both_ways)},
    )
    _note_unmodelled(heads, problems)

    rows, role = rows[role != "storage"], role[role != "storage"]
    rows[_STORE] = rows[_STORE].fillna(rows[NAME])
    own = rows[_PRESCIENT_ONLY].notna().any(axis=1)
    own |= rows.position.isna() & role.isin(["thermal", "wind", "solar", "sync_cond"])
    sized = (rows[_FULL] > 0) & (rows[_RATING] > 0)
    if not own.all():
        names = listing(rows[_STORE][~own], 30)
        problems.note(f"Left out of {FILE}, as reservoirs of units that are not storage: {names}.")
    unsized = rows[own & ~sized & (rows[_FULL] != 0) & (rows[_RATING] != 0)]
    for row, store in unsized[_STORE].items():
        cause = f"the store {store} has no {_FULL} or no {_RATING}"
        problems.unread(store, FILE, cause, "give both", int(str(row)))
    if not (own & sized).any():
        return generators
    problems.labels["storage"] = f"gen.csv or {FILE}"
    stores = _stores(rows[own & sized], generators[NAME], problems)
    stores[BUS] = rows[NAME].map(generators.set_index(NAME)[BUS])
    return pd.concat([generators, stores.set_axis(-stores.index)])


def _stores(rows: pd.DataFrame, taken: pd.Series, problems: Problems) -> pd.DataFrame:
    """All our losses fall on charging, so energy is counted as what a store can deliver."""
    _note_unmodelled(rows, problems)
    if (other := ~((1000 * rows[_INFLOW] - rows[_RATING]).abs() < 1e-6)).any():
        names = listing(rows[_STORE][other])
        problems.note(f"These charge at {_RATING}, not at {_INFLOW}: {names}.")
    rows = rows.fillna({_IN: 1.0, _OUT: 1.0, _FLOOR: 0.0, _INITIAL: 0.0})
    floor = rows[_FLOOR] * rows[_FULL]
    return pd.DataFrame(
        {
            NAME: rows[_STORE].mask(rows[_STORE].isin(taken), rows[_STORE] + " (storage)"),
            TYPE: "STORAGE",
            "Category": "Storage",
            "role": "storage",
            PMAX: rows[_RATING],
            EFFICIENCY: rows[_IN] * rows[_OUT],
            "energy_mwh": 1000 * (rows[_FULL] - floor) * rows[_OUT],
            "initial_mwh": 1000 * (rows[_INITIAL] - floor).clip(lower=0) * rows[_OUT],
        }
    )


def _note_unmodelled(rows: pd.DataFrame, problems: Problems) -> None:
    matters = {name: rows[name].notna() & (rows[name] != idle) for name, idle in _IDLE_AT.items()}
    matters |= {name: rows[name] < rows[_RATING] for name in _RAMPS} | {_END: rows[_END].notna()}
    for column, stores in matters.items():
        if stores.any():
            names = listing(rows[_STORE].fillna(rows[NAME])[stores])
            problems.note(f"Left out: the {column} of {names}.")


def storage_units(rows: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """The `storage` table, from those rows of `with_stores` that are storage."""
    for name in rows[NAME][rows.energy_mwh.isna()]:
        problems.unread(name, "gen.csv", f"no {FILE} gives the energy of {name}", "add its row")
    rows = rows[rows.energy_mwh.notna()]
    if (other := (rows[PUMP] > 0) & (rows[PUMP] != rows[PMAX])).any():
        cause = f"a store has one power both ways, so {listing(rows[NAME][other])} would charge at"
        problems.unread(PUMP, "gen.csv", f"{cause} {PMAX}", "make the two equal", column=PUMP)
    efficiency = rows[EFFICIENCY].where(rows[EFFICIENCY] > 0)
    if (unknown := efficiency.isna()).any():
        problems.note(f"With no {EFFICIENCY}, these get 85%: {listing(rows[NAME][unknown])}.")
    return pd.DataFrame(
        {
            "unit": rows[NAME],
            "power_mw": rows[PMAX],
            "energy_mwh": rows.energy_mwh,
            "round_trip_efficiency": efficiency.where(efficiency <= 1, efficiency / 100),
            "initial_mwh": rows.initial_mwh,
        }
    )
