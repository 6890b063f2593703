"""A forecast that is made from actuals and an `errors` table."""

import numpy as np
import pandas as pd
import pytest

import pyflex
from pyflex.case.fingerprint import case_fingerprint
from pyflex.errors import InputError
from pyflex.sources.export import export_case
from tests.case.small import rows

ERRORS = "resource,sd_share,autocorrelation | town,0.03,0.95 | wind,0.2,0.8 | sun,0.15,"


def weather(days):
    rng = np.random.default_rng(1)
    hours = pd.date_range("2030-01-01", periods=24 * days, freq="h", name="time")

    def fronts():
        return np.convolve(rng.standard_normal(len(hours) + 35), np.ones(36) / 6, "valid")

    clock = hours.hour.to_numpy()
    gusts = fronts()
    series = {
        "town": (500 - 100 * np.cos(clock * np.pi / 12)) * (1 + 0.07 * fronts()),
        "east": 100 / (1 + np.exp(0.4 - gusts)),
        "west": 60 / (1 + np.exp(0.4 - 0.8 * gusts - 0.6 * fronts())),
        "sun": 90 * np.sin((clock - 6) * np.pi / 12).clip(0).round(9) / (1 + np.exp(fronts() - 1)),
        "river": np.full(len(hours), -5.0),
    }
    return pd.DataFrame(series, hours)


def given(days=4, errors=ERRORS):
    return {
        "units": rows("unit,pmax_mw,cost_usd_per_mwh | A,450,20 | B,400,50"),
        "resources": rows(
            "resource,kind,capacity_mw | town,load, | east,wind,100 | west,wind,60 | sun,solar,90 "
            "| river,fixed,"
        ),
        "actuals": weather(days),
        "errors": rows(errors),
    }


@pytest.fixture(scope="module")
def long_run():
    """The actuals by [resource, hour], and 99 scenarios of them."""
    case = pyflex.make_case(**given(500))
    return weather(500).to_numpy().T, case.forecast.scenarios(case.forecast.hours, 99)


@pytest.mark.parametrize(
    "weights", [(1, 0, 0, 0, 0), (0, 1, 0, 0, 0), (0, 0, 0, 1, 0), (1, -1, -1, -1, -1)]
)
@pytest.mark.parametrize("hours", [1, 24])
def test_the_actuals_rank_like_one_more_scenario(long_run, weights, hours):
    actual, drawn = ((weights @ mw).reshape(-1, 12000 // hours, hours).mean(2) for mw in long_run)
    rank = (drawn < actual).sum(axis=0)[np.ptp(drawn, axis=0) > 0]
    histogram = np.histogram(rank, [0, 5, 25, 50, 75, 95, 100])[0] / len(rank)
    # Three standard errors of a quarter of 250 independent days are 0.08. Errors outlast a day.
    assert histogram[1:-1] == pytest.approx([0.2, 0.25, 0.25, 0.2], abs=0.08)
    assert histogram[[0, -1]] == pytest.approx([0.05, 0.05], abs=0.03)


def test_errors_have_the_stated_size_and_persist_across_midnight(long_run):
    actual, drawn = long_run
    usual = np.tile(actual.reshape(5, -1, 24).mean(axis=1), 500)
    forecast = np.median(drawn, axis=0)
    for row, share, autocorrelation in ((0, 0.03, 0.95), (1, 0.2, 0.8)):
        for mw in (actual, drawn[0]):
            error = (mw[row] - forecast[row]) / usual[row]
            assert error.std() == pytest.approx(share, rel=0.1)
            at_midnight = np.corrcoef(error[23:-1:24], error[24::24])[0, 1]
            assert at_midnight == pytest.approx(autocorrelation, abs=0.05)


def test_a_high_forecast_is_not_more_often_too_high(long_run):
    """Noise that is only added to the actuals would give a correlation of -3 / sqrt(7² + 3²)."""
    actual, drawn = long_run
    usual = np.tile(actual[0].reshape(-1, 24).mean(axis=0), 500)
    forecast = np.median(drawn[:, 0], axis=0)
    assert abs(np.corrcoef(forecast / usual, (actual[0] - forecast) / usual)[0, 1]) < 0.39 / 2


def test_scenarios_stay_within_bounds_and_the_night_is_dark(long_run):
    actual, drawn = long_run
    assert drawn[:, :4].min() == 0 and drawn[:, 1:4].max(axis=(0, 2)).tolist() == [100, 60, 90]
    assert not drawn[:, 3, actual[3] == 0].any()
    assert (drawn[:, 4] == -5).all()


def test_a_day_has_the_same_scenarios_whatever_else_is_asked_for():
    forecast = pyflex.make_case(**given()).forecast
    together = forecast.scenarios(forecast.hours[20:80], 30)
    assert np.array_equal(forecast.scenarios(forecast.hours[48:72], 7), together[:7, :, 28:52])


@pytest.mark.slow
def test_every_form_gives_the_same_synthetic_case(tmp_path):
    case = pyflex.make_case(**given(), case={"errors_seed": 4})
    assert case.synthetic and "synthetic" not in case.tables["case"].key.tolist()
    assert case_fingerprint(pyflex.make_case(**case.tables)) == case_fingerprint(case)
    export_case(case, tmp_path / "case", case.forecast.hours[:24])
    again = pyflex.load_case("folder", tmp_path / "case", seed=9)
    assert case_fingerprint(again) == case_fingerprint(case) and again.notes == case.notes

    (tmp_path / "case" / "case.csv").unlink()
    beside = (tmp_path / "case" / "errors.csv").rename(tmp_path / "statistics.csv")
    for seed in (4, 5):
        other = pyflex.load_case("folder", tmp_path / "case", errors=beside, seed=seed)
        assert (case_fingerprint(other) == case_fingerprint(case)) == (seed == 4)


def test_twice_the_solar_has_twice_the_same_errors():
    case = pyflex.make_case(**given())
    hours = case.forecast.hours
    doubled = case.scale("solar", 2).forecast.scenarios(hours, 5)
    assert doubled == pytest.approx(case.forecast.scenarios(hours, 5) * np.c_[[1, 1, 1, 2, 1]])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"errors": rows("resource,sd_share | town,3")}, "row 0, column sd_share: 3 is out of"),
        ({"errors": rows("resource,sd_share | twon,0.1")}, "twon is not in the resources table"),
        ({"errors": rows("resource,sd_share | river,0.1")}, "river is a fixed profile"),
        ({"errors": rows("resource,sd_share | sun,0.1 | Sun,0.2")}, "row 1.*duplicate"),
        ({"actuals": None}, "no actuals to make a forecast from"),
        ({"forecast": weather(4)}, "both forecast and errors"),
    ],
)
def test_bad_statistics_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        pyflex.make_case(**given() | change)
