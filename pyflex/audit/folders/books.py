"""Whether a run's books balance. This is asked of a folder that another release made.

The full audit holds a run to the market rules of this release. These checks hold under any rules.
"""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from pyflex.audit.findings import MW, USD, Checks
from pyflex.results.reader import REPLAY, SCREENED, Results, read_parquet, visible

# A table, its column, and the columns within whose groups that column sums to zero.
_ZERO_SUMS = (
    ("ledger", "usd", ["time", "stage"]),
    ("da_schedule", "mw", ["time"]),
    ("rt_dispatch", "mw", ["time"]),
)
_COST_COLUMNS = ["energy_usd", "no_load_usd", "startup_usd"]


def check_books(check: Checks, results: Results) -> None:
    """Payments sum to zero, supply equals demand, and the summary's costs are the tables' sums."""
    for table, column, keys in _ZERO_SUMS:
        tolerance = USD if column == "usd" else 10 * MW
        for name in (table, REPLAY + table, SCREENED + table):
            for file, rows in _parts(results, name):
                sums = rows.groupby(keys)[column].sum()
                times = sums.index.get_level_values("time")
                scoped = check.within(file.stem)
                scoped.equal(name, f"the sum of {column}", sums, 0, (times,), tolerance)
    for product in results.products:
        _check_costs(check.within(product), results, product)


def _parts(results: Results, name: str) -> Iterator[tuple[Path, pd.DataFrame]]:
    for file in visible(results.path, f"{name}.parquet/*.parquet"):
        yield file, read_parquet([file])


def _check_costs(check: Checks, results: Results, product: str) -> None:
    costs = {"da_cost_usd": _total(results, "da_costs", product, _COST_COLUMNS)}
    if results.has("rt_costs"):
        costs["rt_cost_usd"] = _total(results, "rt_costs", product, _COST_COLUMNS)
        costs["rt_penalty_usd"] = _total(results, "rt_shortfalls", product, ["usd"])
    costs["system_cost_usd"] = sum(costs.values())
    stored = results.summary["products"][product]
    tolerance = 10 * USD * len(results.days)
    for name, usd in costs.items():
        check.equal("summary.json", name, stored[name], usd, tolerance=tolerance)


def _total(results: Results, name: str, product: str, columns: list[str]) -> float:
    days = (results.table(name, product, day, columns) for day in results.days.day)
    return sum(float(rows.to_numpy().sum()) for rows in days)
