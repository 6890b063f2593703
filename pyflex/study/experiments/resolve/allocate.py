"""The next steps: those that narrow the interval and the solver's band most for their work.

Work is counted by a fixed tariff and never by the clock, so any machine takes the same steps.
"""

from copy import deepcopy

import numpy as np
import pandas as pd

from pyflex.products import products_of
from pyflex.settings import Study
from pyflex.statistics.evidence import best_evidence, less_control_variate
from pyflex.statistics.sample import LEAST_DAYS, Sample
from pyflex.statistics.two_phase import phases
from pyflex.statistics.verdict import UNRESOLVED, Comparison, Pair
from pyflex.study.experiments.resolve.design import Design, Step
from pyflex.study.planning.pairs import headline_pairs
from pyflex.study.totals.observations import comparison_of

# To stop before the budget, a verdict must hold at this level. Looking again and again then adds
# little to the chance that the 95% interval misses (the rule of Haybittle and Peto).
STOPPING_LEVEL = 0.998
WARM_UP, CLEARING = 0.2, 0.8  # in days of real time
TIGHTER = 2.0  # a clearing to a share of the first gap takes this over that share
WHOLE_DAYS, PILOT_DAYS = 2, 3  # of each stratum, for an interval; and with its replayed ones
REPLAYED_A_DAY = 6  # screened days that are replayed, for each whole day that the yardsticks get
GROWTH = 0.2  # of the work so far, in one round
AIM = 0.97  # of study.precision, so that the last round seldom just misses it
MOST_DRAWS = 32
LEAST_GAP = 1e-5
TIMES_ERROR = 2.0  # the interval's half, in standard errors


def next_steps(
    design: Design, rows: pd.DataFrame, screened: pd.DataFrame, work: float
) -> list[Step] | None:
    """A round, given the observations and the work so far. None once all is settled."""
    settings, pairs = design.settings, headline_pairs(design.settings)
    if steps := _pilot(design):
        return steps
    wanted = {
        pair: _wanted(comparison_of(rows, pair, settings, screened), settings.study)
        for pair in pairs
    }
    widths = [
        _Width(design, rows, screened, p, usd) for p, usd in wanted.items() if any(usd.values())
    ]
    return _round(design, widths, work) if widths else None


def _wanted(found: Comparison, study: Study) -> dict[str, float]:
    """The dollars a day by which the interval's half and the band are still to be narrowed."""
    if found.verdict(STOPPING_LEVEL) == UNRESOLVED:
        return {"interval": np.inf, "band": np.inf}
    most = np.inf if study.precision is None else study.precision * abs(found.cost)
    widths = {"interval": found.difference.margin(), "band": found.gap}
    return {part: usd - AIM * most if usd > most else 0.0 for part, usd in widths.items()}


def _pilot(design: Design) -> list[Step]:
    """A day of each stratum. Then every day of the most stressed strata, simulated or screened,
    since a few of them say little of the rest. The other strata's second days, without which there
    is no interval, come only after that."""
    least = np.minimum(max(WHOLE_DAYS, -(-LEAST_DAYS // len(design.days))), design.sizes)
    strata, wanting = np.arange(len(least)), np.maximum(least - design.days, 0)
    # The first round must hold nothing else, as no budget cuts it short.
    stressed = design.stressed & any(design.days)
    unseen = np.maximum(design.sizes - wanting - design.days - design.screened, 0)
    clear = _screen if design.screens else _day
    steps = [clear(design, int(h)) for h in strata.repeat(unseen * stressed)]
    steps += [_day(design, int(h)) for h in strata.repeat(wanting * stressed)]
    few = np.add(design.days, design.replayed) < np.minimum(PILOT_DAYS, design.sizes)
    return (
        steps
        or [_day(design, int(h)) for h in strata[wanting > 0]]
        or [_more_real_time(design, int(h)) for h in strata[few]]
    )


def _round(design: Design, widths: list["_Width"], work: float) -> list[Step]:
    """Empty, if nothing more can narrow these comparisons."""
    design, steps = deepcopy(design), list[Step]()
    while sum(step.work for step in steps) < GROWTH * work:
        options = [step for width in widths for step in width.options(design)]
        gains = [sum(width.gain(design, step) for width in widths) / step.work for step in options]
        if not options or max(gains) <= 0:
            break
        steps.append(options[int(np.argmax(gains))])
        for width in widths:
            width.wanted[_part(steps[-1])] -= width.gain(design, steps[-1])
        design.take(steps[-1])
    return steps


def _part(step: Step) -> str:
    return "band" if step.kind == "gap" else "interval"


def _replayed(design: Design) -> int:
    return sum(not product.knows_actuals for product in products_of(design.settings).values())


def _day(design: Design, stratum: int) -> Step:
    once = len(design.settings.products) * (WARM_UP + CLEARING + 1)
    return Step("day", stratum, once + _replayed(design) * design.draws[stratum])


def _screen(design: Design, stratum: int) -> Step:
    return Step("screen", stratum, len(design.compared) * (WARM_UP + CLEARING))


def _more_real_time(design: Design, stratum: int) -> Step:
    """Replays of one more screened day, or now and then a whole day."""
    replayed = design.replayed[stratum]
    if not design.screens or replayed >= REPLAYED_A_DAY * design.days[stratum]:
        return _day(design, stratum)
    clearing = _screen(design, stratum).work * (replayed == design.screened[stratum])
    return Step("replay", stratum, clearing + len(design.compared) * design.draws[stratum])


class _Width:
    """How one pair's half interval and band would follow the design.

    The variance of what is foreseen falls with all the days that are cleared, and that of the rest
    with the days and draws that are replayed.
    """

    def __init__(
        self,
        design: Design,
        rows: pd.DataFrame,
        screened: pd.DataFrame,
        pair: Pair,
        wanted: dict[str, float],
    ) -> None:
        self.wanted = wanted
        rows = best_evidence(rows, pair)
        rows = rows if "foreseen_usd" in rows and rows.draw.any() else rows.assign(foreseen_usd=0.0)
        days, rows = phases(rows, less_control_variate(screened))
        days = days.merge(design.strata[["day", "turn"]])
        self.foreseen = _spreads(days, days.foreseen_usd, pair, heavy_tailed=True)[0]
        spread, self.noise = _spreads(rows, rows.system_cost_usd - rows.foreseen_usd, pair)
        # The noise errs on the wide side, and more draws can take no more than there is.
        self.between = np.maximum(spread - self.noise, spread / 4)
        self.within = spread - self.between
        self.draws, self.sizes = (
            np.array(design.draws),
            Sample(days[days["product"] == pair[0]]).sizes,
        )
        days["band"] = days.da_gap_usd * days.weight / sum(design.sizes)
        # Only the looser product's gaps make the band. A solve that ran out of time would again.
        looser = days.groupby("product").band.sum().idxmax()
        days = days[(days["product"] == looser) & (days.da_gaps_missed == 0)]
        self.clearings = {
            (row.stratum, row.turn, row.product): (row.band, row.da_gap_max, row.da_gap_asked)
            for row in days.itertuples()
        }

    def options(self, design: Design) -> list[Step]:
        steps = []
        for stratum, counts in enumerate(zip(*design.counts.values(), strict=True)):
            (days, draws, screened, replayed), size = counts, design.sizes[stratum]
            if days + replayed < size:
                steps.append(_more_real_time(design, stratum))
            if days + screened < size and self.foreseen.any():
                steps.append(_screen(design, stratum))
            if draws < MOST_DRAWS and _replayed(design):
                work = days * _replayed(design) + replayed * len(design.compared)
                steps.append(Step("draw", stratum, work))
        for (stratum, turn, product), (_, proven, asked) in self.clearings.items():
            if design.gap(stratum, turn, product) == asked and proven > LEAST_GAP:
                gap = float(f"{proven / 2:.2g}")
                again = design.draws_of(stratum, turn) + (turn < design.days[stratum])
                work = TIGHTER * design.gap(-1, -1, product) / gap + again
                steps.append(Step("gap", stratum, work, turn, product, gap))
        return steps

    def gain(self, design: Design, step: Step) -> float:
        if self.wanted[_part(step)] <= 0:
            return 0.0
        if step.kind == "gap":
            return self.clearings.get((step.stratum, step.turn, step.product), (0.0,))[0] / 2
        before = np.array(list(design.counts.values()))
        after = before.copy()
        after[list(design.counts).index(step.kind), step.stratum] += 1
        return self._half(before, design.sizes) - self._half(after, design.sizes)

    def _half(self, counts: np.ndarray, most: list[int]) -> float:
        whole, draws, screened, replayed = counts
        days, cleared = whole + replayed, np.minimum(whole + np.maximum(screened, replayed), most)
        taken, fewer = days / self.sizes, self.draws / draws
        rest = (1 - taken) * (self.between + self.within * fewer) + taken * self.noise * fewer
        foreseen = self.foreseen * (1 / cleared - 1 / self.sizes)
        variance = (self.sizes / self.sizes.sum()) ** 2 @ (rest / days + foreseen)
        return TIMES_ERROR * float(variance) ** 0.5


def _spreads(
    rows: pd.DataFrame, usd: pd.Series, pair: Pair, heavy_tailed: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    first, second = (usd[rows["product"] == key].to_numpy(float) for key in pair)
    return Sample(rows[rows["product"] == pair[0]]).spreads(first - second, heavy_tailed)
