"""Our findings beside those of Spyrou et al. (arXiv:2410.21706), whether or not they agree."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pyflex.analysis import flexibility, inputs, money, weighted
from pyflex.analysis.difference import difference, weekly_difference
from pyflex.analysis.digest import has_real_time
from pyflex.analysis.period import is_annual
from pyflex.results.reader import Results

PAIR = ("ir", "fo")
# The paper calls net load low under 20 GW, with 69 GW of units. Other fleets are scaled to that.
LOW_NET_LOAD_SHARE = 20 / 69
# Two volumes or schedules differ if they are apart by this share of the [5, 95] interval.
TOLERANCE = 0.01

# The finding, its unit, the paper's IR and FO, and which the paper found higher.
PAPER = {
    "system_cost": ("System cost", "usd", 8606.4e6, 8627.4e6, "neither"),
    "da_cost": ("Day-ahead cost", "usd", 8152.9e6, 8233.4e6, "fo"),
    "rt_cost": ("Real-time cost", "usd", 446.6e6, 391.5e6, "ir"),
    "rt_penalty": ("Real-time scarcity penalties", "usd", 6.9e6, 2.6e6, "ir"),
    "recovered": ("Share of the product's cost that the operator recovers", "pct", 50, 100, "fo"),
    "sellers_da": ("Sellers' daily payment for upward flexibility", "usd", 0.14e6, 0.42e6, "fo"),
    "revenue_mean": ("Sellers' daily flexibility revenue, mean", "usd", 0.43e6, 0.37e6, "ir"),
    "revenue_variation": ("Its coefficient of variation", "ratio", 3.8, 3.0, "ir"),
    "margin_mean": ("Sellers' daily margin, mean", "usd", 0.18e6, 0.31e6, "fo"),
    "margin_std": ("Sellers' daily margin, standard deviation", "usd", 1.35e6, 0.82e6, "ir"),
    "payment_mean": ("Buyers' daily imbalance payment, mean", "usd", 0.58e6, 0.37e6, "ir"),
    "payment_std": ("Buyers' daily payment, standard deviation", "usd", 2.23e6, 1.11e6, "ir"),
    "da_energy": ("Buyers' net daily payment for day-ahead energy", "usd", None, None, "fo"),
    "slope_up": ("Slope of real-time cost against upward error", "usd_per_mwh", None, None, "ir"),
    "up_price": ("Upward price, mean", "usd_per_mw", None, None, "fo"),
    "slow_share": ("Upward volume from units that are not fast", "pct", 5, 59, "fo"),
    "strike_up": ("Mean strike of upward sellers", "usd_per_mwh", None, None, "ir"),
    "strike_down": ("Mean strike of downward sellers", "usd_per_mwh", None, None, "fo"),
    "above_median": ("Hours with net load scheduled above its median", "pct", 1, 36, "fo"),
}  # fmt: skip


def has_the_papers_pair(results: Results) -> bool:
    return set(PAIR) <= set(results.products)


def _of(table: pd.DataFrame, product: str) -> pd.DataFrame:
    return table[table["product"] == product] if len(table) else table


def _money(results: Results, product: str) -> Iterator[tuple[str, float]]:
    costs = _of(money.costs(results), product).iloc[0]
    flows = _of(money.daily_cash_flows(results), product)
    yield "da_cost", costs.da_cost_usd
    yield "sellers_da", weighted.mean(flows.sellers_da_up_usd, flows.weight)
    yield "da_energy", -weighted.mean(flows.buyers_da_energy_usd, flows.weight)
    if not has_real_time(results):
        return
    for name in ("system_cost", "rt_cost", "rt_penalty"):
        yield name, costs[f"{name}_usd"]
    yield "recovered", _of(money.settlements(results), product).recovered_pct.iloc[0]
    revenue = weighted.mean(flows.sellers_total_usd, flows.weight)
    yield "revenue_mean", revenue
    yield "margin_mean", weighted.mean(flows.sellers_margin_usd, flows.weight)
    yield "payment_mean", -weighted.mean(flows.buyers_total_usd, flows.weight)
    if len(flows) > 1:
        yield "margin_std", weighted.std(flows.sellers_margin_usd, flows.weight)
        yield "payment_std", weighted.std(flows.buyers_total_usd, flows.weight)
        if revenue > 0:
            yield "revenue_variation", weighted.std(flows.sellers_total_usd, flows.weight) / revenue


def _supply(results: Results, product: str) -> Iterator[tuple[str, float]]:
    prices = _of(flexibility.up_price_duration(results), product)
    if len(prices):
        yield "up_price", weighted.mean(prices.price_usd_per_mw, prices.weight)
    for direction in ("up", "down"):
        sold = _of(flexibility.sellers(results, direction), product).dropna(subset="strike")
        if len(sold):
            yield f"strike_{direction}", weighted.mean(sold.strike, sold.mw)
            if direction == "up":
                yield "slow_share", 100 * weighted.mean(sold.kind == "slow", sold.mw)
    hours = flexibility.product_hours(results, product).loc[inputs.uncertain_hours(results).index]
    if len(hours):
        above = hours.scheduled_mw - hours.median_mw > TOLERANCE * hours.width_mw
        yield "above_median", 100 * weighted.mean(above, hours.weight)


def _higher(ir: float, fo: float) -> str:
    if abs(ir - fo) <= 1e-6 * max(1.0, abs(ir), abs(fo)):
        return "neither"
    return "ir" if ir > fo else "fo"


def _resolved(results: Results, key: str, ir_less_fo: float) -> str:
    """Which cost is higher beyond the uncertainties; "" where the run cannot say."""
    row = difference(results, PAIR).iloc[0]
    if key == "da_cost":
        return _higher(ir_less_fo, 0.0) if abs(ir_less_fo) > row.gap_band_usd else ""
    if np.isnan(row.sampling_margin_usd):
        return ""
    return {"ir": "fo", "fo": "ir"}.get(row.verdict, "neither")


def findings(results: Results) -> pd.DataFrame:
    """The paper's comparisons of IR and FO, ours, and whether the same product comes out higher."""
    ours = {
        product: dict([*_money(results, product), *_supply(results, product)])
        for product in PAIR
        if product in results.products
    }
    for slope in money.rt_cost_slopes(results).itertuples():
        if slope.direction == "up" and slope.product in ours:
            ours[slope.product]["slope_up"] = slope.slope_usd_per_mwh
    rows = []
    for key, (finding, unit, paper_ir, paper_fo, paper_higher) in PAPER.items():
        ir, fo = (ours.get(product, {}).get(key, np.nan) for product in PAIR)
        if np.isnan(ir) and np.isnan(fo):
            continue
        higher = "" if np.isnan(ir - fo) else _higher(ir, fo)
        if key in ("system_cost", "da_cost") and higher:
            higher = _resolved(results, key, ir - fo)
        if key in ("system_cost", "da_cost", "rt_cost", "rt_penalty"):
            finding += ", a year" if is_annual(results) else " (the paper's is for a year)"
        agreement = "agrees" if higher == paper_higher else "differs" if higher else "cannot tell"
        rows.append((finding, unit, paper_ir, paper_fo, paper_higher, ir, fo, higher, agreement))
    columns = ["paper_ir", "paper_fo", "paper_higher", "ir", "fo", "higher", "agreement"]
    table = pd.DataFrame(rows, columns=["finding", "measured_in", *columns])
    return table.astype({"paper_ir": float, "paper_fo": float})


Result = tuple[str, str, float | None, float]


def _forecast_results(results: Results) -> Iterator[Result]:
    errors = inputs.forecast_error(results)
    errors = errors.dropna() if len(errors) else errors
    if len(errors):
        mean = weighted.mean(errors.error_pct, errors.weight)
        yield "Net load forecast error, mean", "pct", -0.1, mean
        yield "Net load forecast error, least", "pct", -18, errors.error_pct.min()
        yield "Net load forecast error, greatest", "pct", 21, errors.error_pct.max()
    paper = {("ir", "up"): 0.87, ("ir", "down"): 0.84, ("fo", "up"): 0.82, ("fo", "down"): 0.85}
    for fit in money.rt_cost_slopes(results).itertuples():
        if (fit.product, fit.direction) in paper:
            name = f"R² of real-time cost on {fit.direction}ward error, {fit.product.upper()}"
            yield name, "ratio", paper[fit.product, fit.direction], fit.r_squared


def _cost_results(results: Results) -> Iterator[Result]:
    buyers = money.buyer_cash_flows(results).query("statistic == 'mean'").set_index("product")
    more = buyers.loc["ir"].iloc[1:] - buyers.loc["fo"].iloc[1:]
    name = "Buyers' net daily payment for day-ahead energy, FO less IR"
    yield name, "usd", 0.13e6, more.da_energy_usd
    if has_real_time(results):
        name = "The same with their imbalance payment added"
        yield name, "usd", -0.08e6, more.da_energy_usd + more.total_usd
    weeks = weekly_difference(results, PAIR)
    if "out_of_sample_usd" in weeks:
        outside = weeks.out_of_sample_usd.abs() > weeks.gap_band_usd
        name = "Simulated weeks whose out-of-sample difference is outside the gap band"
        yield name, "pct", 100 * 10 / 12, 100 * outside.mean()
        if outside.any():
            cheaper = 100 * (weeks.out_of_sample_usd[outside] > 0).mean()
            yield "Of those, weeks in which FO is cheaper", "pct", 80, cheaper


def _volume_results(results: Results) -> Iterator[Result]:
    hours = inputs.uncertain_hours(results)
    if hours.empty:
        return
    ir, fo = (flexibility.product_hours(results, p).loc[hours.index] for p in PAIR)
    margin = TOLERANCE * hours.width_mw

    def share(chosen: pd.Series, among: pd.Series | float = 1.0) -> float:
        return 100 * weighted.mean(chosen, hours.weight * among)

    if len(flexibility.slow_units_committed(results, PAIR)):
        more = fo.slow_units_on > ir.slow_units_on
        yield "Hours in which FO commits more slow units than IR", "pct", 90, share(more)
    less = fo.up_mw + fo.down_mw < ir.up_mw + ir.down_mw - margin
    yield "Hours with less FO than IR bought", "pct", 15, share(less)
    limit = LOW_NET_LOAD_SHARE * results.case_table("units").pmax_mw.sum()
    low = hours.median_mw < limit
    name = f"Hours with low net load (median under {limit:,.0f} MW) and less FO than IR"
    yield name, "pct", 13, share(low & less)
    if low.any():
        yield "Share of the low-net-load hours with less FO than IR", "pct", 98, share(less, low)
    if (low & less).any():
        missing_down = (fo.scheduled_mw - hours.low_mw - fo.down_mw).clip(lower=0)
        missing_up = (hours.high_mw - fo.scheduled_mw - fo.up_mw).clip(lower=0)
        for least, paper in ((99, 92), (68, 100)):
            mostly = missing_down > least / 100 * (missing_down + missing_up)
            name = f"Of those, hours in which over {least}% of the missing volume is downward"
            yield name, "pct", paper, share(mostly, low & less)
    higher = fo.scheduled_mw > ir.scheduled_mw + margin
    yield "Hours in which FO needs more downward flexibility than IR", "pct", 35, share(higher)
    volume = hours.weight @ (fo.up_mw + fo.down_mw)
    if volume > 0:
        name = "FO that could be exercised upward and downward at once (the paper: negligible)"
        yield name, "pct", None, 100 * (hours.weight @ fo.opposed_mw) / volume


def text_results(results: Results) -> pd.DataFrame:
    """The single figures that the paper gives only in its text, beside ours."""
    rows = list(_forecast_results(results))
    if has_the_papers_pair(results):
        rows += [*_cost_results(results), *_volume_results(results)]
    table = pd.DataFrame(rows, columns=["result", "measured_in", "paper", "ours"])
    return table.astype({"paper": float, "ours": float})
