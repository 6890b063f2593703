"""Risk with its intervals, and the tornado of assumptions."""

import pandas as pd

from pyflex.products.labels import Labels
from pyflex.report import words
from pyflex.report.figures.style import INK, Spec, axis, bars, by_product, categories, figure
from pyflex.statistics.verdict import Pair

_UNSURE, _QUIET = "#7d8ea3", "#cfd5dd"


def imbalance_risk(table: pd.DataFrame, labels: Labels) -> Spec:
    scale, traces = words.money_scale(table[["std_usd", "std_high_usd"]]), []
    for name, colour, rows in by_product(table, labels):
        std, low, high = (rows[f"std{end}_usd"] / scale.usd for end in ("", "_low", "_high"))
        ends = {"symmetric": False, "array": high - std, "arrayminus": std - low, "color": INK}
        traces.append(bars(rows.party, std, name, colour, error_y=ends))
    y = axis(f"Standard deviation ({scale.unit} a day)")
    return figure(traces, categories("Participant", table.party), y, height=340)


def tornado(table: pd.DataFrame, labels: Labels, pair: Pair) -> Spec:
    scale = words.money_scale(table[["varied_usd", "shift_usd"]])
    names = table.assumption + ": " + table.change
    own, traces = (table.varied_usd - table.shift_usd).iloc[0] / scale.usd, []
    for these, name, colour in (
        (table.sure & table.flips, "Flips the verdict", INK),
        (~table.sure, "May flip it", _UNSURE),
        (table.sure & ~table.flips, "Leaves it", _QUIET),
    ):
        if these.any():
            usd, margin = (
                table[c][these] / scale.usd for c in ("shift_usd", "sampling_margin_usd")
            )
            error = {"array": margin, "visible": bool(margin.notna().any()), "color": "#d9661f"}
            traces.append(
                bars(usd, names[these], name, colour, base=own, orientation="h", error_x=error)
            )
    line = {"type": "line", "x0": own, "x1": own, "yref": "paper", "y0": 0, "y1": 1}
    # One wide interval would shrink every bar to nothing, so the bars alone set the range.
    ends = [0.0, own, *(table.varied_usd / scale.usd)]
    room = 0.15 * (max(ends) - min(ends)) or 1.0
    x = axis(f"{labels.less(*pair)} ({scale.unit})", range=[min(ends) - room, max(ends) + room])
    y = categories("Assumption", names, autorange="reversed", dtick=1)
    return figure(traces, x, y, shapes=[line], barmode="overlay", height=130 + 26 * len(table))
