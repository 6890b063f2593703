"""The next steps: those that narrow the interval and the error bound most for their cost."""

from copy import deepcopy
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyflex.settings import Study
from pyflex.statistics.allocation import VarianceModel
from pyflex.statistics.evidence import best_evidence, less_control_variate
from pyflex.statistics.sample import LEAST_DAYS
from pyflex.statistics.two_phase import phases
from pyflex.statistics.verdict import UNRESOLVED, Comparison, Pair
from pyflex.study.experiments.resolve.design import Design, Step
from pyflex.study.experiments.resolve.work import (
    add_draw,
    clear_day,
    more_real_time,
    simulate_day,
    tighten_gap,
)
from pyflex.study.planning.pairs import headline_pairs
from pyflex.study.totals.observations import comparison_of

# To stop before the budget, a verdict must hold at this level. Looking again and again then adds
# little to the chance that the 95% interval misses (the rule of Haybittle and Peto).
STOPPING_LEVEL = 0.998
WHOLE_DAYS = 2  # of each stratum, for an interval
PILOT_DAYS = 3  # of each stratum, with its replayed ones
GROWTH = 0.2  # of the work so far, in one round
AIM = 0.97  # of study.precision, so that the last round seldom just misses it
MOST_DRAWS = 32
LEAST_GAP = 1e-5


def next_steps(
    design: Design, rows: pd.DataFrame, day_ahead_only: pd.DataFrame, work: float
) -> list[Step] | None:
    """A round, given the observations and the work so far. None once all is settled."""
    settings = design.settings
    if steps := _pilot(design):
        return steps
    open_pairs = []
    for pair in headline_pairs(settings):
        wanted = _wanted(comparison_of(rows, pair, settings, day_ahead_only), settings.study)
        if any(wanted.values()):
            open_pairs.append(_OpenPair(design, rows, day_ahead_only, pair, wanted))
    return _round(design, open_pairs, work) if open_pairs else None


def _wanted(found: Comparison, study: Study) -> dict[str, float]:
    """The dollars a day by which half the interval, and the error bound, are still to narrow."""
    if found.verdict(STOPPING_LEVEL) == UNRESOLVED:
        return {"interval": np.inf, "bound": np.inf}
    most = np.inf if study.precision is None else study.precision * abs(found.cost)
    widths = {"interval": found.difference.margin(), "bound": found.gap}
    return {part: usd - AIM * most if usd > most else 0.0 for part, usd in widths.items()}


def _pilot(design: Design) -> list[Step]:
    """The first rounds, which need no observations.

    The first is a day of each stratum. Then every day of the most stressed strata is cleared, since
    a few of them say little of the rest. The other strata's second days, without which there is no
    interval, come only after that.
    """
    strata = np.arange(len(design.sizes))
    least = np.minimum(max(WHOLE_DAYS, np.ceil(LEAST_DAYS / len(strata))), design.sizes).astype(int)
    wanting = np.maximum(least - design.days, 0)
    if any(design.days):  # The first round must hold nothing else, as no budget cuts it short.
        unseen = np.maximum(design.sizes - wanting - design.days - design.day_ahead_only, 0)
        clear = clear_day if design.has_day_ahead_only else simulate_day
        stressed = strata[design.stressed]
        steps = [clear(design, int(h)) for h in stressed.repeat(unseen[stressed])]
        steps += [simulate_day(design, int(h)) for h in stressed.repeat(wanting[stressed])]
        if steps:
            return steps
    if wanting.any():
        return [simulate_day(design, int(h)) for h in strata[wanting > 0]]
    few = np.add(design.days, design.replayed) < np.minimum(PILOT_DAYS, design.sizes)
    return [more_real_time(design, int(h)) for h in strata[few]]


def _round(design: Design, pairs: list["_OpenPair"], work: float) -> list[Step]:
    """Greedily, the steps that gain most for their cost. Empty, if nothing more can be gained."""
    design = deepcopy(design)
    steps: list[Step] = []
    while sum(step.work for step in steps) < GROWTH * work:
        options = list(dict.fromkeys(step for pair in pairs for step in pair.options(design)))
        gains = [sum(pair.gain(design, step) for pair in pairs) / step.work for step in options]
        if not options or max(gains) <= 0:
            break
        best = options[int(np.argmax(gains))]
        for pair in pairs:
            pair.wanted[_narrowed_by(best)] -= pair.gain(design, best)
        design.take(best)
        steps.append(best)
    return steps


def _narrowed_by(step: Step) -> str:
    return "bound" if step.kind == "gap" else "interval"


class _Clearing(NamedTuple):
    """Its part in the error bound, in dollars a day, and its proven and asked MIP gaps."""

    bound_usd: float
    proven: float
    asked: float


class _OpenPair:
    """A pair that is not settled, and what each step would gain for it."""

    def __init__(
        self,
        design: Design,
        rows: pd.DataFrame,
        day_ahead_only: pd.DataFrame,
        pair: Pair,
        wanted: dict[str, float],
    ) -> None:
        self.wanted = wanted
        rows = best_evidence(rows, pair)
        if "foreseen_usd" not in rows or not rows.draw.any():
            rows = rows.assign(foreseen_usd=0.0)
        cleared, replayed = phases(rows, less_control_variate(day_ahead_only))
        self.variance = VarianceModel.fit(cleared, replayed, pair, design.draws)

        cleared = cleared.merge(design.strata[["day", "turn"]])
        cleared["bound_usd"] = cleared.da_gap_usd * cleared.weight / sum(design.sizes)
        # Only the looser product's gaps make the bound. A solve that ran out of time would again.
        looser = cleared.groupby("product").bound_usd.sum().idxmax()
        improvable = cleared[(cleared["product"] == looser) & (cleared.da_gaps_missed == 0)]
        self.clearings = {
            (row.stratum, row.turn, row.product): _Clearing(
                row.bound_usd, row.da_gap_max, row.da_gap_asked
            )
            for row in improvable.itertuples()
        }

    def options(self, design: Design) -> list[Step]:
        steps = []
        for stratum, size in enumerate(design.sizes):
            not_simulated = size - design.days[stratum]
            if design.replayed[stratum] < not_simulated:
                steps.append(more_real_time(design, stratum))
            if design.day_ahead_only[stratum] < not_simulated and self.variance.of_estimate.any():
                steps.append(clear_day(design, stratum))
            if design.draws[stratum] < MOST_DRAWS and design.with_replays:
                steps.append(add_draw(design, stratum))
        for (stratum, turn, product), clearing in self.clearings.items():
            is_up_to_date = design.gap(stratum, turn, product) == clearing.asked
            if is_up_to_date and clearing.proven > LEAST_GAP:
                half = float(f"{clearing.proven / 2:.2g}")
                steps.append(tighten_gap(design, stratum, turn, product, half))
        return steps

    def gain(self, design: Design, step: Step) -> float:
        if self.wanted[_narrowed_by(step)] <= 0:
            return 0.0
        if step.kind == "gap":
            clearing = self.clearings.get((step.stratum, step.turn, step.product))
            return 0.0 if clearing is None else clearing.bound_usd / 2
        before = self.variance.margin(design.sample_sizes())
        return before - self.variance.margin(design.sample_sizes(step))
