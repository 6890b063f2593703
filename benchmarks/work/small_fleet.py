"""A synthetic case folder of a few large units, whose relaxation is far from any schedule."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.work import Bench

DAYS = 10
# Ranges by technology. Minimums, ramps, no-load and start-up costs are for each MW of Pmax.
KINDS = {
    "steam": ((400, 560), (0.52, 0.65), 0.25, (21, 26), (2.8, 4), (60, 100), (10, 16), (8, 11), 8),
    "cc": ((220, 400), (0.5, 0.63), 0.45, (32, 37), (3.4, 4), (36, 56), (6, 8), (4, 5), 3),
    "ct": ((100, 125), (0.5, 0.63), 2.0, (72, 82), (2.5, 3), (33, 40), (2, 3), (1, 2), 0.5),
}
MIX = ("steam", "cc", "ct", "cc", "steam", "cc", "ct", "steam", "cc", "ct", "steam", "cc")


def write(bench: Bench, units: int) -> dict[str, Any]:
    with bench.measured():
        write_case(bench.folder / "case", units, seed=units)
    return {}


def write_case(folder: Path, units: int, seed: int) -> None:
    rng = np.random.default_rng(seed)
    fleet = pd.DataFrame([_unit(rng, MIX[n % len(MIX)], n) for n in range(units)])
    total = fleet.pmax_mw.sum()
    hours = pd.date_range("2024-06-03", periods=24 * DAYS, freq="h", name="time")
    daily = 0.65 - 0.16 * np.cos(2 * np.pi * (hours.hour.to_numpy() - 4) / 24)
    load = total * daily * np.repeat(rng.uniform(0.94, 1.02, DAYS), 24)
    wind = np.clip(0.42 + _drift(rng, len(hours), 0.12), 0, 1)
    forecast = pd.DataFrame({"town": load, "wind": 0.3 * total * wind}, hours)
    actuals = pd.DataFrame(
        {
            "town": load * (1 + _drift(rng, len(hours), 0.02)),
            "wind": 0.3 * total * np.clip(wind + _drift(rng, len(hours), 0.1), 0, 1),
        },
        hours,
    )
    resources = {"resource": ["town", "wind"], "kind": ["load", "wind"]}
    tables = {
        "case": pd.DataFrame({"key": ["synthetic"], "value": ["yes"]}),
        "units": fleet,
        "resources": pd.DataFrame(resources | {"capacity_mw": [np.nan, np.ceil(0.3 * total)]}),
        "services": pd.DataFrame({"service": ["spin"], "requirement_mw": [round(0.04 * total)]}),
        "forecast": forecast.round().reset_index(),
        "actuals": actuals.round().reset_index(),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)


def _unit(rng: np.random.Generator, kind: str, number: int) -> dict[str, Any]:
    size, least, ramp, cost, no_load, start, up, down, start_time = KINDS[kind]
    pmax = round(rng.uniform(*size))
    return {
        "unit": f"{kind}_{number + 1}",
        "technology": kind,
        "pmin_mw": round(pmax * rng.uniform(*least)),
        "pmax_mw": pmax,
        "ramp_mw_per_h": round(pmax * ramp),
        "cost_usd_per_mwh": round(rng.uniform(*cost), 1),
        "no_load_usd_per_h": round(pmax * rng.uniform(*no_load)),
        "startup_usd": round(pmax * rng.uniform(*start), -2),
        "min_up_h": rng.integers(up[0], up[1] + 1),
        "min_down_h": rng.integers(down[0], down[1] + 1),
        "start_time_h": start_time,
    }


def _drift(rng: np.random.Generator, count: int, spread: float) -> np.ndarray:
    """Noise that lasts some hours, with this standard deviation."""
    weights = 0.85 ** np.arange(24)
    weights *= spread / np.linalg.norm(weights)
    return np.convolve(rng.standard_normal(count + len(weights) - 1), weights, "valid")
