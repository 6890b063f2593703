import pandas as pd
import pytest

from pyflex.case.build import make_case
from pyflex.forecast.reach import reach_warnings

DAY = pd.date_range("2022-05-02", periods=24, freq="h", name="time")


def warned(forecast, actuals=None, percentiles=(5, 50, 95), most=200):
    case = make_case(
        units=pd.DataFrame({"unit": ["a"], "pmax_mw": 500, "cost_usd_per_mwh": 9}),
        resources=pd.DataFrame({"resource": ["town"], "kind": "load"}),
        forecast=forecast,
        actuals=actuals,
    )
    return " ".join(reach_warnings(case, DAY, most, percentiles))


def spread(key, levels):
    index = pd.MultiIndex.from_product([DAY, levels], names=["time", key])
    return pd.DataFrame({"town": 100.0 + index.get_level_values(key)}, index)


@pytest.mark.parametrize(
    ("count", "percentiles", "said"),
    [
        (19, (5, 50, 95), "19 scenarios are too few for the 5th and 95th percentiles"),
        (20, (5, 50, 95), ""),
        (20, (0, 30, 98), "the 2nd and 98th percentiles, which need about 50"),
        (4, (25, 75), ""),
        (1, (5, 95), ""),
    ],
)
def test_scenarios(count, percentiles, said):
    text = warned(spread("scenario", range(count)), percentiles=percentiles)
    assert said in text and bool(text) == bool(said)


def test_a_point_forecast_has_a_scenario_for_each_other_day():
    def days(count):
        return pd.DataFrame({"town": 90.0}, pd.date_range(DAY[0], periods=24 * count, freq="h"))

    assert warned(days(4), days(4)).startswith("3 scenarios are too few")
    assert not warned(days(21), days(21))
    assert warned(days(21), days(21), most=8).endswith("Raise study.scenarios.")


def test_quantiles_that_end_short():
    assert "end at the 10th and 90th" in warned(spread("percentile", [10, 50, 90]))
    assert not warned(spread("percentile", [5, 95]))
