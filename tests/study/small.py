"""A tiny case folder, and what the tests of running need to compare results folders."""

import json

import numpy as np
import pandas as pd

import pyflex

UNITS = """\
unit,pmin_mw,pmax_mw,ramp_mw_per_h,cost_usd_per_mwh,no_load_usd_per_h,startup_usd,min_up_h,must_run
coal,40,120,30,15,100,2000,6,yes
gas,20,90,60,28,20,50,4,no
peaker,0,80,320,70,0,0,1,yes
"""
MARKET = {
    "fo": {"percentiles": [10, 50, 90]},
    "rt": {"commit_every_min": 720, "commit_window_min": 780},
}


def write_case(folder, days=2):
    """Three units, a load with a daily swing, and wind that its forecast misses."""
    folder.mkdir(parents=True)
    (folder / "units.csv").write_text(UNITS)
    (folder / "resources.csv").write_text("resource,kind\ntown,load\nridge,wind\n")
    hours = pd.date_range("2021-03-01", periods=24 * days, freq="h", name="time")
    load = 160 - 50 * np.cos(2 * np.pi * hours.hour.to_numpy() / 24)
    quantiles = [
        pd.DataFrame({"percentile": q, "town": load + mw, "ridge": 30 + mw}, hours)
        for q, mw in ((0, -15), (50, 0), (100, 15))
    ]
    pd.concat(quantiles).round(2).to_csv(folder / "quantiles.csv")
    errors = np.random.default_rng(0).uniform(-12, 12, (2, len(hours)))
    actuals = pd.DataFrame({"town": load + errors[0], "ridge": 30 + errors[1]}, hours)
    actuals.round(2).to_csv(folder / "actuals.csv")
    return folder


def write_tight_case(folder, days):
    """The same, with a fleet that runs short unless it commits a slow, dear unit."""
    write_case(folder, days)
    units = UNITS.replace("peaker,0,80,", "peaker,0,5,").replace("gas,20,90,", "gas,20,50,")
    (folder / "units.csv").write_text(f"{units}old,10,40,40,40,300,500,8,no\n")
    return folder


def run(case_folder, out, **settings):
    """Run in this process, unless told otherwise, with few tiers and few commitments."""
    defaults = {
        "executor": {"name": "inline"},
        "market": MARKET,
        "study": {"scenarios": 50},
    }
    case = pyflex.load_case("folder", case_folder)
    return pyflex.run(case, pyflex.Settings(out=out, **defaults | settings), report=False)


def overrides(case_folder, out):
    """The command line's form of `run`."""
    return [
        *("system=folder", f"system.path={case_folder}", f"out={out}", "study.scenarios=50"),
        *("market.rt.commit_every_min=720", "market.rt.commit_window_min=780"),
        "market.fo.percentiles=[10,50,90]",
    ]


def snapshot(folder):
    """Every file's bytes, but the lock's."""
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != ".lock")
    return {path.relative_to(folder): path.read_bytes() for path in files}


def assert_same_results(one, other):
    """Every stored value but the timings is the same, to the last bit."""
    names = pyflex.Results(one).names
    assert names == pyflex.Results(other).names
    for name in names:
        tables = (pd.read_parquet(folder / f"{name}.parquet") for folder in (one, other))
        untimed = (table.filter(regex="^(?!.*(seconds|_s)$)") for table in tables)
        pd.testing.assert_frame_equal(*untimed, check_exact=True, obj=name)
    assert _untimed_summary(one) == _untimed_summary(other)


def _untimed_summary(folder):
    def untimed(pairs):
        return {key: value for key, value in pairs if "seconds" not in key and key != "minutes"}

    return json.loads((folder / "summary.json").read_bytes(), object_pairs_hook=untimed)
