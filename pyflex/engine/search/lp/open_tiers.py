"""A problem without the offers that its guessed prices make needless.

A unit's limits see only its sum over tiers, so it needs only the tiers that pay it best. And two
services that pay the same are one service to it.
"""

from dataclasses import dataclass, replace

import numpy as np

from pyflex.engine.price_taker import margins
from pyflex.engine.problem import ReserveOffers
from pyflex.engine.request import Request
from pyflex.engine.search import thresholds
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Ints

_SAME_USD = 1e-7


@dataclass(frozen=True)
class OpenTiers:
    """`reduced` is `whole` with fewer tiers open to each unit. If none that is closed pays more at
    its prices, then its optimum and its duals are the whole LP's."""

    whole: Request
    reduced: Request

    @property
    def rows(self) -> Ints:
        return np.arange(self.whole.units.shape[0])

    def enlarged(self, solution: Solution) -> "OpenTiers | None":
        """With the tiers that pay more at the prices of this solution, if there are any."""
        had = margins.best_flex_margins(margins.with_guesses(self.reduced, solution))
        every = margins.flex_margins(margins.with_guesses(self.whole, solution))
        on = self.whole.commitment.on_max[..., None]
        able = {"up": on, "down": on, "offline": ~on}
        wanted = {way: able[way] & (every[way] > had[way][..., None] + _SAME_USD) for way in able}
        if not any(tiers.any() for tiers in wanted.values()):
            return None
        wider = {way: getattr(self.reduced.flex_offers, way) | wanted[way] for way in able}
        return replace(self, reduced=self.reduced.edit("flex_offers", **wider))

    def completed(self, solution: Solution) -> Solution:
        return solution


def at_guesses(problem: Request) -> OpenTiers | None:
    """None unless the statuses are fixed, and there are many tiers and guesses at their prices."""
    bounds = problem.commitment
    tiers = problem.tiers
    few = tiers.shape[1] <= thresholds.OPEN_TIERS or not problem.tier_guess.up_price.any()
    if few or (bounds.on_max & ~bounds.on_min).any():
        return None
    return OpenTiers(problem, margins.best_tiers(problem, thresholds.OPEN_TIERS))


def at_prices(priced: Request) -> Request:
    """With the markets charged for and not enforced, and only the offers that its optimum needs."""
    problem = margins.best_tiers(priced.edit("solver_options", priced=True), 1)
    wanted = problem.requirements.wanted & margins.paying_reserves(problem)
    problem = problem.edit("requirements", wanted=wanted)
    terms = np.vstack([margins.award_prices(problem), wanted.T, *vars(problem.services).values()])
    alike = (terms[:, :, None] == terms[:, None]).all(axis=0) & wanted.any(axis=1)
    joins = alike & (np.cumsum(alike, axis=1) == 1)
    offers = (mw @ joins for mw in vars(problem.reserve_offers).values())
    return replace(problem, reserve_offers=ReserveOffers(*offers))
