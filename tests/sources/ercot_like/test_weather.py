"""The weather year against what was measured on ERCOT's 2018, and the forecast against itself."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pyflex.errors import InputError
from pyflex.sources.ercot_like import generate

DAY = pd.date_range("2018-06-05", periods=24, freq="h")


@pytest.fixture(scope="module", params=[0, 1])
def year(request):
    """Hourly actuals and medians. With no errors, the actual is the median."""
    cases = generate(request.param), generate(request.param, error_scale=0)
    return [case.actuals.resample("h").mean() for case in cases]


@pytest.fixture(scope="module")
def case():
    return generate()


def test_load(year):
    load = year[0].load / 1000
    assert len(load) == 51 * 7 * 24
    assert (load.min(), load.mean(), load.max()) == approx((27.3, 43, 73.3), abs=0.2)
    months = [42, 38, 35, 36, 45, 52, 53, 53, 45, 39, 38, 39]
    assert load.groupby(load.index.month).mean().tolist() == approx(months, abs=0.5)


def test_load_error(year):
    error = year[0].load / year[1].load - 1
    assert error.std() == approx(0.033, abs=0.002)
    assert error.autocorr(1) == approx(0.95, abs=0.01)
    assert (error.autocorr(6), error.autocorr(24)) == approx((0.52, 0.36), abs=0.05)


def test_load_error_is_smaller_at_the_peak(case):
    load = case.forecast.scenarios(case.forecast.hours[24 * 151 : 24 * 243], 40)[:, 0]
    median = np.median(load, axis=0)
    error = load / median - 1
    assert error[:, median > 65_000].std() == approx(0.018, abs=0.003)
    assert error[:, median < 55_000].std() > 0.028


def test_wind(year):
    share = year[0].wind / year[0].wind.max()
    assert (share.mean(), share.std()) == approx((0.40, 0.25), abs=0.015)
    assert share.diff().std() == approx(0.046, abs=0.003)
    hour, month = share.index.hour, share.index.month
    means = [share[when].mean() for when in (hour < 4, hour.isin(range(10, 14)))]
    assert means == approx([0.53, 0.26], abs=0.02)
    assert (share[month == 6].mean(), share[month == 9].mean()) == approx((0.50, 0.25), abs=0.02)


def test_wind_error_shrinks_near_zero_and_full_output(year):
    median = year[1].wind / 26_000
    error = year[0].wind / 26_000 - median
    assert (error.std(), error.autocorr()) == approx((0.04, 0.9), rel=0.03)
    middle = error[median.between(0.4, 0.6)].std()
    assert max(error[median < 0.1].std(), error[median > 0.9].std()) < middle / 2


def test_solar_error_in_daylight(year):
    error = (year[0].solar - year[1].solar) / 2000
    assert error[year[1].solar > 0].std() == approx(0.12, abs=0.005)
    assert (year[0].solar.between_time("21:00", "04:00") == 0).all()


def test_net_load(year):
    gw = (year[0].load - year[0].wind - year[0].solar) / 1000
    assert np.percentile(gw, [5, 50, 95]) == approx([12.9, 30.7, 56.2], abs=2)
    assert 0 < gw.min() < gw.max() < 69


@pytest.mark.slow
def test_the_actual_is_one_more_draw_and_never_a_scenario():
    """Errors persist for days, so one year's ranks stray by 0.03, and eight years' by 0.012."""
    counts = np.zeros((3, 4))
    for case in map(generate, range(8)):
        actual = case.actuals.resample("h").mean().to_numpy().T
        scenarios = case.forecast.scenarios(case.forecast.hours, 3)
        for kind, errors in enumerate((scenarios - actual).transpose(1, 0, 2)):
            errors = errors[:, actual[kind] > 1]
            assert (errors != 0).all()
            counts[kind] += np.bincount((errors < 0).sum(axis=0))
    assert counts / counts.sum(axis=1, keepdims=True) == approx(0.25, abs=0.03)


def test_some_days_are_far_more_uncertain_than_others(case):
    load = case.forecast.scenarios(case.forecast.hours[::24], 300)[:, 0]
    low, high = np.percentile(load.std(axis=0) / load.mean(axis=0), [10, 90])
    assert high > 1.5 * low


def test_a_days_scenarios_depend_on_the_seed_and_the_day_alone(case):
    few = case.forecast.scenarios(DAY, 10)
    assert generate().forecast.scenarios(DAY, 50)[:10] == approx(few)
    overnight = DAY - pd.Timedelta(hours=6)
    assert case.forecast.scenarios(overnight, 10)[:, :, 6:] == approx(few[:, :, :18])
    assert generate(1).forecast.fingerprint() != case.forecast.fingerprint()


def test_one_setting_scales_the_errors(case):
    load, doubled = (c.forecast.scenarios(DAY, 50)[:, 0] for c in (case, generate(error_scale=2)))
    assert doubled.std(axis=0) == approx(2 * load.std(axis=0))


def test_many_buyers_share_the_same_totals_within_their_capacities(case):
    many = generate(buyers=200)
    kinds, capacity = many.resources.kind.to_numpy(), many.resources.capacity_mw.to_numpy()
    member = (kinds[:, None] == case.resources.kind.to_numpy()).astype(float)
    assert member.shape == (200, 3)
    for mw, totals in (
        (many.actuals.to_numpy(), case.actuals.to_numpy()),
        [c.forecast.scenarios(DAY, 20).transpose(0, 2, 1) for c in (many, case)],
    ):
        np.testing.assert_allclose(mw @ member, totals, atol=1e-6)
        assert ((mw >= 0) & (mw <= capacity + 1e-9)).all()


def test_a_day_outside_the_year_is_refused(case):
    with pytest.raises(InputError, match="runs from 2018-01-01 to 2018-12-23"):
        case.forecast.scenarios(DAY + pd.Timedelta(days=365), 5)
