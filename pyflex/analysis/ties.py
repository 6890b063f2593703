"""How far what rests on the awards depends on the rule for ties."""

import pandas as pd

from pyflex.analysis.digest import digest, flexible_products
from pyflex.analysis.inputs import weights_at
from pyflex.analysis.money import totals_as_happened
from pyflex.analysis.period import period_factor
from pyflex.results.reader import Results

ENDS = ("cheapest", "dearest")


def tie_range(results: Results) -> pd.DataFrame:
    """Each product's awards as cleared and, where it has them, under the rules at both ends."""
    days, rows = digest(results).days, []
    if f"up_mwh@{ENDS[0]}" not in days:
        return pd.DataFrame()
    for product in flexible_products(results):
        own = days[days["product"] == product]
        for rule in (ENDS[0], "", ENDS[1]):
            sums = own.filter(regex=f"_(mwh|strikes){'@' * bool(rule)}{rule}$").dropna(axis=1)
            if sums.empty:
                continue
            sums = (own.weight @ sums).rename(lambda name: name.partition("@")[0])
            up, down = (sums[name] or float("nan") for name in ("up_mwh", "down_mwh"))
            row = {"product": product, "rule": rule or "as cleared"}
            row["slow_share_pct"] = 100 * sums.up_slow_mwh / up
            row["strike_up_usd_per_mwh"] = sums.up_strikes / up
            row["strike_down_usd_per_mwh"] = sums.down_strikes / down
            rows.append(row | _out_of_sample(results, product, rule))
    return pd.DataFrame(rows)


def _out_of_sample(results: Results, product: str, rule: str) -> dict[str, float]:
    if not results.has("oos_ties"):
        return {}
    columns = ["time", "total_usd", "total_alt_usd"]
    rows = results.table("oos_ties" if rule else "oos_costs", product)
    means = (rows[rows.rule == rule] if rule else rows)[columns].groupby("time").mean()
    usd = weights_at(results, means.index) @ means * period_factor(results)
    usd += totals_as_happened(results).da_cost_usd[product]
    return {"out_of_sample_usd": usd.total_usd, "out_of_sample_alt_usd": usd.total_alt_usd}
