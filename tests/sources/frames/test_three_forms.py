"""A case gives the same results from a folder, from a workbook and from DataFrames."""

import numpy as np
import pandas as pd
import pytest

import pyflex
from tests.sources.frames.island import same
from tests.study.small import assert_same_results

HOURS = pd.date_range("2031-03-04", periods=48, freq="h")
BUSES = [1, 2, 3]


def draw_fleet(rng):
    def numbers(low, high, count=4):
        return rng.uniform(low, high, count).round(2)

    units = pd.DataFrame(
        {
            "unit": ["base", "mid", "Łódź 7", "peak"],
            "pmin_mw": numbers(0, 20),
            "pmax_mw": numbers(70, 100),
            "ramp_mw_per_h": np.where(rng.random(4) < 0.5, numbers(40, 90), np.nan),
            "cost_usd_per_mwh": [np.nan, *numbers(20, 80, 3)],
            "fuel": [None, "gas", None, None],
            "heat_rate_mmbtu_per_mwh": [np.nan, *numbers(6, 9, 1), np.nan, np.nan],
            "min_up_h": rng.integers(0, 4, 4),
            "must_run": [True, False, False, bool(rng.integers(2))],
        }
    )
    start = HOURS[rng.integers(2, 20)]
    return {
        "units": units,
        "offers": pd.DataFrame(
            {
                "unit": "base",
                "up_to_mw": [40, units.pmax_mw[0]],
                "price_usd_per_mwh": np.sort(numbers(5, 25, 2)),
            }
        ),
        "startups": pd.DataFrame(
            {"unit": "mid", "after_hours_off": [0, 6], "startup_usd": np.sort(numbers(0, 400, 2))}
        ),
        "fuel_prices": pd.DataFrame({"time": HOURS[[0, 12]], "gas": numbers(2, 5, 2)}),
        "outages": pd.DataFrame(
            {
                "unit": ["Łódź 7"],
                "start": start,
                "end": start + pd.Timedelta(hours=3),
                "available_mw": rng.choice([0, 30]),
                "forced": bool(rng.integers(2)),
            }
        ),
        "storage": pd.DataFrame(
            {"unit": ["pond"], "power_mw": 10, "energy_mwh": numbers(10, 40, 1), "final_mwh": 4}
        ),
        "services": pd.DataFrame({"service": ["spin", "reg_down"], "requirement_mw": [None, 3]}),
        "requirements": pd.DataFrame({"time": HOURS, "spin": numbers(2, 9, len(HOURS))}),
    }


def draw_series(rng, form):
    def around(rows, errors):
        mw = {"town": 150 + 30 * np.sin(rows.time.dt.hour / 4), "farm": 25.0}
        return rows.assign(**{name: (mw[name] + errors(len(rows))).round(2) for name in mw})

    def noise(count):
        return rng.uniform(-10, 10, count)

    rows = pd.DataFrame({"time": HOURS})
    if form == "quantiles":
        rows = rows.merge(pd.DataFrame({"percentile": [5, 50, 95]}), how="cross")
        forecast = around(rows, lambda count: np.sort(noise(count).reshape(-1, 3)).ravel())
    elif form == "scenarios":
        forecast = around(rows.merge(pd.DataFrame({"scenario": range(11)}), how="cross"), noise)
    else:
        forecast = around(rows, noise)
    times = pd.date_range(HOURS[0], "2031-03-05 23:59", freq=rng.choice(["5min", "15min", "h"]))
    actuals = around(pd.DataFrame({"time": times}), noise)
    actuals["peak"] = np.where(times.hour == rng.integers(24), 45, 100)
    return {form: forecast, "actuals": actuals}


def draw_grid(rng, tables):
    lines = {"line": ["a", "b", "c"], "from_bus": BUSES, "to_bus": np.roll(BUSES, 1)}
    lines["reactance_pu"] = rng.uniform(0.1, 0.3, 3).round(3)
    lines["limit_mw"] = rng.integers(50, 90, 3)
    return {
        "units": tables["units"].assign(bus=[1, 2, 3, 3]),
        "storage": tables["storage"].assign(bus=rng.choice(BUSES)),
        "resources": tables["resources"].assign(bus=[None, 1]),
        "buses": pd.DataFrame({"bus": BUSES, "zone": ["west", "west", "east"]}),
        "lines": pd.DataFrame(lines),
        "links": pd.DataFrame({"line": ["dc"], "from_bus": 1, "to_bus": 3, "max_mw": 10}),
        "interfaces": pd.DataFrame({"interface": "cut", "line": ["a", "c"], "max_mw": [70, None]}),
        "shares": pd.DataFrame({"resource": "town", "bus": [2, 3], "share": [0.25, 0.75]}),
    }


def three_forms(seed, folder):
    rng = np.random.default_rng(seed)
    tables = draw_fleet(rng) | draw_series(rng, ("forecast", "quantiles", "scenarios")[seed % 3])
    tables["resources"] = pd.DataFrame({"resource": ["town", "farm"], "kind": ["load", "wind"]})
    tables["case"] = pd.DataFrame({"key": ["name", "synthetic"], "value": ["drawn", "yes"]})
    if seed % 2:
        tables |= draw_grid(rng, tables)
    (folder / "case").mkdir()
    with pd.ExcelWriter(folder / "case.xlsx") as book:
        for name, rows in tables.items():
            rows.to_csv(folder / "case" / f"{name}.csv", index=False)
            rows.to_excel(book, sheet_name=name, index=False)
    files = [pyflex.load_case("folder", folder / name) for name in ("case", "case.xlsx")]
    return [*files, pyflex.make_case(**tables)]


@pytest.mark.parametrize("seed", range(6))
def test_the_three_forms_and_their_tables_are_one_case(tmp_path, seed):
    first, *others = three_forms(seed, tmp_path)
    others.append(pyflex.make_case(**first.tables))
    assert all(same(first, other) for other in others)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(("seed", "product"), [(6, "ir"), (11, "fo")])
def test_the_three_forms_give_the_same_results(tmp_path, seed, product):
    real_time = {"commit_every_min": 720, "commit_window_min": 780}
    settings = {
        "products": [product],
        "study": {"days": 1},
        "market": {"fo": {"percentiles": [10, 50, 90]}, "rt": real_time},
        "executor": {"name": "inline"},
    }
    first, *others = (
        pyflex.run(case, pyflex.Settings(**settings, out=tmp_path / str(number)), report=False)
        for number, case in enumerate(three_forms(seed, tmp_path))
    )
    assert first.summary["products"][product]["system_cost_usd"] > 0
    for other in others:
        assert_same_results(first.path, other.path)
