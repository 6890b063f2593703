"""initial_status.csv and storage.csv."""

import pandas as pd

from pyflex.case.problems import listing, refusal
from pyflex.sources.readers.gmlc.generators import NAME, PMAX, left_out
from pyflex.sources.readers.gmlc.source import Source, number, text

EFFICIENCY, PUMP = "Storage Roundtrip Efficiency", "Pump Load MW"
_FULL, _INITIAL = "Max Volume GWh", "Initial Volume GWh"
_STORAGE = [
    *(text(NAME, required=True), text("position", default="head")),
    *(number(_FULL, least=0), number(_INITIAL, least=0)),
]


def initial_state(source: Source, names: pd.Series) -> dict[str, pd.Series]:
    """`initial_hours` and `initial_mw` of the named units, as far as the data set gives them."""
    if not source.has("initial_status.csv") or names.empty:
        return {}
    rows = source.table("initial_status.csv", [number(name) for name in names])
    if not 1 <= len(rows) <= 3:
        cause = f"it has {len(rows)} rows of values"
        raise refusal("initial_status.csv", cause, "give the hours on or off, then the MW")
    if (unknown := rows.iloc[0].isna()).any():
        cause = f"there is no status for {listing(rows.columns[unknown])}"
        source.problems.add("initial_status.csv", cause, "give one for every thermal unit")
    source.problems.columns |= {
        "initial_hours": "(status in initial_status.csv)",
        "initial_mw": "(output in initial_status.csv)",
    }
    lines = zip(("initial_hours", "initial_mw"), rows.to_numpy(), strict=False)
    return {column: pd.Series(values, index=names.index) for column, values in lines}


def storage_units(source: Source, rows: pd.DataFrame) -> pd.DataFrame | None:
    """Power and efficiency from gen.csv, and energy from the head reservoir in storage.csv."""
    problems = source.problems
    if rows.empty or not source.has("storage.csv"):
        left_out(rows, "as there is no storage.csv to give their energy", problems)
        return None
    stores = source.table("storage.csv", _STORAGE)
    heads = stores[stores.position.str.casefold() != "tail"].groupby(NAME)
    full, initial = (rows[NAME].map(1000 * heads[c].sum(min_count=1)) for c in (_FULL, _INITIAL))
    left_out(rows[full.isna()], "as storage.csv does not give their energy", problems)
    if (other := (rows[PUMP] > 0) & (rows[PUMP] != rows[PMAX])).any():
        problems.note(f"These charge at {PMAX}, not at {PUMP}: {listing(rows[NAME][other])}.")
    efficiency = rows[EFFICIENCY].where(rows[EFFICIENCY] > 0)
    if (unknown := efficiency.isna() & full.notna()).any():
        problems.note(f"With no {EFFICIENCY}, these get 85%: {listing(rows[NAME][unknown])}.")
    storage = pd.DataFrame(
        {
            "unit": rows[NAME],
            "power_mw": rows[PMAX],
            "energy_mwh": full,
            "round_trip_efficiency": efficiency.where(efficiency <= 1, efficiency / 100),
            "initial_mwh": initial,
        }
    )
    return storage[full.notna()]
