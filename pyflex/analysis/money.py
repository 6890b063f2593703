"""Costs, settlements and cash flows: the paper's four tables, with prices and shortfalls."""

import pandas as pd

from pyflex.analysis import weighted
from pyflex.analysis.digest import digest, flexible_products, has_network, has_real_time, stages
from pyflex.analysis.inputs import actual_net_load, forecast, weights_at
from pyflex.analysis.period import period_factor
from pyflex.products import PRODUCTS
from pyflex.results.reader import Results

COSTS = ["da_cost_usd", "rt_cost_usd", "rt_penalty_usd", "system_cost_usd"]


def totals(results: Results) -> pd.DataFrame:
    """By product: each daily amount of money, summed over the period."""
    days = digest(results).days
    amounts = days.filter(like="_usd").mul(days.weight * period_factor(results), axis=0)
    return amounts.groupby(days["product"], sort=False).sum()


def costs(results: Results) -> pd.DataFrame:
    """System cost and its parts, with the day-ahead gap that was proven."""
    total = totals(results)
    worst = digest(results).days.groupby("product").da_gap.max()
    table = total.filter(items=[*COSTS, "da_gap_usd"])
    return table.assign(da_gap_max_pct=100 * worst).reset_index()


def settlements(results: Results) -> pd.DataFrame:
    """What each party received for the product alone, and the share the operator recovered."""
    total = totals(results).loc[flexible_products(results)]

    def received(party: str, stage: str) -> pd.Series:
        return total[f"{party}_{stage}_flex_up_usd"] + total[f"{party}_{stage}_flex_down_usd"]

    sides = [(party, stage) for stage in stages(results) for party in ("sellers", "buyers")]
    table = pd.DataFrame({f"{stage}_{party}_usd": received(party, stage) for party, stage in sides})
    # Where the operator buys, what wind and solar receive day-ahead they receive as sellers.
    sold = received("renewables", "da") * [PRODUCTS[key].operator_buys for key in table.index]
    table["da_sellers_usd"] += sold
    table["da_buyers_usd"] -= sold
    table["operator_usd"] = received("operator", "da") + received("operator", "rt")
    if has_network(results):
        table["flex_rent_usd"] = total.flex_rent_usd
    if has_real_time(results):
        cost = table.da_sellers_usd + total.flex_rent_usd
        table["recovered_pct"] = 100 * (1 + table.operator_usd / cost.where(cost.abs() > 0.005))
    return table.reset_index()


def daily_cash_flows(results: Results) -> pd.DataFrame:
    """Each day's cash flows from imbalances, with all sellers and all buyers as one account."""
    days = digest(results).days
    table = days[["product", "day", "weight"]].copy()
    for party in ("sellers", "buyers"):
        flows = {"da_up": "da_flex_up", "da_down": "da_flex_down"}
        if has_real_time(results):
            flows |= {"rt_energy": "rt_energy", "rt_up": "rt_flex_up", "rt_down": "rt_flex_down"}
        for name, flow in flows.items():
            table[f"{party}_{name}_usd"] = days[f"{party}_{flow}_usd"]
        table[f"{party}_total_usd"] = table.filter(like=f"{party}_").sum(axis=1)
    if has_real_time(results):
        table["sellers_margin_usd"] = table.sellers_total_usd - days.sellers_rt_cost_usd
    table["buyers_da_energy_usd"] = days.buyers_da_energy_usd
    return table


def _daily_statistics(results: Results, party: str) -> pd.DataFrame:
    flows = daily_cash_flows(results)
    statistics = {"mean": weighted.mean} | ({"std": weighted.std} if len(results.days) > 1 else {})
    rows = [
        {"product": product, "statistic": name}
        | {
            column.removeprefix(f"{party}_"): statistic(days[column], days.weight)
            for column in days.filter(like=f"{party}_")
        }
        for name, statistic in statistics.items()
        for product, days in flows.groupby("product", sort=False)
    ]
    return pd.DataFrame(rows)


def seller_cash_flows(results: Results) -> pd.DataFrame:
    """The mean and standard deviation of units' and storage's daily flexibility cash flows."""
    if not flexible_products(results) and not has_real_time(results):
        return pd.DataFrame()
    return _daily_statistics(results, "sellers")


def buyer_cash_flows(results: Results) -> pd.DataFrame:
    """The same for load, wind and solar, with their net day-ahead energy payment beside it."""
    return _daily_statistics(results, "buyers")


def prices(results: Results) -> pd.DataFrame:
    """Mean prices of energy, and the mean volume and day-ahead payment a MW of flexibility."""
    run, total, rows = digest(results), totals(results), []
    for product, hours in run.hours.groupby("product", sort=False):
        row = {
            "product": product,
            "da_energy_usd_per_mwh": weighted.mean(hours.energy_price, hours.weight),
        }
        if has_real_time(results):
            intervals = run.intervals[run.intervals["product"] == product]
            row["rt_energy_usd_per_mwh"] = weighted.mean(intervals.energy_price, intervals.weight)
        for direction in ("up", "down") if flexible_products(results) else ():
            volume = hours[f"{direction}_mw"]
            sold = period_factor(results) * (volume * hours.weight).sum()
            paid = total.loc[product, f"sellers_da_flex_{direction}_usd"]
            if PRODUCTS[str(product)].operator_buys:
                paid += total.loc[product, f"renewables_da_flex_{direction}_usd"]
            row[f"{direction}_mw"] = weighted.mean(volume, hours.weight)
            row[f"{direction}_usd_per_mw"] = paid / sold if sold > 0 else 0.0
        rows.append(row)
    return pd.DataFrame(rows)


def shortfalls(results: Results) -> pd.DataFrame:
    """Lost load, surplus, overloads and each requirement that was not met, over the period."""
    frames = []
    for stage in stages(results):
        table = results.table(f"{stage}_shortfalls")
        weights = weights_at(results, table.time) * period_factor(results)
        table = table.assign(stage=stage, mwh=table.mwh * weights, penalty_usd=table.usd * weights)
        frames.append(table.groupby(["product", "stage", "item"])[["mwh", "penalty_usd"]].sum())
    return pd.concat(frames).reset_index()


def rt_cost_against_error(results: Results) -> pd.DataFrame:
    """Each 15 minutes' net load forecast error, and its real-time cost as an hourly rate."""
    if not has_real_time(results):
        return pd.DataFrame()
    table = digest(results).intervals
    table = table[[not PRODUCTS[key].knows_actuals for key in table["product"]]]
    median = forecast(results).median_mw.reindex(table.time.dt.floor("h")).to_numpy()
    error = actual_net_load(results).reindex(table.time).to_numpy() - median
    if abs(error).max() <= 1e-6:
        return pd.DataFrame()
    return table.assign(error_mw=error)[
        ["product", "time", "weight", "error_mw", "rt_cost_usd_per_h"]
    ]


def rt_cost_slopes(results: Results) -> pd.DataFrame:
    """The regression of real-time cost on error, for upward and downward errors apart."""
    return fit_slopes(rt_cost_against_error(results))


def fit_slopes(points: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for direction, sign in (("up", 1), ("down", -1)) if len(points) else ():
        for product, part in points[sign * points.error_mw > 0].groupby("product", sort=False):
            fit = weighted.line(part.error_mw, part.rt_cost_usd_per_h, part.weight)
            if fit is not None:
                rows.append((product, direction, *fit, len(part)))
    columns = ["slope_usd_per_mwh", "intercept_usd_per_h", "r_squared", "intervals"]
    return pd.DataFrame(rows, columns=["product", "direction", *columns])
