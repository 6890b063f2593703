"""What a candidate costs out of sample, and whether its gain is beyond the MIP gaps."""

import numpy as np
import pandas as pd

from pyflex.results.reader import Results
from pyflex.statistics.gain import Gain, gain, per_day

TOTALS = ["cost_usd", "da_cost_usd", "rt_cost_usd", "da_penalty_usd", "gap_usd", "volume_mwh"]
ROUNDING_USD = 1.0


def daily_totals(results: Results) -> pd.DataFrame:
    """A row for each day of a candidate's run: its `block`, its `weight` and the `TOTALS`."""
    rows = []
    for day in results.days["day"]:
        solves = results.table("da_solves", day=day)
        awards = results.table("flex_awards", day=day, columns=["side", "mw"])
        scenarios = results.table("oos_costs", day=day, columns=["total_usd"])
        rows.append(
            {
                "da_cost_usd": solves["cost_usd"].sum(),
                "rt_cost_usd": scenarios["total_usd"].mean(),
                "da_penalty_usd": solves["penalty_usd"].sum(),
                "gap_usd": max((solves["objective_usd"] - solves["bound_usd"]).sum(), 0.0),
                "volume_mwh": awards.loc[awards["side"] == "buy", "mw"].sum(),
            }
        )
    days = results.days[["block", "weight"]].join(pd.DataFrame(rows))
    return days.assign(cost_usd=days["da_cost_usd"] + days["rt_cost_usd"])


def conclusion(on_choosing: Gain, start: pd.DataFrame, chosen: pd.DataFrame) -> list[str]:
    """What may be claimed, given the held-out days of the starting settings and of the choice."""
    if chosen is start:
        return ["No candidate was cheaper than the starting settings on the choosing days."]
    held_out = gain(start, chosen)
    cost = abs(per_day(start, "cost_usd"))
    share = f" ({abs(held_out.usd) / cost:.2%})" if cost else ""
    weeks = held_out.by_week_usd
    sentences = [
        f"On the held-out days the chosen settings cost {_dollars(abs(held_out.usd))} a day"
        f"{share} {'less' if held_out.usd > 0 else 'more'} than the starting settings.",
        _verdict(held_out),
        f"They are cheaper in {sum(usd > 0 for usd in weeks)} of {len(weeks)} held-out "
        f"{'week' if len(weeks) == 1 else 'weeks'}.",
        f"On the choosing days, which flatter the choice, they save {_dollars(on_choosing.usd)} "
        "a day.",
    ]
    penalty = per_day(chosen, "da_penalty_usd") - per_day(start, "da_penalty_usd")
    if penalty >= ROUNDING_USD:
        sentences.append(
            f"They also add {_dollars(penalty)} a day of day-ahead shortfall penalties, "
            "which these costs leave out."
        )
    return sentences


def _verdict(held_out: Gain) -> str:
    low = held_out.low_usd
    high = held_out.high_usd
    if not np.isfinite([low, high]).all():
        return "A day-ahead solve ended with no proven bound, so no gain is shown."
    bound = f"The proven day-ahead gaps put the saving between {_dollars(low)} and {_dollars(high)}"
    if low >= ROUNDING_USD:
        return f"{bound} a day, so the gain is larger than the gaps can explain."
    if high <= -ROUNDING_USD:
        return f"{bound} a day, so the choice is worse: keep the starting settings."
    return f"{bound} a day, so no gain is shown."


def _dollars(usd: float) -> str:
    return f"{'-' if round(usd) < 0 else ''}${abs(usd):,.0f}"
