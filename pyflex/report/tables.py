"""A DataFrame as a table to read, and as a CSV file to download."""

import csv
import math
from dataclasses import dataclass

import pandas as pd

from pyflex.products.labels import Labels
from pyflex.report import words
from pyflex.report.words import Scale
from pyflex.sources.export import guard_text

# By the end of a column's name, longest first: its unit and decimals. Dollars are scaled by table.
UNITS = {
    "_usd_per_mwh": ("$/MWh", 2),
    "_usd_per_mw": ("$/MW", 2),
    "_usd_per_h": ("$/h", 0),
    "mwh_per_day": ("MWh a day", 1),
    "mwh": ("MWh", 1),
    "_mw": ("MW", 1),
    "_pct": ("%", 2),
    "_h": ("h", 1),
}
LABELS = {
    "da_cost_usd": "Day-ahead cost",
    "rt_cost_usd": "Real-time cost",
    "rt_penalty_usd": "Real-time penalties",
    "da_gap_usd": "Proven gap",
    "gap_usd": "Proven gap",
    "da_gap_max_pct": "Worst day's gap",
    "da_sellers_usd": "Sellers, day-ahead",
    "da_buyers_usd": "Buyers, day-ahead",
    "rt_sellers_usd": "Sellers, real time",
    "rt_buyers_usd": "Buyers, real time",
    "da_up_usd": "Day-ahead, up",
    "da_down_usd": "Day-ahead, down",
    "rt_up_usd": "Real time, up",
    "rt_down_usd": "Real time, down",
    "rt_energy_usd": "Real-time energy",
    "da_energy_usd": "Day-ahead energy",
    "da_energy_usd_per_mwh": "Day-ahead energy",
    "rt_energy_usd_per_mwh": "Real-time energy",
    "expected_rt_price_usd_per_mwh": "Expected real-time price",
    "up_mw": "Upward volume",
    "down_mw": "Downward volume",
    "up_usd_per_mw": "Upward payment",
    "down_usd_per_mw": "Downward payment",
    "sampling_margin_usd": "Sampling margin\N{NO-BREAK SPACE}±",
    "gap_band_usd": "MIP-gap error bound\N{NO-BREAK SPACE}±",
    "screened": "Day-ahead only",
    "out_of_sample_usd": "Out-of-sample system cost",
    "out_of_sample_alt_usd": "At the other shortfall price",
    "error_pct": "Error as a share",
    "r_squared": "R²",
    "mwh": "Energy",
    "mwh_per_day": "Not covered",
    "usd_per_day": "Amount",
    "std_usd": "Standard deviation",
    "cvar_usd": "Worst 5% (CVaR)",
    "share_pct": "Share of all sold",
    "paper_ir": "Paper: IR",
    "paper_fo": "Paper: FO",
    "paper_higher": "Paper: higher",
    "ir": "Here: IR",
    "fo": "Here: FO",
    "higher": "Here: higher",
    "ours": "Here",
    "year_mean": "Mean of all weeks",
    "weighted_mean": "Mean of the weighted weeks",
    "year_std": "Standard deviation of all weeks",
    "weighted_std": "Of the weighted weeks",
    "sellers_margin_mean_usd": "Sellers' margin, mean",
    "sellers_margin_std_usd": "Sellers' margin, std",
    "buyers_total_mean_usd": "Buyers receive, mean",
    "buyers_total_std_usd": "Buyers receive, std",
    "expected_cost_usd": "Out of sample",
    "margin": "Their difference\N{NO-BREAK SPACE}±",
    "of_perfect_pct": "Of what perfect foresight saves",
    "share_margin_pct": "Its margin\N{NO-BREAK SPACE}±",
    "std_low_usd": "Its interval, from",
    "std_high_usd": "to",
    "varied_usd": "The difference becomes",
    "slow_share_pct": "Upward volume from slow units",
    "strike_up_usd_per_mwh": "Mean strike upward",
    "strike_down_usd_per_mwh": "Mean strike downward",
    "median_spare_mw": "Least spare capacity, median",
    "uplift_usd": "Make-whole need",
    "from_bus": "From",
    "to_bus": "To",
    "shadow_usd_per_mwh": "Shadow price",
    "da_congestion_usd": "Day-ahead",
    "rt_congestion_usd": "Real time",
    "congestion_usd": "Congestion rent",
    "flex_rent_usd": "Rent on flexibility",
    "undelivered_mwh": "Not deliverable",
    "undelivered_pct": "Share of the awards",
    "undelivered_h": "Hours with any",
    "payoff_usd": "Its options paid",
    "basis_usd": "Basis, mean",
    "largest_usd": "Largest day",
    "system_wide_usd": "System-wide",
    "low_usd": "95% interval, from",
    "high_usd": "to",
}
_HIGHER = {"ir": "IR", "fo": "FO", "neither": "Neither", "": words.ABSENT}
# Columns whose values are our own codes. Any other text is the user's, and is shown as typed.
CODES = {
    "stage": words.STAGES,
    "measure": words.MEASURES,
    "feature": words.FEATURES,
    "statistic": {"mean": "Mean", "std": "Std.\N{NO-BREAK SPACE}dev."},
    "sample": {"choose": "Choosing", "report": "Held out"},
    "higher": _HIGHER,
    "paper_higher": _HIGHER,
}
# For a table whose rows each say what they are `measured_in`.
ROW_FORMS = {"pct": "{}%", "ratio": "{}", "usd_per_mwh": "{} $/MWh", "usd_per_mw": "{} $/MW"}


@dataclass(frozen=True)
class Column:
    name: str
    label: str
    unit: str
    numeric: bool
    cells: list[str]


def readable(frame: pd.DataFrame, labels: Labels) -> list[Column]:
    """Each column with a label, a unit, and its values as text."""
    money = [name for name in frame if name.endswith(("_usd", "usd_per_day"))]
    scale = words.money_scale(frame[money])
    return [
        _column(frame, name, labels, scale if name in money else None)
        for name in frame
        if name != "measured_in"
    ]


def _column(frame: pd.DataFrame, name: str, labels: Labels, money: Scale | None) -> Column:
    values = frame[name]
    unit = ""
    ending = next((end for end in (*UNITS, "_usd") if name.endswith(end)), "")
    label = LABELS.get(name, name.removesuffix(ending).replace("_", " ").strip().capitalize())
    if "." in name:
        label = name
    if "difference_usd" in frame:
        label = _pair_labels(frame, labels).get(name, label)
    if pd.api.types.is_datetime64_any_dtype(values):
        return Column(name, label, unit, False, list(values.dt.strftime("%Y-%m-%d")))
    if pd.api.types.is_bool_dtype(values):
        no = "No" if name == "resolved" else ""
        return Column(name, label, unit, False, ["Yes" if value else no for value in values])
    if not pd.api.types.is_numeric_dtype(values):
        codes = _codes(name, labels)
        texts = values.fillna(words.ABSENT)
        return Column(name, label, unit, False, [codes.get(text, text) for text in texts])
    if money:
        unit = money.unit + " a day" * name.endswith("_per_day")
        cells = [words.number(usd / money.usd, money.decimals) for usd in values]
    elif ending:
        unit, decimals = UNITS[ending]
        cells = [words.number(value, decimals) for value in values]
    elif "measured_in" in frame:
        cells = [_measured(*pair) for pair in zip(values, frame.measured_in, strict=True)]
    elif (values == values.round()).all():
        cells = [words.number(value, 0) for value in values]
    else:
        cells = [words.rounded(value) for value in values]
    return Column(name, label, unit, True, cells)


def _codes(column: str, labels: Labels) -> dict[str, str]:
    if column in ("product", "less"):
        return labels.names
    if column == "verdict":
        return words.VERDICTS | {key: f"{labels.subject(key)} is cheaper" for key in labels}
    return CODES.get(column, {})


def _pair_labels(frame: pd.DataFrame, labels: Labels) -> dict[str, str]:
    """Those of a difference. They name the two products, if the table has a column for each."""
    keys = [column.removesuffix("_usd") for column in frame if column.endswith("_usd")]
    pair = [key for key in keys if key in labels]
    if len(pair) != 2:
        return {"difference_usd": "Difference", "difference_pct": "Share of the cost"}
    return {
        **{f"{key}_usd": labels[key].name for key in pair},
        "difference_usd": labels.less(*pair),
        "difference_pct": f"Share of the cost {labels.under(pair[0])}",
    }


def _measured(value: float, unit: str) -> str:
    if math.isnan(value):
        return words.ABSENT
    if unit == "usd":
        if abs(value) < 1e4:
            return words.dollars(value)
        return f"{words.MINUS if value < 0 else ''}${words.rounded(abs(value) / 1e6, 3)}M"
    decimals = 2 if unit != "pct" else 0 if value == round(value) else 1
    return ROW_FORMS[unit].format(words.number(value, decimals))


def markdown(frame: pd.DataFrame, labels: Labels | None = None) -> str:
    """The table as the report shows it, in Markdown."""
    columns = readable(frame, labels or Labels([]))
    heads = [f"{c.label} ({c.unit})" if c.unit else c.label for c in columns]
    rules = ["---:" if c.numeric else "---" for c in columns]
    rows = [heads, rules, *zip(*(c.cells for c in columns), strict=True)]
    return "\n".join("| " + " | ".join(c.replace("|", r"\|") for c in row) + " |" for row in rows)


def as_csv(frame: pd.DataFrame) -> str:
    """Text is quoted, and gets an apostrophe where a spreadsheet would take it for a formula."""
    table = frame.copy()
    for name, values in frame.items():
        if pd.api.types.is_float_dtype(values):
            table[name] = values.round(6) + 0.0
        elif pd.api.types.is_datetime64_any_dtype(values):
            table[name] = values.astype(str)
        elif not pd.api.types.is_numeric_dtype(values):
            table[name] = values.map({text: guard_text(text) for text in values.dropna().unique()})
    table.columns = pd.Index([guard_text(name) for name in frame])
    return table.to_csv(index=False, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
