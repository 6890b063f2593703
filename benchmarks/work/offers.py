"""A case folder with hourly offers, written and then loaded."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from benchmarks.work import Bench
from pyflex.sources.load import load_case

BLOCKS = 3


def write(bench: Bench, units: int, days: int) -> dict[str, Any]:
    folder = bench.folder / "case"
    folder.mkdir(exist_ok=True)
    names = np.array([f"unit_{number}" for number in range(units)])
    hours = pd.date_range("2018-01-01", periods=24 * days, freq="h")
    hour, unit, block = np.indices((len(hours), units, BLOCKS), dtype=np.int32).reshape(3, -1)
    rise = np.random.default_rng(0).uniform(0, 5, len(hour))
    tables = {
        "units": {"unit": names, "pmax_mw": np.full(units, 50 * BLOCKS)},
        "resources": {"resource": ["load"], "kind": ["load"]},
        "forecast": {"time": hours.astype(str), "load": np.full(len(hours), 90 * units)},
        "offers": {
            "time": pa.array(hours.astype(str)).take(hour),
            "unit": pa.array(names).take(unit),
            "up_to_mw": 50 * (block + 1),
            "price_usd_per_mwh": (20 + 5 * block + rise).round(2),
        },
    }
    with bench.measured():
        for name, columns in tables.items():
            plain = csv.WriteOptions(quoting_style="none")
            csv.write_csv(pa.table(columns), folder / f"{name}.csv", plain)
    return {}


def load(bench: Bench, written: str) -> dict[str, Any]:
    with bench.measured():
        case = load_case("folder", f"{written}/case")
    return {"rows": len(case.offers)}
