"""Which of a run's observations are the evidence for a question, and their control variates.

A row is one product's day in one draw of the weather. Draw 0 is the day as it happened, and the
others are replays. A replay's control variate is stored as `luck_usd`, of which `luck_penalty_usd`
is the part that is penalties.
"""

import pandas as pd


def best_evidence(rows: pd.DataFrame, products: tuple[str, ...]) -> pd.DataFrame:
    """The products' replays less their control variates, or else their days as they happened."""
    rows = rows[rows["product"].isin(products)]
    replays = rows[rows.draw > 0]
    if set(replays["product"]) == set(products):
        return less_control_variate(replays)
    return rows[rows.draw == 0].drop(columns=["rank", "share"], errors="ignore")


def cost_evidence(rows: pd.DataFrame, products: tuple[str, ...]) -> pd.DataFrame:
    """The same for costs, of which perfect foresight has an estimate although it has no replays.

    Its day as it happened, less that day's control variate, stands for each draw of the others.
    """
    rows = rows[rows["product"].isin(products)]
    replays = rows[rows.draw > 0]
    if replays.empty:
        return best_evidence(rows, products)
    not_replayed = rows[~rows["product"].isin(replays["product"])]
    if len(not_replayed):
        draws = replays[["day", "draw", "rank", "share"]].drop_duplicates(["day", "draw"])
        repeated = not_replayed.drop(columns=["draw", "rank", "share"]).merge(draws, on="day")
        replays = pd.concat([replays, repeated])
    return less_control_variate(replays.sort_values(["product", "day", "draw"], ignore_index=True))


def less_control_variate(rows: pd.DataFrame) -> pd.DataFrame:
    """Costs with the same expectation and less variance, where the rows have control variates."""
    if "luck_usd" not in rows or "rt_cost_usd" not in rows:
        return rows
    return rows.assign(
        system_cost_usd=rows.system_cost_usd - rows.luck_usd,
        rt_cost_usd=rows.rt_cost_usd - rows.luck_usd + rows.luck_penalty_usd,
        rt_penalty_usd=rows.rt_penalty_usd - rows.luck_penalty_usd,
    )
