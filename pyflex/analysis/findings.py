"""Our findings beside those of Spyrou et al. (arXiv:2410.21706), whether or not they agree."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pyflex.analysis import cash_flows, flexibility, inputs, slopes
from pyflex.analysis.burdens import variance
from pyflex.analysis.difference import comparisons, weekly_difference
from pyflex.analysis.digest import Pair, has_real_time
from pyflex.analysis.expected import cost_difference, expected_cost
from pyflex.analysis.observed import TOLERANCE, Statistic, contrast, estimate, has_spread, observed
from pyflex.analysis.period import is_annual, period_days
from pyflex.analysis.ties import ENDS
from pyflex.results.reader import Results
from pyflex.statistics import weighted
from pyflex.statistics.verdict import EQUIVALENT
from pyflex.study.totals.exposures import MOMENTS

PAIR, MATCHED = ("ir", "fo"), ("ir_matched", "fo")
# The paper calls net load low under 20 GW, with 69 GW of units. Other fleets are scaled to that.
LOW_NET_LOAD_SHARE = 20 / 69
COSTS = ("system_cost", "da_cost", "rt_cost", "rt_penalty")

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


def _mean(column: str, sign: float = 1.0) -> tuple[Statistic, list[str]]:
    return lambda means: sign * means[column], [column]


def _ratio(top: str, bottom: str, times: float = 1.0) -> tuple[Statistic, list[str]]:
    return lambda means: times * means[top] / means[bottom], [top, bottom]


def _std(column: str, relative: bool = False) -> tuple[Statistic, list[str]]:
    spread, columns = variance(column)

    def statistic(means: pd.Series) -> float:
        size = 1.0 if not relative else means[column] if means[column] > 0 else np.nan
        return np.sqrt(max(spread(means), 0.0)) / size

    return statistic, columns


def _recovered(means: pd.Series) -> float:
    paid = means.sellers_da_usd + means.flex_rent_usd
    return 100 * (1 + means.operator_balance_usd / paid) if abs(paid) > 0.005 else np.nan


def _slope(m: pd.Series) -> float:
    spread = m.up_count * m.up_xx - m.up_x**2
    return (
        (m.up_count * m.up_xy - m.up_x * m.up_y) / spread if spread > 1e-9 * m.up_x**2 else np.nan
    )


# Each finding as a function of some columns' means over the observations.
STATISTICS = {
    **{name: _mean(f"{name}_usd") for name in COSTS},
    "recovered": (
        _recovered,
        ["operator_balance_usd", "sellers_da_usd", "flex_rent_usd", "rt_cost_usd"],
    ),
    "sellers_da": _mean("sellers_da_flex_up_usd"),
    "revenue_mean": _mean("sellers_revenue_usd"),
    "revenue_variation": _std("sellers_revenue_usd", relative=True),
    "margin_mean": _mean("sellers_margin_usd"),
    "margin_std": _std("sellers_margin_usd"),
    "payment_mean": _mean("buyers_payment_usd"),
    "payment_std": _std("buyers_payment_usd"),
    "da_energy": _mean("buyers_da_energy_usd", -1.0),
    "slope_up": (_slope, MOMENTS),
    "up_price": _ratio("up_prices", "up_price_hours"),
    "slow_share": _ratio("up_slow_mwh", "up_mwh", 100),
    "strike_up": _ratio("up_strikes", "up_mwh"),
    "strike_down": _ratio("down_strikes", "down_mwh"),
    "above_median": _ratio("hours_above", "uncertain_hours", 100),
}


def _higher(results: Results, pair: Pair, key: str) -> tuple[float, str]:
    """Half the interval of IR less FO, and which is higher beyond it; "" where neither is."""
    if key in COSTS:
        apart = cost_difference(results, pair, f"{key}_usd")
    else:
        apart = contrast(results, pair, *STATISTICS[key])
    rows = observed(results)
    best, margin = next(iter(comparisons(results, pair).values())), apart.margin()
    if key == "system_cost":
        margin = best.difference.margin()
        return margin, {pair[0]: "fo", pair[1]: "ir", EQUIVALENT: "neither"}.get(best.verdict(), "")
    if not abs(apart.value) > margin + best.gap * (key == "da_cost") + 1e-6:
        return margin, ""
    if all(f"{column}@{ENDS[0]}" in rows for column in STATISTICS[key][1]):
        ends = [contrast(results, pair, *STATISTICS[key], rule) for rule in ENDS]
        if not all(np.sign(apart.value) * end.value > end.margin() for end in ends):
            return margin, "ties"
    return margin, "ir" if apart.value > 0 else "fo"


def _value(results: Results, product: str, key: str) -> float:
    if product not in results.products:
        return np.nan
    if key in COSTS:
        return expected_cost(results, product, f"{key}_usd")
    return estimate(results, product, *STATISTICS[key]).value


def findings(results: Results, pair: Pair = PAIR) -> pd.DataFrame:
    """The paper's comparisons of IR and FO, ours, and whether the same product comes out higher."""
    rows, known = [], observed(results)
    for key, (finding, unit, paper_ir, paper_fo, paper_higher) in PAPER.items():
        columns = STATISTICS[key][1]
        spread = any(name.endswith("_squared") for name in columns)
        if not set(columns) <= set(known) or (spread and not has_spread(results)):
            continue
        scale = period_days(results) if key in COSTS else 1.0
        ir, fo = (scale * _value(results, product, key) for product in pair)
        if np.isnan(ir) and np.isnan(fo):
            continue
        margin, higher = (np.nan, "") if np.isnan(ir - fo) else _higher(results, pair, key)
        if key in COSTS:
            finding += ", a year" if is_annual(results) else " (the paper's is for a year)"
        agreement = {paper_higher: "agrees", "": "cannot tell", "ties": "rests on ties"}
        ours = ir, fo, higher.replace("ties", ""), agreement.get(higher, "differs"), scale * margin
        rows.append((finding, unit, paper_ir, paper_fo, paper_higher, *ours))
    columns = ["paper_ir", "paper_fo", "paper_higher", "ir", "fo", "higher", "agreement", "margin"]
    table = pd.DataFrame(rows, columns=["finding", "measured_in", *columns])
    return table.astype({"paper_ir": float, "paper_fo": float})


def matched_findings(results: Results) -> pd.DataFrame:
    """The same with matched IR in IR's place, where it was run beside the paper's."""
    return findings(results, MATCHED) if set(MATCHED) <= set(results.products) else pd.DataFrame()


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
    for fit in slopes.rt_cost_slopes(results).itertuples():
        if (fit.product, fit.direction) in paper:
            name = f"R² of real-time cost on {fit.direction}ward error, {fit.product.upper()}"
            yield name, "ratio", paper[fit.product, fit.direction], fit.r_squared


def _cost_results(results: Results) -> Iterator[Result]:
    buyers = cash_flows.buyer_cash_flows(results).query("statistic == 'mean'").set_index("product")
    more = buyers.loc["ir"].iloc[1:] - buyers.loc["fo"].iloc[1:]
    name = "Buyers' net daily payment for day-ahead energy, FO less IR"
    yield name, "usd", 0.13e6, more.da_energy_usd
    if has_real_time(results):
        name = "The same with their imbalance payment added"
        yield name, "usd", -0.08e6, more.da_energy_usd + more.total_usd
    weeks = weekly_difference(results, PAIR)
    if "out_of_sample_usd" in weeks:
        outside = weeks.out_of_sample_usd.abs() > weeks.gap_band_usd
        name = "Simulated weeks whose out-of-sample difference exceeds the MIP-gap error bound"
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
