"""The closing table: what each product cost, and who paid."""

from pyflex.analysis import money
from pyflex.analysis.period import is_annual
from pyflex.cli.terminal import say, show_table, show_warnings
from pyflex.results.reader import Results

MONEY = ",.0f"

_COSTS = [
    ("Day-ahead cost, $", "da_cost_usd", MONEY),
    ("Real-time cost, $", "rt_cost_usd", MONEY),
    ("  of which reliability commitment, $", "ruc_cost_usd", MONEY),
    ("Real-time penalties, $", "rt_penalty_usd", MONEY),
    ("System cost, $", "system_cost_usd", MONEY),
    ("Out-of-sample real-time cost, $", "out_of_sample_cost_usd", MONEY),
]
_SETTLEMENTS = [
    ("Flexibility sellers receive day-ahead, $", "sellers_da_usd", MONEY),
    ("Flexibility sellers receive in real time, $", "sellers_rt_usd", MONEY),
    ("Flexibility buyers receive day-ahead, $", "buyers_da_usd", MONEY),
    ("Flexibility buyers receive in real time, $", "buyers_rt_usd", MONEY),
    ("Operator's balance from flexibility, $", "operator_balance_usd", MONEY),
]
_OUTCOMES = [
    ("Make-whole need, $", "uplift_usd", MONEY),
    ("Lost opportunity day-ahead, $", "lost_opportunity_usd", MONEY),
    ("Mean day-ahead price, $/MWh", "da_price_mean", ",.2f"),
    ("Mean real-time price, $/MWh", "rt_price_mean", ",.2f"),
    ("Unserved in real time, MWh", "rt_lost_load_mwh", ",.1f"),
    ("Curtailed, MWh", "curtailed_mwh", ",.1f"),
]
# These are shown only where a case has what they measure.
_IF_ANY = [
    ("Virtual bids' profit, $", "virtual_profit_usd", MONEY),
    ("CO2, t", "co2_t", ",.0f"),
]
_SOLVES = [
    ("Day-ahead objective, $", "da_objective_usd", MONEY),
    ("Largest proven day-ahead gap", "da_gap_max", ".3%"),
    ("Day-ahead seconds", "da_seconds", ",.1f"),
    ("Real-time seconds", "rt_seconds", ",.1f"),
]


def show_summary(results: Results) -> None:
    """Print the table, then the warnings."""
    summary = results.summary
    products = list(summary["products"].values())
    days = products[0]["days"]
    hours = products[0]["hours"]
    span = f"{days} day(s)" if hours == 24 * days else f"{hours} hour(s)"
    if results.has("study/replays"):
        span += " as they happened"
    system = summary["system"] + (" (synthetic data)" if summary["synthetic"] else "")
    unrun = ("rt_", "ruc_", "system_") if summary["task"] == "clear" else ()
    measured = [row for row in _IF_ANY if any(totals.get(row[1]) for totals in products)]
    table = [
        [
            [label, *(figure(totals[key], form) for totals in products)]
            for label, key, form in rows
            if all(key in totals for totals in products) and not any(part in key for part in unrun)
        ]
        for rows in (_COSTS, _SETTLEMENTS, _OUTCOMES + measured, _SOLVES)
    ]
    if is_annual(results) or results.has("study/replays"):
        table.append([_reported_cost(results)])
    say(f"\n{system}: totals over {span}")
    show_table(["", *summary["products"]], table)
    show_warnings(summary["warnings"])


def _reported_cost(results: Results) -> list[str]:
    """The row of the cost on which the verdict rests, as the report has it."""
    costs = money.costs(results).set_index("product").loc[results.products]
    if "system_cost_usd" in costs:
        label = "System cost"
        usd = costs.system_cost_usd
    else:
        label = "Day-ahead cost"
        usd = costs.da_cost_usd
    if results.has("study/replays"):
        label += " from the replays,"
    if is_annual(results):
        label += " weighted to a year,"
    return [f"{label} $", *(figure(amount, MONEY) for amount in usd)]


def figure(value: float | None, form: str) -> str:
    return "not proven" if value is None else format(value, f"z{form}")
