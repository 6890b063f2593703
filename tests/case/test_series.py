"""Steps, gaps and negative values in tables over time."""

import numpy as np
import pandas as pd
import pytest

import pyflex
from pyflex.case.build import make_case
from pyflex.errors import InputError
from pyflex.forecast.past_errors import error_scenarios
from pyflex.settings import Study
from pyflex.sources.export import export_case
from pyflex.study.planning.plan import make_plan
from tests.sources.samples import hours, noted, read

DAY = "2019-05-20"
KINDS = {"town": "load", "roofs": "load", "sun": "solar", "tie": "fixed"}


def case_of(frame, actuals=None):
    names = [name for name in frame if name in KINDS]
    return make_case(
        units=pd.DataFrame({"unit": ["A"], "pmax_mw": 500, "cost_usd_per_mwh": 10}),
        resources=pd.DataFrame({"resource": names, "kind": [KINDS[name] for name in names]}),
        forecast=frame,
        actuals=actuals,
    )


def series(freq="h", start=DAY, **columns):
    frame = pd.DataFrame(columns, dtype=float)
    return frame.set_axis(hours(start, len(frame), freq))


@pytest.mark.parametrize(
    ("freq", "mw", "hourly"),
    [
        ("15min", [10, 20, 30, 60, 5, 5, 5, 5, 99], [30, 5]),
        ("40min", [30, 60, 90], [40, 80]),
        ("30s", [10, 30] * 60, [20]),
        ("2h", [10, 20, 30], [10, 10, 20, 20, 30, 30]),
    ],
)
def test_a_forecast_at_any_step_keeps_its_energy(freq, mw, hourly):
    case = case_of(series(freq, town=mw))
    assert case.forecast.frame.town.to_dict() == series(town=hourly).town.to_dict()
    assert noted(case, "minutes apart")


def test_each_percentile_is_mended_and_averaged_alone():
    low = series("30min", town=[10, 20, np.nan, 40], percentile=[5] * 4)
    high = series("30min", town=[110, 140, 150, 170], percentile=[95] * 4)
    assert case_of(pd.concat([low, high])).forecast.frame.town.tolist() == [15, 125, 35, 160]


def test_small_gaps_are_filled():
    frame = series(town=np.arange(10, 70))
    holed = frame.drop(frame.index[[20, 21, 22]])
    holed.iloc[[0, 5]] = np.nan
    case = case_of(holed, actuals=holed)
    assert case.forecast.frame.town.tolist() == [11, *range(11, 70)]
    assert case.actuals.town[::4].tolist() == [11, *range(11, 70)]
    assert noted(case, "filled from their neighbours: town at 2019-05-20 00:00 (row 1) and 4 more")


def test_a_placeholder_is_a_missing_value(tmp_path):
    cells = ["10", "MISSING", "#N/A", "40", "50"]
    rows = "".join(f"{t},{mw},0\n" for t, mw in zip(hours(DAY, 5), cells, strict=True))
    case = read(tmp_path, {"forecast.csv": f"time,town,farm\n{rows}"})
    assert case.forecast.frame.town.tolist() == [10, 20, 30, 40, 50]


@pytest.mark.parametrize(
    ("start", "places", "empty", "dropped"),
    [
        (DAY, range(10, 14), "row 11, column town: the cell is empty", "gap in time"),
        (DAY, range(5, 60, 8), "the cell is empty", "gap in time"),
        ("2019-03-10", [2], "set system.timezone", "set system.timezone"),
        ("2019-03-31", [2], "set system.timezone", "set system.timezone"),
    ],
)
def test_large_gaps_and_the_skipped_hour_are_refused(start, places, empty, dropped):
    frame = series(start=start, town=np.full(60, 50))
    with pytest.raises(InputError, match=dropped):
        case_of(frame.drop(frame.index[list(places)]))
    frame.iloc[list(places)] = np.nan
    with pytest.raises(InputError, match=empty):
        case_of(frame)


def test_negative_values_by_kind():
    case = case_of(series(town=[90, 90], roofs=[10, -40], sun=[-3, 60], tie=[-20, 5]))
    assert case.forecast.frame.to_numpy().tolist() == [[90, 10, 0, -20], [90, -40, 60, 5]]
    assert noted(case, "taken as 0: sun (1, down to -3 MW)") and noted(case, "other loads: roofs")


@pytest.mark.parametrize(
    "columns",
    [
        {"sun": [-3.1, 60]},
        {"town": [30, 30], "roofs": [10, -40]},
        {"town": [90, 90], "roofs": [-10, -40]},
        {"town": [5000, 5000], "roofs": [2000, -999]},
    ],
)
def test_large_negative_values_are_refused(columns):
    with pytest.raises(InputError, match=r"column (sun|roofs): -[\d.]+ is out of range"):
        case_of(series(**columns))


@pytest.mark.slow
def test_a_zone_that_exports_offsets_the_others_in_every_market(tmp_path):
    frame = series(town=np.full(48, 100), roofs=np.tile([30] * 18 + [-40] * 6, 2))
    case = case_of(frame, actuals=frame)
    scenarios = error_scenarios(case, case.forecast, case.forecast.hours[:24], 5, 0)
    assert scenarios[0, 1].tolist() == frame.roofs[:24].tolist()
    settings = pyflex.Settings.from_dict(
        {"products": ["none"], "study": {"days": 1}, "executor": {"name": "inline"}}
        | {"out": str(tmp_path)}
    )
    totals = pyflex.run(case, settings).summary["products"]["none"]
    assert totals["da_cost_usd"] == pytest.approx((18 * 130 + 6 * 60) * 10)
    assert totals["system_cost_usd"] == pytest.approx((18 * 130 + 6 * 60) * 10)


def test_a_year_with_no_leap_day(tmp_path):
    frame = series(start="2024-02-28", town=np.repeat([50, 60, 70, 80], 24))
    frame = frame[frame.index.day != 29]
    case = case_of(frame, actuals=frame)
    assert case.actuals.town.tolist() == np.repeat([50, 70, 80], 96).tolist()
    plan = make_plan(case, pyflex.Settings(study=Study(days=3)))
    assert [[day.day for day in block.days] for block in plan.blocks] == [[28], [1, 2]]
    export_case(case, tmp_path)
    assert pyflex.load_case("folder", tmp_path).forecast.frame.equals(case.forecast.frame)
    with pytest.raises(InputError, match="gap in time"):
        case_of(frame.set_axis(frame.index - pd.Timedelta(days=3)))
