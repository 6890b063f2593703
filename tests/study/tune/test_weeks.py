import pandas as pd
import pytest

from pyflex.case.build import make_case
from pyflex.errors import InputError
from pyflex.settings import Settings
from pyflex.study.experiments.tune.weeks import split_weeks


def split(hours, study=None, **tune):
    times = pd.date_range("2018-01-01", periods=hours, freq="h")
    case = make_case(
        name="town",
        units=pd.DataFrame({"unit": ["gas"], "pmax_mw": 900.0, "cost_usd_per_mwh": 20.0}),
        resources=pd.DataFrame({"resource": ["load"], "kind": "load"}),
        forecast=pd.DataFrame({"time": times, "load": 100.0 + 100 * (times.day > 21)}),
    )
    return split_weeks(case, Settings(task="tune", study=study or {}, tune=tune))


def days_of_year(plans):
    return [plan.days.day.dt.day_of_year.tolist() for plan in plans.values()]


def test_weeks_are_spread_over_the_data_and_dealt_in_turn():
    plans = split(8 * 168)
    assert days_of_year(plans) == [[8, 9, 36, 37], [22, 23, 50, 51]]
    assert not plans["choose"].notes


def test_unequal_samples_within_the_days_of_the_study():
    study = {"start": "2018-01-11", "days": 28}
    plans = split(8 * 168, study, choose_weeks=3, report_weeks=1, days=1)
    assert days_of_year(plans) == [[11, 18, 32], [25]]


def test_characteristic_weeks_keep_their_weights():
    plans = split(4 * 168, {"weeks": 2}, choose_weeks=1, report_weeks=1, days=1)
    assert [plan.days.weight.tolist() for plan in plans.values()] == [[3], [1]]


def test_short_data_is_split_by_days_and_says_so():
    plans = split(2 * 24 + 5)
    assert days_of_year(plans) == [[1], [2]]
    assert "too short" in plans["choose"].notes[0]


@pytest.mark.parametrize("hours", [1, 47])
def test_with_nothing_to_hold_out_it_is_refused(hours):
    with pytest.raises(InputError, match="at least two whole days"):
        split(hours)
