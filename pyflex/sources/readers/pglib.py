"""A pglib-uc case: one JSON file, gzipped or not."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from pyflex.case.build import make_case
from pyflex.case.limits import enforce
from pyflex.case.model import Case
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import OFFERS, STARTUPS
from pyflex.sources.readers.curves import offer_curve
from pyflex.sources.readers.horizon import FIRM_PRICE, START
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
_CURVES = ("piecewise_production", "startup")
_PARTS = ("time_periods", "demand", "reserves", "thermal_generators", "renewable_generators")


def read_pglib(path: Path, problems: Problems) -> Case:
    root = read_json(path, "pglib-uc", problems)
    count = root["time_periods"]
    count.expect(count.number() >= 1 and count.number() % 1 == 0, "a whole number above 0")
    periods = int(count.value)
    enforce("days", periods // 24, path.name)
    thermal = root["thermal_generators"].members()
    enforce("units", len(thermal), path.name)
    units, offers, startups = [], [], []
    unknown = set(root.value) - set(_PARTS)
    # A limit below Pmin forbids the start or the stop. So does a minimum time past the horizon.
    stuck: dict[str, tuple[str, list[str]]] = {
        "startup_limit_mw": ("min_down_h", []),
        "shutdown_limit_mw": ("min_up_h", []),
    }
    for name, node in thermal.items():
        with problems.collecting():
            unit, blocks, starts = _thermal(node)
            for limit, (least_time, names) in stuck.items():
                if unit[limit] < unit["pmin_mw"] - 1e-9:
                    unit[limit] = unit["pmin_mw"]
                    unit[least_time] = abs(unit["initial_hours"]) + periods
                    names.append(name)
            units.append({"unit": name, "technology": "thermal", **unit})
            offers += [(name, *block) for block in blocks]
            startups += [(name, *start) for start in starts]
            unknown |= set(node.value) - {*_AS_GIVEN.values(), *_STATE, *_CURVES, "name"}
    profiles = [("demand", "load", root["demand"].series(periods))]
    renewable = root["renewable_generators"].members() if _PARTS[4] in root.value else {}
    enforce("resources", len(renewable), path.name)
    for name, node in renewable.items():
        with problems.collecting():
            profiles += _renewable(name, node, periods)
    reserves = root["reserves"].series(periods) if "reserves" in root.value else np.zeros(periods)
    for (limit, (_, names)), verb in zip(stuck.items(), ("start", "stop"), strict=True):
        if names:
            why = f"as their {_AS_GIVEN[limit]} is below their minimum output"
            problems.note(f"These can never {verb}, {why}: {listing(names)}.")
    if unknown:
        problems.note(f"{path.name}: these keys are not read: {listing(sorted(unknown))}.")
    problems.raise_if_any()

    problems.labels = {"units": f"{path.name}, thermal_generators"}
    problems.labels |= {"offers": f"{path.name}, piecewise_production"}
    problems.labels |= {"startups": f"{path.name}, startup"}
    problems.labels |= dict.fromkeys(["resources", "forecast", "requirements"], path.name)
    problems.columns = _AS_GIVEN
    hours = pd.date_range(START, periods=periods, freq="h", name="time")
    spin = {"service": "spin", "response_min": np.inf, "ramp_share": 0.0}
    return make_case(
        name=path.name.removesuffix(".gz").removesuffix(".json"),
        units=pd.DataFrame(units),
        offers=pd.DataFrame(offers, columns=OFFERS.names[:3]),
        startups=pd.DataFrame(startups, columns=STARTUPS.names),
        resources=pd.DataFrame([row[:2] for row in profiles], columns=["resource", "kind"]),
        forecast=pd.DataFrame({name: mw for name, _, mw in profiles if name != "time"}, hours),
        services=pd.DataFrame([spin | {"scarcity_usd_per_mw": FIRM_PRICE}]),
        requirements=pd.DataFrame({"spin": reserves}, hours),
        notes=(
            f"pglib-uc has no dates, actuals or forecast errors: the hours are counted from "
            f"{START}, and the forecast is certain.",
        ),
        single_horizon=True,
        firm_price=FIRM_PRICE,
        problems=problems,
    )


def _thermal(node: Node) -> tuple[dict[str, float], list[tuple], list[tuple]]:
    unit = {column: node[name].number() for column, name in _AS_GIVEN.items()}
    on, up, down = (node[name].number() for name in _STATE)
    node["unit_on_t0"].expect(on in (0, 1), "0 or 1")
    node["time_up_t0" if on else "time_down_t0"].expect((up if on else down) > 0, "above 0")
    unit["initial_hours"] = up if on else -down
    curve = node["piecewise_production"]
    points = sorted((point["mw"].number(), point["cost"].number()) for point in curve.items())
    mw, cost = zip(*points, strict=True)
    curve.expect(all(low < high for low, high in pairwise(mw)), "points of different mw")
    curve.expect(mw[0] <= unit["pmin_mw"] + 1e-6, "a curve from power_output_minimum")
    unit["no_load_usd_per_h"], blocks = offer_curve(mw, cost)
    starts = [(tier["lag"].number(), tier["cost"].number()) for tier in node["startup"].items()]
    return unit, blocks, starts


def _renewable(name: str, node: Node, periods: int) -> list[tuple[str, str, np.ndarray]]:
    """What must be taken is a fixed profile, and the rest can be curtailed like wind."""
    least, most = (node[f"power_output_{end}"].series(periods) for end in ("minimum", "maximum"))
    node["power_output_minimum"].expect(bool((least <= most).all()), "at most the maximum")
    if not least.any():
        return [(name, "wind", most)]
    if (least == most).all():
        return [(name, "fixed", most)]
    return [(f"{name} (minimum)", "fixed", least), (name, "wind", most - least)]
