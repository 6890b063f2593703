"""Paired estimates other than a plain difference of means: of statistics, shares and rare costs."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from pyflex.statistics.sample import Estimate, Sample
from pyflex.statistics.two_phase import combined, paired
from pyflex.statistics.verdict import Pair

Statistic = Callable[[pd.Series], float]  # a smooth function of some columns' means


def difference_of_statistic(
    sample: Sample, statistic: Statistic, first: pd.DataFrame, second: pd.DataFrame, rare: bool
) -> Estimate:
    """The statistic of the `first` columns less that of the `second`, on the same observations.

    The statistic sees both under the names of the second.
    """
    names = second.columns
    both = pd.DataFrame(np.hstack([first.to_numpy(float), second.to_numpy(float)]))

    def difference(means: pd.Series) -> float:
        of_first = means.iloc[: len(names)].set_axis(names)
        of_second = means.iloc[len(names) :].set_axis(names)
        return statistic(of_first) - statistic(of_second)

    return sample.of(difference, both, rare)


def percent_of_saving(
    rows: pd.DataFrame, baseline: str, product: str, best: str, day_ahead_only: pd.DataFrame | None
) -> Estimate:
    """What a product saves against the baseline, in percent of what the `best` one saves.

    This is a ratio estimator. Its error is that of the residual, over the denominator.
    """

    def saving_beyond(share: float) -> Estimate:
        weights = {baseline: 1 - share, best: share}
        weights[product] = weights.get(product, 0.0) - 1
        return combined(rows, weights, "system_cost_usd", day_ahead_only)

    saving = saving_beyond(0.0).value
    best_saving = saving - saving_beyond(1.0).value
    share = saving / best_saving
    residual = saving_beyond(share)
    return Estimate(100 * share, 100 * residual.error / abs(best_saving), residual.freedom)


def rare_difference(
    estimate: Estimate, rows: pd.DataFrame, pair: Pair, column: str, two_phase: bool
) -> Estimate:
    """A pair's difference in a cost that few days have, with only the interval that they support.

    A `two_phase` estimate has allowed for its heavy tail already.
    """
    sample, differences = paired(rows, rows[column], {pair[0]: 1, pair[1]: -1})
    direct = sample.mean(differences, rare=True)
    if two_phase and not np.isnan(direct.error):
        return estimate
    return Estimate(estimate.value, direct.error, direct.freedom)
