"""Several runs side by side, in amounts a day so that runs of any length can be read together."""

from collections.abc import Mapping

import pandas as pd

from pyflex.analysis import money
from pyflex.analysis.cash_flows import daily_cash_flows
from pyflex.analysis.difference import daily_costs, difference
from pyflex.analysis.digest import Pair, has_network, pairs
from pyflex.analysis.inputs import weights_at
from pyflex.analysis.network import congestion_rent
from pyflex.analysis.period import period_days
from pyflex.results.reader import Results
from pyflex.statistics import weighted

Runs = Mapping[str, Results]


def _stack(frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(frames, names=["run", None]).reset_index("run").reset_index(drop=True)


def _a_day(results: Results, totals: pd.DataFrame) -> pd.DataFrame:
    days = period_days(results)
    return totals.assign(**(totals.filter(regex="_usd$") / days))


def costs(runs: Runs) -> pd.DataFrame:
    """Each run's mean daily costs, with the out-of-sample system cost where it has one."""
    frames = {}
    for run, results in runs.items():
        table = _a_day(results, money.costs(results))
        if "out_of_sample" in (days := daily_costs(results)):
            table["expected_cost_usd"] = [
                weighted.mean(rows.out_of_sample, rows.weight)
                for _, rows in days.groupby("product", sort=False)
            ]
        frames[run] = table
    return _stack(frames)


def differences(runs: Runs) -> dict[Pair, pd.DataFrame]:
    """For each pair of products, the first less the second a day, in each run that has both."""
    frames: dict[Pair, dict[str, pd.DataFrame]] = {}
    for run, results in runs.items():
        for pair in pairs(results):
            frames.setdefault(pair, {})[run] = _a_day(results, difference(results, pair))
    return {pair: _stack(by_run) for pair, by_run in frames.items()}


def prices(runs: Runs) -> pd.DataFrame:
    return _stack({run: money.prices(results) for run, results in runs.items()})


def cash_flows(runs: Runs) -> pd.DataFrame:
    """The operator's balance, the make-whole need, and sellers' and buyers' daily cash flows."""
    frames = {}
    for run, results in runs.items():
        operator = _a_day(results, money.settlements(results)).set_index("product").operator_usd
        rows = []
        for product, days in daily_cash_flows(results).groupby("product", sort=False):
            uplift = results.table("uplift", str(product))
            row = {
                "product": product,
                "operator_usd": operator.get(product, 0.0),
                "uplift_usd": weights_at(results, uplift.time) @ uplift.usd / days.weight.sum(),
            }
            if has_network(results):
                rents = _a_day(results, congestion_rent(results)).set_index("product")
                row["congestion_usd"] = rents.filter(like="_congestion_").loc[product].sum()
            for name in ("sellers_margin", "buyers_total"):
                if f"{name}_usd" in days:
                    row[f"{name}_mean_usd"] = weighted.mean(days[f"{name}_usd"], days.weight)
                    if len(days) > 1:
                        row[f"{name}_std_usd"] = weighted.std(days[f"{name}_usd"], days.weight)
            rows.append(row)
        frames[run] = pd.DataFrame(rows)
    return _stack(frames)
