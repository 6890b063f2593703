"""Rounds of a restricted problem: solve its LP, bound the whole, and round it or widen it."""

import numpy as np

from pyflex.engine.price_taker import margins
from pyflex.engine.request import Request
from pyflex.engine.search import thresholds
from pyflex.engine.search.bounds.lagrangian import Response
from pyflex.engine.search.heuristics import relaxation
from pyflex.engine.search.large import fleet_partition, restricted_problem
from pyflex.engine.search.lp.runner import Runner
from pyflex.engine.search.state import Search
from pyflex.engine.search.thresholds import Pace
from pyflex.engine.tables import Ints


class Rounds:
    """The restricted problem so far, its last LP, and the prices that gave the best bound."""

    def __init__(self, search: Search, first: Request, best: Response) -> None:
        self.search = search
        self.restricted = first
        self.best = best
        self.relaxed: list[relaxation.Part] = []

    def run(self, pace: Pace, split: list[Ints] | Runner) -> None:
        slack_before = np.inf
        for number in range(thresholds.WIDENINGS + 1):
            self.relaxed = fleet_partition.relax(self.search, self.restricted, split)
            this = _Round(self.search, self.relaxed, self.best, pace, number, slack_before)
            for applies, step in _STEPS:
                if applies(this):
                    step(this)
            self.best = this.best
            slack_before = this.slack
            if this.is_last() or self.search.finished:
                return
            self.restricted = restricted_problem.widened(
                self.restricted, this.latest.priced, this.latest.on
            )


class _Round:
    """One solved LP: the steps that can follow it, and the rule for each."""

    def __init__(
        self,
        search: Search,
        relaxed: list[relaxation.Part],
        best: Response,
        pace: Pace,
        number: int,
        slack_before: float,
    ) -> None:
        self.search = search
        self.relaxed = relaxed
        self.pace = pace
        self.number = number
        self.slack_before = slack_before
        self.best_before = self.best = self.latest = best
        runs = [part.run for part in relaxed]
        self.objective = sum(run.objective for run in runs)
        self.allowed = search.allowed_at(*runs)
        self.priced = margins.with_guesses(search.problem, *(run.solution for run in runs))
        self.rounded = self.snug = False
        search.relaxation = runs[0].solution

    @property
    def slack(self) -> float:
        return self.objective - self.search.bound

    def within(self, times_allowed: float) -> bool:
        return self.slack <= times_allowed * self.allowed

    def is_close(self) -> bool:
        close = self.within(thresholds.ROUND_AT_ONCE * self.pace.leeway)
        return close or self.search.seconds_left <= 0

    def has_good_prices(self) -> bool:
        return not self.snug and self.within(self.pace.own_prices_within)

    def is_far(self) -> bool:
        return not self.snug and not self.within(thresholds.ROUND_AFTER_BOUND)

    def is_due(self) -> bool:
        close = self.within(thresholds.ROUND_AFTER_BOUND * self.pace.leeway)
        return not self.rounded and (close or self.is_last())

    def is_last(self) -> bool:
        """Widening has nothing left to gain, gains too slowly, or has had all its turns."""
        closed = self.within(thresholds.NO_SLACK) or self.slack <= 1e-6 * abs(self.objective)
        stalled = self.slack > self.pace.stalled_above * self.slack_before
        return closed or stalled or self.number == thresholds.WIDENINGS

    def round(self) -> None:
        search = self.search
        relaxation.dive(search, self.relaxed, self.pace.dive)
        self.rounded = True
        self.snug = search.finished and search.gap_usd <= thresholds.SNUG_GAP * search.allowed_usd

    def bound_at_its_prices(self) -> None:
        self._bound(self.priced)

    def bound_at_nearer_prices(self) -> None:
        """The bound is concave in prices, and too narrow a restriction has scarcity prices."""
        reach = thresholds.REACH * thresholds.REACH_GROWTH**self.number
        self._bound(margins.toward(self.best_before.priced, self.priced, reach))

    def _bound(self, priced: Request) -> None:
        self.latest = self.search.bound_at(priced)
        self.best = max(self.best, self.latest, key=lambda known: known.bound_usd)


_STEPS = (
    (_Round.is_close, _Round.round),
    (_Round.has_good_prices, _Round.bound_at_its_prices),
    (_Round.is_far, _Round.bound_at_nearer_prices),
    (_Round.is_due, _Round.round),
)
