"""A pglib-uc case: one JSON file, gzipped or not. Its rules are those of its `uc_model.py`."""

from pathlib import Path

import numpy as np
import pandas as pd

from pyflex.case.model import Case
from pyflex.case.problems import Problems, listing
from pyflex.sources.readers.curves import dips_slightly, lower_hull, offer_curve
from pyflex.sources.readers.extras import Extras, leave_out
from pyflex.sources.readers.horizon import FIRM_PRICE, Horizon
from pyflex.sources.readers.json_tree import Node, read_json

_AS_GIVEN = {
    "pmin_mw": "power_output_minimum",
    "pmax_mw": "power_output_maximum",
    "ramp_up_mw_per_h": "ramp_up_limit",
    "ramp_down_mw_per_h": "ramp_down_limit",
    "startup_limit_mw": "ramp_startup_limit",
    "shutdown_limit_mw": "ramp_shutdown_limit",
    "min_up_h": "time_up_minimum",
    "min_down_h": "time_down_minimum",
    "initial_mw": "power_output_t0",
    "must_run": "must_run",
}
_STATE = ("unit_on_t0", "time_up_t0", "time_down_t0")
_THERMAL_KEYS = {*_AS_GIVEN.values(), *_STATE, "piecewise_production", "startup", "name"}
_RENEWABLE_KEYS = ("power_output_minimum", "power_output_maximum", "name")
_PARTS = ("time_periods", "demand", "reserves", "thermal_generators", "renewable_generators")
# For a start and for a stop: its limit, its ramp, and the minimum time that comes before it.
_SWITCHING = {
    "start": ("startup_limit_mw", "ramp_up_mw_per_h", "min_down_h"),
    "stop": ("shutdown_limit_mw", "ramp_down_mw_per_h", "min_up_h"),
}


def read_pglib(path: Path, problems: Problems) -> Case:
    root = read_json(path, "pglib-uc")
    count = root["time_periods"]
    count.expect(count.number() >= 1 and count.number() % 1 == 0, "a whole number above 0")
    periods = int(count.value)
    horizon = Horizon(path.name, periods)
    extras = Extras(path.name, problems)
    extras.check(root, _PARTS)
    thermal = root["thermal_generators"].members("units")
    renewable = root.get("renewable_generators", {}).members("resources")

    stuck: dict[str, list[str]] = {verb: [] for verb in _SWITCHING}
    for name, node in thermal.items():
        with problems.collecting():
            extras.check(node, _THERMAL_KEYS)
            name = horizon.own_name(name, "thermal")
            unit = _thermal(node)
            _add_startups(horizon, name, node["startup"], unit["min_down_h"], problems)
            unit["no_load_usd_per_h"] = _add_offers(horizon, name, node, unit["pmin_mw"])
            for verb in _limit_switching(unit, periods):
                stuck[verb].append(name)
            horizon.add("units", unit=name, technology="thermal", **unit)
    horizon.resource("demand", "load", root["demand"].series(periods))
    for name, node in renewable.items():
        with problems.collecting():
            extras.check(node, _RENEWABLE_KEYS)
            _add_renewable(horizon, name, node)
    reserves = root.get("reserves", [0.0] * periods).series(periods)
    horizon.add(
        "services",
        service="spin",
        response_min=np.inf,
        ramp_share=0.0,
        scarcity_usd_per_mw=FIRM_PRICE,
    )

    for verb, names in stuck.items():
        if names:
            why = f"as their {_AS_GIVEN[_SWITCHING[verb][0]]} is below their minimum output"
            problems.note(f"These can never {verb}, {why}: {listing(names)}.")
    extras.note()
    problems.labels = {
        "units": f"{path.name}, thermal_generators",
        "offers": f"{path.name}, piecewise_production",
        "startups": f"{path.name}, startup",
    }
    problems.columns = _AS_GIVEN
    return horizon.case(
        path.name.removesuffix(".gz").removesuffix(".json"),
        "pglib-uc",
        problems,
        requirements=pd.DataFrame({"spin": reserves}, horizon.hours),
    )


def _thermal(node: Node) -> dict[str, float]:
    unit = {column: node[name].number() for column, name in _AS_GIVEN.items()}
    on, up, down = (node[name].number() for name in _STATE)
    node["unit_on_t0"].expect(on in (0, 1), "0 or 1")
    node["time_up_t0" if on else "time_down_t0"].expect((up if on else down) > 0, "above 0")
    unit["initial_hours"] = up if on else -down
    return unit


def _limit_switching(unit: dict[str, float], periods: int) -> list[str]:
    """Cut the limits of a start and a stop, and return which of the two the unit can never do.

    The format's ramps bound the output above Pmin in those hours too. A limit below Pmin
    forbids the start or the stop, and so does a minimum time past the horizon.
    """
    never = []
    for verb, (limit, ramp, least_time) in _SWITCHING.items():
        if unit[limit] < unit["pmin_mw"] - 1e-9:
            unit[limit] = unit["pmin_mw"]
            unit[least_time] = abs(unit["initial_hours"]) + periods
            never.append(verb)
        unit[limit] = min(unit[limit], unit["pmin_mw"] + max(unit[ramp], 0.0))
    return never


def _add_offers(horizon: Horizon, name: str, node: Node, pmin_mw: float) -> float:
    """Returns the no-load cost. The format's model mixes the points, and so bridges a dip."""
    curve = node["piecewise_production"]
    points = sorted((point["mw"].number(), point["cost"].number()) for point in curve.items())
    mw, usd = np.array(points).T
    curve.expect((np.diff(mw) > 0).all(), "points of different mw")
    curve.expect(abs(mw[0] - pmin_mw) <= 1e-6, "a curve from power_output_minimum")
    if dips_slightly(mw, usd):
        kept = lower_hull(mw, usd)
        mw, usd = mw[kept], usd[kept]
    no_load, blocks = offer_curve(mw.tolist(), usd.tolist())
    horizon.offers(name, blocks)
    return no_load


def _add_startups(
    horizon: Horizon, name: str, node: Node, min_down_h: float, problems: Problems
) -> None:
    tiers = sorted((tier["lag"].number(), tier["cost"].number()) for tier in node.items())
    first_lag, first_usd = tiers[0]
    if first_lag > max(min_down_h, 1) and tiers[-1][1] > first_usd:
        cause = (
            "a start before the first lag can cost the most in this format, "
            "and costs the least in pyflex"
        )
        leave_out(problems, "lag", node.place, cause, "make the first lag time_down_minimum")
    for lag, usd in tiers:
        horizon.add("startups", unit=name, after_hours_off=lag, startup_usd=usd)


def _add_renewable(horizon: Horizon, name: str, node: Node) -> None:
    """What must be taken is a fixed profile, and the rest can be curtailed like wind."""
    least = node["power_output_minimum"].series(horizon.periods)
    most = node["power_output_maximum"].series(horizon.periods)
    node["power_output_minimum"].expect((least <= most).all(), "at most the maximum")
    if not least.any():
        horizon.resource(name, "wind", most)
    elif (least == most).all():
        horizon.resource(name, "fixed", most)
    else:
        horizon.resource(f"{name} (minimum)", "fixed", least)
        horizon.resource(name, "wind", most - least)
