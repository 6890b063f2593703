"""Small random systems that use every feature of the model, and are often short of something."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pyflex.case.build import make_case
from pyflex.settings import Market
from tests.properties.simulation import START

PERCENTILES = (10, 30, 50, 70, 90)
KINDS = {"town": "load", "mill": "load", "ridge": "wind", "roof": "solar", "river": "fixed"}


def random_market(seed, fo=(), rt=(), **others):
    rng = np.random.default_rng([seed, 1])
    return Market(
        fo={
            "percentiles": PERCENTILES,
            "volume_penalty": float(rng.choice([0.01, 2.8, 6])),
            "scarcity_up": float(rng.choice([225, 900])),
            "scarcity_down": float(rng.choice([0, 0, 4])),
            "probability": str(rng.choice(["lower", "midpoint"])),
            **dict(fo),
        },
        ir={
            "up_percentiles": (50, 70, 90),
            "up_prices": (400, 30),
            "down_percentiles": (50, 30, 10),
            "down_prices": (60, 8),
        },
        storage={
            "award_hours": float(rng.choice([0.5, 1, 2])),
            "consecutive_hours": int(rng.choice([1, 2, 24])),
            "refill_daily": bool(rng.random() < 0.6),
        },
        rt=dict(rt),
        **others,
    )


def random_case(*args, **options):
    return make_case(**random_tables(*args, **options))


def random_tables(seed, hours=5, units=5, storage=False, actuals=False, through_time=False):
    rng = np.random.default_rng(seed)
    fleet, offers, startups = _fleet(rng, units)
    if seed % 3 == 2:
        _make_odd(rng, fleet, offers, startups)
    size = fleet.pmax_mw.sum()
    times = pd.date_range(START, periods=hours, freq="h")
    wave = np.sin(rng.uniform(0, 6) + np.arange(hours) * rng.uniform(0.4, 1.2))
    median = size * pd.DataFrame(
        {
            "town": rng.uniform(0.45, 0.65) + 0.2 * wave,
            "mill": rng.uniform(0.08, 0.12, hours),
            "ridge": rng.uniform(0.02, 0.3, hours),
            "roof": np.maximum(rng.uniform(-0.1, 0.1, hours), 0),
            "river": rng.uniform(0, 0.03, hours),
        },
        index=times.rename("time"),
    )
    spread = np.array([0.08, 0.1, 0.5, 0.4, 0.0]) * rng.uniform(0.4, 1)
    steps = (-1.6, -1.0, -rng.uniform(0.2, 0.6), 0.0, rng.uniform(0.2, 0.6), 1.0, 1.6)
    forecast = pd.concat(
        (median * (1 + step * spread)).assign(percentile=percentile)
        for percentile, step in zip((0, *PERCENTILES, 100), steps, strict=True)
    )
    errors = np.repeat(rng.normal(0, 0.9, (hours, 5)), 4, axis=0) + rng.normal(
        0, 0.3, (4 * hours, 5)
    )
    outcome = pd.DataFrame(
        np.repeat(median.to_numpy(), 4, axis=0) * np.maximum(1 + errors * spread, 0),
        index=pd.date_range(START, periods=4 * hours, freq="15min", name="time"),
        columns=median.columns,
    )
    costs = [0.0, 0.0, rng.choice([0.0, -12.0, 3.0]), 0.0, rng.choice([0.0, 2.0])]
    tables = {"units": fleet, "offers": offers}
    if through_time:
        tables = _through_time(np.random.default_rng([seed, 2]), fleet, offers, times, storage)
    return dict(
        name="random",
        **tables,
        startups=startups,
        resources=pd.DataFrame(
            {"resource": list(KINDS), "kind": list(KINDS.values()), "cost_usd_per_mwh": costs}
        ),
        services=_services(rng, size) if rng.random() < 0.8 else None,
        storage=_storage(rng, size) if storage else None,
        forecast=forecast.reset_index(),
        actuals=outcome if actuals else None,
        synthetic=True,
    )


def committed_case(seed):
    """One in which every unit must run."""
    case = random_case(seed, hours=3, units=6, actuals=True)
    state = {"initial_hours": 50.0, "initial_mw": case.units.pmin_mw}
    return replace(case, units=case.units.assign(must_run=True, **state))


def _fleet(rng, count):
    """Slow, cheap units first, then fast and dear ones."""
    units, offers, startups = [], [], []
    for number in range(count):
        name, fast = f"G{number}", number >= count // 2
        pmax = rng.uniform(30, 70) if fast else rng.uniform(80, 160)
        pmin = pmax * rng.choice([0, 0.2, 0.45])
        on = number == 0 or rng.random() < (0.3 if fast else 0.7)
        units.append(
            {
                "unit": name,
                "pmin_mw": pmin,
                "pmax_mw": pmax,
                "ramp_up_mw_per_h": pmax * (rng.uniform(0.6, 4) if fast else rng.uniform(0.2, 0.9)),
                "ramp_down_mw_per_h": pmax * rng.uniform(0.25, 1.5),
                "startup_limit_mw": rng.uniform(max(pmin, 0.3 * pmax), 1.5 * pmax),
                "shutdown_limit_mw": rng.uniform(max(pmin, 0.3 * pmax), 1.5 * pmax),
                "no_load_usd_per_h": rng.uniform(10, 200),
                "min_up_h": rng.choice([0, 1, 2.2] if fast else [2, 4, 5.5]),
                "min_down_h": rng.choice([0, 0.6, 2] if fast else [1, 3, 4]),
                "start_time_h": rng.choice([0, 0.2, 0.75]) if fast else 3.0,
                "must_run": bool(number == 0 and rng.random() < 0.3),
                "sells_reserves": bool(rng.random() < 0.85),
                "flex_bid_up_usd_per_mw": rng.choice([0, 1.5]),
                "flex_bid_down_usd_per_mw": rng.choice([0, 0.5]),
                "initial_mw": rng.uniform(pmin, pmax) if on else 0.0,
                "initial_hours": float(rng.integers(1, 7) * (1 if on else -1)),
            }
        )
        blocks = rng.integers(1, 4)
        prices = (rng.uniform(35, 80) if fast else rng.uniform(8, 30)) + rng.uniform(
            0, 9, 3
        ).cumsum()
        offers += [(name, pmax * (k + 1) / blocks, prices[k]) for k in range(blocks)]
        usd = rng.uniform(20, 250, 3).cumsum()
        startups += [(name, (1, 3, 6)[k], usd[k]) for k in range(rng.integers(1, 4))]
    return (
        pd.DataFrame(units),
        pd.DataFrame(offers, columns=["unit", "up_to_mw", "price_usd_per_mwh"]),
        pd.DataFrame(startups, columns=["unit", "after_hours_off", "startup_usd"]),
    )


def _through_time(rng, fleet, offers, times, storage):
    """Fuel, a second curve for some units, and outages that overlap and start at any minute."""
    count = len(fleet)
    fleet = fleet.assign(
        fuel=rng.choice(["gas", "coal"], count),
        heat_rate_mmbtu_per_mwh=rng.uniform(1, 4, count),
        no_load_mmbtu_per_h=rng.uniform(0, 20, count),
        startup_mmbtu=rng.uniform(0, 60, count),
    )
    later = offers[offers.unit.isin(fleet.unit[rng.random(count) < 0.5]) | (offers.unit == "G0")]
    later = later.drop_duplicates("unit", keep="last").assign(time=times[len(times) // 2])
    prices = pd.DataFrame(rng.uniform(1, 7, (2, 2)), times[[0, -2]], ["gas", "coal"])
    sizes = dict(zip(fleet.unit, fleet.pmax_mw, strict=True)) | ({"B0": 2.0} if storage else {})
    outages = []
    for name in rng.choice(list(sizes), count + 2):
        grain = rng.choice([60, 15, 5])
        start = rng.integers(-int(storage), 60 * len(times) // grain) * grain
        end = start + grain * rng.integers(1, 150 // grain + 1)
        span = times[0] + pd.to_timedelta([start, end], "min")
        outages.append(
            (name, *span, sizes[name] * rng.choice([0, 0, 0.3, 0.7]), rng.random() < 0.5)
        )
    return {
        "units": fleet,
        "offers": pd.concat([offers, later]),
        "fuel_prices": prices,
        "outages": pd.DataFrame(
            outages, columns=["unit", "start", "end", "available_mw", "forced"]
        ),
    }


def _make_odd(rng, fleet, offers, startups):
    """Give each unit one of the edge cases that real fleets have."""
    for row, kind in enumerate(rng.integers(0, 7, len(fleet))):
        name, pmax, on = fleet.unit[row], fleet.pmax_mw[row], fleet.initial_hours[row] > 0
        if kind == 0:
            fleet.loc[row, ["pmin_mw", "initial_mw"]] = pmax, pmax * on
            fleet.loc[row, ["startup_limit_mw", "shutdown_limit_mw"]] = pmax
        elif kind == 1:
            fleet.loc[row, ["ramp_up_mw_per_h", "ramp_down_mw_per_h"]] = np.nan
            fleet.loc[row, ["startup_limit_mw", "shutdown_limit_mw"]] = np.nan
        elif kind == 2:
            offers.loc[offers.unit == name, "price_usd_per_mwh"] -= 45
        elif kind == 3:
            fleet.loc[row, "no_load_usd_per_h"] = 0.0
            startups.loc[startups.unit == name, "startup_usd"] = 0.0
        elif kind == 4:
            fleet.loc[row, ["startup_limit_mw", "shutdown_limit_mw"]] = fleet.pmin_mw[row]
        elif kind == 5:
            fleet.loc[row, ["start_time_h", "min_up_h", "min_down_h"]] = 1.0, 3.0, 3.0
        else:
            fleet.loc[row, ["ramp_up_mw_per_h", "ramp_down_mw_per_h"]] = 0.03 * pmax


def _services(rng, size):
    return pd.DataFrame(
        {
            "service": ["reg_up", "reg_down", "spin", "non_spin"],
            "requirement_mw": size * np.array([0.01, 0.01, 0.03, 0.07]) * rng.uniform(0.5, 1.5),
            "ramp_share": rng.choice([0.5, 1, 2], 4),
            "includes": ["", "", "reg_up", "reg_up+spin"],
        }
    )


def _storage(rng, size):
    power = size * rng.uniform(0.03, 0.08, 2)
    energy = power * rng.uniform(1, 3, 2)
    return pd.DataFrame(
        {
            "unit": ["B0", "B1"],
            "power_mw": power,
            "energy_mwh": energy,
            "round_trip_efficiency": rng.uniform(0.7, 0.95, 2),
            "initial_mwh": energy * rng.uniform(0, 1, 2),
            "flex_bid_up_usd_per_mw": [0, 0.7],
        }
    )
