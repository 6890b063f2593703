"""A weight of three must mean the same as three copies."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from pyflex.statistics import weighted


@pytest.mark.parametrize("seed", range(10))
def test_weights_are_frequencies(seed):
    rng = np.random.default_rng(seed)
    x, y = rng.normal(size=(2, 12))
    weights = 1 + rng.multinomial(48, np.full(12, 1 / 12))
    xs, ys = x.repeat(weights), y.repeat(weights)
    assert weighted.mean(x, weights) == approx(xs.mean())
    assert weighted.std(x, weights) == approx(xs.std())
    assert weighted.cvar(x, weights, 0.05) == approx(np.sort(xs)[:3].mean())
    assert weighted.quantile(x, weights, 0.26) == np.sort(xs)[15]
    fit = stats.linregress(xs, ys)
    assert weighted.line(x, y, weights) == approx((fit.slope, fit.intercept, fit.rvalue**2))


def test_no_line_goes_through_one_value_of_x():
    assert weighted.line([2, 2], [1, 5], [1, 1]) is None
