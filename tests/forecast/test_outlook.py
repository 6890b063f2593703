"""Levels and net-load percentiles from scenarios and from quantiles."""

import numpy as np
import pytest
from pytest import approx

from pyflex.errors import InputError
from pyflex.forecast.distribution import Distribution
from pyflex.forecast.outlook import make_outlook
from tests.forecast.made import DAY, case_of, every_hour

STEPS = np.arange(101.0)


@pytest.fixture(scope="module")
def case():
    """Load is 500 + q at percentile q and wind is 2q. They rise together."""
    forecast = every_hour(scenario=STEPS, town=500 + STEPS, farm=2 * STEPS, dam=30.0)
    return case_of({"town": "load", "farm": "wind", "dam": "fixed"}, forecast)


def test_levels_take_wind_at_q_and_load_at_100_less_q(case):
    outlook = make_outlook(case, DAY, 101, 0)
    assert outlook.levels([5, 95])[:, :, 7].tolist() == [[-595, -505], [10, 190], [30, 30]]
    assert outlook.median()[:, 7].tolist() == [-550, 100, 30]


def test_net_load_percentiles_pair_opposite_ranks_and_its_scenarios_do_not(case):
    outlook = make_outlook(case, DAY, 101, 0)
    assert outlook.net_load([5, 95])[:, 0] == approx([505 - 190 - 30, 595 - 10 - 30])
    assert outlook.net_load_scenarios()[:, 0] == approx(470 - STEPS)


def test_a_kind_is_summed_before_percentiles_are_taken():
    forecast = every_hour(scenario=STEPS, town=500.0, east=STEPS, west=100 - STEPS)
    case = case_of({"east": "wind", "town": "load", "west": "wind"}, forecast)
    levels = make_outlook(case, DAY, 101, 0).levels([5, 95])
    assert levels[[0, 2]] == approx(50)


@pytest.mark.parametrize("scenarios, members", [(1, 3), (2, 2), (40, 5), (1000, 200)])
def test_members_levels_sum_to_the_kinds_and_rise_within_their_own_range(scenarios, members):
    rng = np.random.default_rng(scenarios)
    mw = rng.normal(1, 2, (scenarios, members, 3)).clip(0, rng.uniform(1, 9, (members, 1)))
    mw[:, :, 0] = 0  # solar at night
    percentiles = np.arange(1.0, 100)
    levels = Distribution.of_scenarios(mw).members_at(percentiles)
    expected = np.percentile(mw.sum(axis=1), percentiles, axis=0)
    np.testing.assert_allclose(levels.sum(axis=1), expected, atol=1e-9)
    assert (np.diff(levels, axis=0) >= 0).all()
    assert ((levels >= mw.min(axis=0)) & (levels <= mw.max(axis=0))).all()


def test_quantiles_are_interpolated_and_scenarios_drawn_from_them():
    forecast = every_hour(percentile=[10, 50, 90], town=[80.0, 100.0, 140.0])
    outlook = make_outlook(case_of({"town": "load"}, forecast), DAY, 5000, 0)
    assert outlook.net_load([1, 30, 70, 99])[:, 0] == approx([80, 90, 120, 140])
    drawn = outlook.net_load_scenarios()
    assert np.percentile(drawn, [30, 50, 70]) == approx([90, 100, 120], abs=1.5)
    assert np.corrcoef(drawn[:, 3], drawn[:, 4])[0, 1] == approx(0.9, abs=0.03)


def test_hours_without_a_forecast_are_named(case):
    with pytest.raises(InputError, match="no forecast for 2018-01-02 00:00"):
        make_outlook(case, DAY.shift(3), 10, 0)
