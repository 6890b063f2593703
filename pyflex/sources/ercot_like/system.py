"""Put the synthetic fleet and weather together as a case."""

import math
from dataclasses import replace
from numbers import Real

import numpy as np
import pandas as pd

from pyflex.case.build import make_case
from pyflex.case.model import Case
from pyflex.errors import InputError
from pyflex.sources.ercot_like import fleet
from pyflex.sources.ercot_like.gas import draw_gas
from pyflex.sources.ercot_like.outages import draw_outages
from pyflex.sources.ercot_like.scenarios import Members, SyntheticForecast
from pyflex.sources.ercot_like.weather import CAPACITY_MW, HOURS, draw_year

LIMITS = {
    "seed": (0, math.inf),
    "error_scale": (0, 5),
    "scale": (0.01, 100),
    "buyers": (3, 1000),
    "battery_gw": (0, 10_000),
    "battery_hours": (0.25, 1000),
}
WHOLE_NUMBERS = ("seed", "buyers")
EXPORTED_YEARS = range(2011, 2031)
NOTE = "Synthetic: generated from a seed to resemble ERCOT. It describes no real unit or day."


def generate(
    seed: int = 0,
    error_scale: float = 1.0,
    scale: float = 1,
    buyers: int = 3,
    battery_gw: float = 0.0,
    battery_hours: float = 2.0,
) -> Case:
    """The built-in system: 470 units and 51 weeks of load, wind, solar, gas and outages.

    Args:
        seed: decides the fleet, its outages, the gas price, the weather and the scenarios.
        error_scale: multiplies every forecast error; 0 is a perfect forecast.
        scale: multiplies the number of units, load, wind, solar and the ancillary services.
        buyers: how many resources share the same totals of load, wind and solar.
        battery_gw: the power of all batteries together.
        battery_hours: how long they can deliver it.
    """
    options = {"error_scale": error_scale, "scale": scale, "buyers": buyers}
    options |= {"battery_gw": battery_gw, "battery_hours": battery_hours}
    _check(seed=seed, **options)
    for_fleet, for_weather, for_members, for_gas = np.random.default_rng(int(seed)).spawn(4)
    weather, errors = draw_year(for_weather, error_scale)
    members = {
        kind: Members.draw(for_members, count) for kind, count in _counts(int(buyers)).items()
    }
    recipe = {"seed": int(seed)} | {f"system.{k}": float(v) for k, v in options.items()}
    forecast = SyntheticForecast(
        int(seed), float(scale), float(error_scale), weather, members, recipe
    )
    resources = _resources(members, scale)
    actuals = pd.DataFrame(
        forecast.actuals(for_members, errors),
        index=pd.date_range(HOURS[0], periods=4 * len(HOURS), freq="15min", name="time"),
        columns=resources.resource.to_list(),
    )
    tables = fleet.draw_fleet(for_fleet, scale)
    technology_of = tables["units"].set_index("unit").technology
    return make_case(
        name="ercot_like",
        units=tables["units"],
        offers=tables["offers"],
        startups=tables["startups"],
        outages=draw_outages(int(seed), technology_of, [HOURS[0].year]),
        fuel_prices=draw_gas(for_gas),
        resources=resources,
        services=fleet.services(scale),
        storage=fleet.batteries(battery_gw, battery_hours) if battery_gw else None,
        forecast=forecast,
        actuals=actuals,
        synthetic=True,
        notes=(NOTE,),
    )


def with_other_years(case: Case, seed: int) -> Case:
    """The built-in system with outages in many years, so that it can take any year's series."""
    return replace(case, outages=draw_outages(seed, case.units.technology, EXPORTED_YEARS))


def _check(**options: float) -> None:
    for name, value in options.items():
        low, high = LIMITS[name]
        whole = name in WHOLE_NUMBERS
        number = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
        if not number or not low <= value <= high or (whole and value != int(value)):
            setting = name if name == "seed" else f"system.{name}"
            span = f"of {low} or more" if math.isinf(high) else f"from {low} to {high}"
            raise InputError(f"{setting} must be a {'whole ' * whole}number {span}, not {value!r}.")


def _counts(buyers: int) -> dict[str, int]:
    fifth = max(1, buyers // 5)
    return {"load": fifth, "wind": buyers - 2 * fifth, "solar": fifth}


def _resources(members: dict[str, Members], scale: float) -> pd.DataFrame:
    rows = []
    for kind, group in members.items():
        count = len(group.shares)
        for number, share in enumerate(group.shares, start=1):
            name = kind if count == 1 else f"{kind}_{number:0{len(str(count))}d}"
            rows.append((name, kind, scale * share * CAPACITY_MW[kind]))
    return pd.DataFrame(rows, columns=["resource", "kind", "capacity_mw"])
