"""A whole run of the command line, from Python's start to the report."""

import hashlib
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from benchmarks.work import Bench

COMPARED = ("da_schedule", "da_prices", "flex_awards", "rt_dispatch", "rt_prices", "ledger")


def run(bench: Bench, overrides: list[str]) -> dict[str, Any]:
    out = bench.folder / "run"
    _call(bench, *overrides, f"solver.time_limit_s={bench.time_limit_s}", f"out={out}")
    summary = json.loads((out / "summary.json").read_text())
    bench.stages |= summary["seconds"]
    products = summary["products"].values()
    missed = sum(each.get(f"{stage}_gaps_missed", 0) for each in products for stage in ("da", "rt"))
    return {
        "simulation_s": summary["wall_seconds"],
        "cost_usd": sum(each["system_cost_usd"] for each in products),
        "gap": max(each["da_gap_max"] for each in products),
        "gap_met": not missed,
        "digest": digest(out),
    }


def _call(bench: Bench, *overrides: str) -> None:
    with bench.measured():
        code = subprocess.call([sys.executable, "-m", "pyflex", *overrides])
    if code:
        sys.exit(code)


def digest(out: Path) -> str:
    """Changes with any byte of the schedules, prices, awards and ledger."""
    total = hashlib.sha256()
    for name in COMPARED:
        for part in sorted((out / f"{name}.parquet").rglob("*.parquet")):
            total.update(part.read_bytes())
    return total.hexdigest()
