"""Small runs that solve in moments, with names that a careless report would mangle."""

import numpy as np
import pandas as pd

import pyflex
from pyflex.case.build import make_case

SCRIPT = "</script><script>window.ran=1</script>"
PICTURE = "<img src=x onerror=window.ran=1>"
LINK = '<a href="x">gas</a> & $x$ %{y}'
FORMULA, PATH, DIGITS = "=1+1", "../x", "001"


def small_case(days=3, error_mw=12.0, storage=True, limit_mw=None):
    rng = np.random.default_rng(1)
    units = pd.DataFrame(
        {
            "unit": [SCRIPT, FORMULA, PATH, DIGITS],
            "technology": [DIGITS, FORMULA, LINK, PICTURE],
            "pmax_mw": [150.0, 120, 60, 80],
            "pmin_mw": [40.0, 30, 0, 0],
            "ramp_mw_per_h": [30.0, 40, 200, 200],
            "cost_usd_per_mwh": [12.0, 28, 45, 300],
            "no_load_usd_per_h": [100.0, 150, 0, 0],
            "min_up_h": [8.0, 4, 1, 1],
            "must_run": [True, True, False, True],
        }
    )
    hours = pd.date_range("2021-03-01", periods=24 * days, freq="h", name="time")
    wave = np.sin(2 * np.pi * (np.arange(len(hours)) - 9) / 24)
    median = pd.DataFrame({"town": 260 + 60 * wave, "Müller wind": 60 - 15 * wave}, index=hours)
    scores = {0: -3.0, 5: -1.645, 20: -0.842, 50: 0.0, 80: 0.842, 95: 1.645, 100: 3.0}
    quantiles = [(median + error_mw * z).assign(percentile=q) for q, z in scores.items()]
    errors = pd.DataFrame(rng.normal(0, error_mw, median.shape), hours, median.columns)
    cell = pd.DataFrame({"unit": ["@cell"], "power_mw": 10.0, "energy_mwh": 20.0})
    resources = pd.DataFrame({"resource": median.columns, "kind": ["load", "wind"]})
    grid = {}
    if limit_mw:  # A triangle, with the cheap units at one corner and the town at another.
        units["bus"], resources["bus"] = [LINK, LINK, DIGITS, SCRIPT], [SCRIPT, DIGITS]
        places = {"latitude": [50.0, 51.0, 50.0], "longitude": [0.0, 1.0, 2.0]}
        grid["buses"] = pd.DataFrame({"bus": [LINK, DIGITS, SCRIPT], **places})
        ends = {"from_bus": [LINK, LINK, DIGITS], "to_bus": [SCRIPT, DIGITS, SCRIPT]}
        grid["lines"] = pd.DataFrame({"line": [PICTURE, FORMULA, PATH], **ends}).assign(
            reactance_pu=0.1, limit_mw=[limit_mw, 500.0, 500.0]
        )
    return make_case(
        name=PICTURE,
        units=units,
        resources=resources,
        forecast=pd.concat(quantiles).reset_index(),
        actuals=(median + errors).clip(lower=0).reset_index(),
        storage=cell if storage else None,
        synthetic=True,
        notes=(SCRIPT,),
        **grid,
    )


OUT_OF_SAMPLE = {"enabled": True, "check_scenarios": 1}
GRID = {"storage": False, "limit_mw": 170.0}
GRID_STUDY = {"days": 1, "scenarios": 10, "out_of_sample": {"enabled": True, "check_scenarios": 0}}


def reserves(*each):
    return {"reserves": [{"direction": "up", **reserve} for reserve in each]}


DEFINED = {
    "ramp": reserves(
        {"name": "ramp_up", "percentiles": [50, 97.5], "prices": [55], "response_min": 30}
    ),
    "call": reserves(
        {
            "name": "call_up",
            "percentiles": [50, 95],
            "prices": [300],
            "strike": {"margin": -2},
            "counts_energy": True,
        }
    ),
    # Its name is also that of a column of the report's tables.
    "margin": reserves(
        {"name": "quick", "mw": [10], "prices": [200], "response_min": 10, "held": True},
        {"name": "slow", "mw": [20, 20], "prices": [90, 30], "includes": ["quick"]},
        {"name": "foot", "direction": "down", "mw": [15], "prices": [20], "renewable_price": 0.5},
    )
    | {"market": {"rt": {"settlement_price": "rtd"}}},
}
LIKE = {
    "lean": {"like": "fo", "market": {"fo": {"percentiles": [20, 50, 80]}, "deployment_factor": 0}},
    "plain": {"like": "none", "market": {"pricing": "relaxed"}},
    "seer": {"like": "perfect"},
    "floor": reserves({"name": "put", "direction": "down", "mw": [15], "prices": [20]}),
}
# By name: the arguments of the case, and the settings.
RUNS = {
    "both": ({}, {"study": {"days": 2}}),
    "one_day": ({"storage": False}, {"products": ["fo"], "study": {"days": 1}}),
    "clear": ({"storage": False}, {"task": "clear", "study": {"days": 1}}),
    "none": ({"storage": False}, {"task": "clear", "products": ["none"], "study": {"days": 1}}),
    "three": (
        {"storage": False},
        {
            "task": "clear",
            "products": ["none", "fo", "ir"],
            "study": {
                "days": 1,
                "scenarios": 10,
                "out_of_sample": {"enabled": True, "check_scenarios": 0},
            },
        },
    ),
    "defined": (
        {},
        {
            "products": ["none", "fo", *DEFINED],
            "define": DEFINED,
            "study": {"days": 1, "scenarios": 20},
        },
    ),
    "like": (GRID, {"task": "clear", "products": list(LIKE), "define": LIKE, "study": GRID_STUDY}),
    "replayed": (
        {"storage": False},
        {
            "products": ["none", "ramp", "seer"],
            "define": DEFINED | LIKE,
            "study": {"days": 1, "scenarios": 20, "replays": 2},
        },
    ),
    "certain": ({"storage": False, "error_mw": 0.0}, {"task": "clear", "study": {"days": 1}}),
    "grid": (GRID, {"study": GRID_STUDY}),
    "grid_wide": (
        GRID,
        {"products": ["fo"], "study": GRID_STUDY, "market": {"deployment_factor": 0}},
    ),
    "weeks": (
        {"storage": False, "days": 21},
        {"task": "clear", "study": {"weeks": 2, "scenarios": 50, "out_of_sample": OUT_OF_SAMPLE}},
    ),
}


def run(folder, case, settings):
    rt = {"commit_every_min": 240, "commit_window_min": 255, "dispatch_window_min": 30}
    base = {"out": str(folder), "executor": {"name": "inline"}}
    settings = base | settings | {"market": {"rt": rt, **settings.get("market", {})}}
    return pyflex.run(small_case(**case), pyflex.Settings(**settings), report=False)
