"""The part of a finished study's days and draws on which its assumptions are varied."""

import pandas as pd

from pyflex.results.reader import Results
from pyflex.study.plan import Block, Plan
from pyflex.study.resolve.design import FIRST_DRAWS


def part_of(results: Results, most_days: int) -> Plan:
    """The first days of each block, or of each stratum if they were drawn; at least one of each."""
    days, replays = results.days, results.settings.study.replays
    if not results.has("study/strata"):
        each = max(most_days // days.block.nunique(), 1)
        blocks = [
            Block(tuple(rows.day[:each]), rows.weight.iloc[0], bool(rows.own_state.all()), replays)
            for _, rows in days.groupby("block")
        ]
        return Plan(tuple(blocks))
    days = days.merge(results.study_table("strata")[["day", "turn"]])
    days = days[days.turn < max(most_days // days.stratum.nunique(), 1)]
    days["weight"] = days.stratum_days / days.groupby("stratum").day.transform("size")
    blocks = [
        Block((day,), weight, own_state, replays or FIRST_DRAWS, True, _gaps(results, day))
        for day, weight, own_state in zip(days.day, days.weight, days.own_state, strict=True)
    ]
    return Plan(tuple(blocks), strata=tuple(zip(days.stratum, days.stratum_days, strict=True)))


def _gaps(results: Results, day: pd.Timestamp) -> tuple[tuple[str, float], ...]:
    solves = results.table("da_solves", day=day)
    return tuple(zip(solves["product"], solves.gap_asked, strict=True))
