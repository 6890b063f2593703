"""How a pair's interval would narrow with more days and draws, as the sample so far predicts."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyflex.statistics.sample import Floats, variance_terms
from pyflex.statistics.two_phase import paired
from pyflex.statistics.verdict import Pair

STANDARD_ERRORS = 2.0  # in half an interval


class Sizes(NamedTuple):
    """By stratum: the days that are cleared, those with real time, and the draws of each."""

    cleared: ArrayLike
    replayed: ArrayLike
    draws: ArrayLike


@dataclass(frozen=True)
class VarianceModel:
    """The variances of a pair's daily difference in cost, by stratum.

    Attributes:
        population: the days in the stratum.
        of_estimate: between days, of the merit-order estimate.
        between: between days, of that estimate's error.
        within: what a day's draws add to that, with as many as `draws`.
        noise: the same as the interval judges it, which errs on the wide side.
    """

    population: Floats
    of_estimate: Floats
    between: Floats
    within: Floats
    noise: Floats
    draws: Floats

    @classmethod
    def fit(
        cls, cleared: pd.DataFrame, replayed: pd.DataFrame, pair: Pair, draws: ArrayLike
    ) -> "VarianceModel":
        """From the rows of the two phases."""
        signs = {pair[0]: 1, pair[1]: -1}
        first_phase, estimates = paired(cleared, cleared.foreseen_usd, signs)
        of_estimate, _ = first_phase.spreads(estimates, heavy_tailed=True)
        error_usd = replayed.system_cost_usd - replayed.foreseen_usd
        second_phase, errors = paired(replayed, error_usd, signs)
        spread, noise = second_phase.spreads(errors)
        # The noise errs on the wide side, and more draws can take no more than there is.
        between = np.maximum(spread - noise, spread / 4)
        within = spread - between
        return cls(first_phase.sizes, of_estimate, between, within, noise, np.asarray(draws, float))

    def margin(self, sizes: Sizes) -> float:
        """Half the interval of a sample of these sizes."""
        shares = self.population / self.population.sum()
        noise_left = self.draws / np.asarray(sizes.draws)
        spread = self.between + self.within * noise_left
        noise = self.noise * noise_left
        no_noise = np.zeros(len(shares))
        first = variance_terms(shares, self.population, sizes.cleared, self.of_estimate, no_noise)
        second = variance_terms(shares, self.population, sizes.replayed, spread, noise)
        return STANDARD_ERRORS * float((first + second).sum()) ** 0.5
