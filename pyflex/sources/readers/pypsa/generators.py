"""Generators, as wind, solar, fixed profiles and units. Everything is in MW of injection."""

from typing import Any

import numpy as np

from pyflex.case.fleet import LONG_TIME_H
from pyflex.sources.readers.pypsa import ramps
from pyflex.sources.readers.pypsa.commitment import committed_terms, is_committable
from pyflex.sources.readers.pypsa.kinds import sheds_load, weather_kind
from pyflex.sources.readers.pypsa.offers import (
    Blocks,
    add_bids,
    add_offers,
    cost_curve,
    hourly_price,
)
from pyflex.sources.readers.pypsa.reading import TOLERANCE_MW, Component

_MOST_T_PER_MWH = 5.0
"""A higher emission rate is in some other unit than tonnes."""


def add_generator(generator: Component) -> None:
    generator.bus()
    generator.expect(0 < abs(generator["sign"]) < np.inf, "sign", "a number other than 0")
    if is_committable(generator):
        columns, top_mw = committed_terms(generator)
        energy_mwh = _energy_limit(generator, np.zeros(len(top_mw)), top_mw / generator["sign"])
        curve = cost_curve(generator, 0.0)
        _add_unit(generator, top_mw, curve, daily_energy_mwh=energy_mwh, **columns)
    else:
        _add_always_on(generator)


def _add_always_on(generator: Component) -> None:
    reading = generator.reading
    least, most = generator.dispatch_range()
    energy_mwh = _energy_limit(generator, least, most)
    least_mw, most_mw = np.sort(np.stack([least, most]) * generator["sign"], axis=0)
    price = hourly_price(generator)
    if reading.for_study and sheds_load(generator, price):
        # As a unit, it would hold reserves without limit, and hide all scarcity.
        reading.remark("Left out, as the markets shed load at their own price", generator.name)
        return
    curve = cost_curve(generator, least_mw)
    has_one_price = curve is None and np.ptp(price) == 0

    up, down = ramps.read_ramps(generator)
    first_mw = ramps.initial_mw(generator)
    widest = {
        up: most_mw - ramps.before(least_mw, first_mw),
        down: ramps.before(most_mw, first_mw) - least_mw,
    }
    binding = [ramp for ramp, change_mw in widest.items() if ramps.can_bind(ramp, change_mw)]
    kind = weather_kind(generator) if least_mw.min() >= 0 else None
    is_fixed = (least_mw == most_mw).all() and most_mw.any()
    hours_stand_alone = not binding and np.isinf(energy_mwh)
    if hours_stand_alone and has_one_price and is_fixed:
        terms = {"bus": generator["bus"], "cost_usd_per_mwh": price[0]}
        name = reading.resource(generator.name, "fixed", most_mw, **terms)
        reading.remark("With no choice of output, these are fixed profiles, and certain", name)
        return
    if hours_stand_alone and has_one_price and kind is not None:
        _add_wind_or_solar(generator, kind, least_mw, most_mw, price[0])
        return
    # A demand bid costs the worth of what is not served, which differs from PyPSA's objective by
    # a constant. So only a study has bids.
    may_idle = (least_mw <= 0).all() and (most_mw >= 0).all()
    if hours_stand_alone and reading.for_study and least_mw.any() and may_idle:
        add_bids(generator, most_mw, -least_mw)
        return
    _add_must_run(generator, least_mw, most_mw, curve, binding, energy_mwh)


def _add_must_run(
    generator: Component,
    least_mw: np.ndarray,
    most_mw: np.ndarray,
    curve: Blocks | None,
    binding: list[ramps.Ramp],
    energy_mwh: float,
) -> None:
    """`binding` are its ramp limits that can bind, and `energy_mwh` is its limit for the day."""
    columns: dict[str, Any] = {"must_run": True, "initial_hours": LONG_TIME_H}
    columns["sells_flexibility"] = least_mw.min() >= 0 and np.isfinite(generator["p_nom"])
    is_steady = np.ptp(least_mw) == 0
    pmin_mw = least_mw[0] if is_steady and least_mw[0] > 0 else 0.0
    # The unit gives what is above a fixed profile, where its minimum changes or is negative.
    base_mw = least_mw - pmin_mw
    top_mw = most_mw if pmin_mw else most_mw - base_mw
    if is_steady:
        up, down = ramps.read_ramps(generator)
        first_mw = ramps.initial_mw(generator) - base_mw[0]
        columns |= ramps.ramp_columns(generator, up, down, pmin_mw, top_mw, first_mw)
    else:
        for ramp in binding:
            cause = "pyflex has no ramp limit for a generator whose least output changes"
            generator.refuse(ramp.attribute, cause, "remove it, or give one value of p_min_pu")
    price = hourly_price(generator)
    if base_mw.any() and np.ptp(price) == 0:
        _add_minimum(generator, base_mw, price[0])
    elif base_mw.any():
        # A profile has one price, so the unit bears its cost, spread over the hours.
        _add_minimum(generator, base_mw, 0.0)
        columns["no_load_usd_per_h"] = float(np.mean(price * base_mw))
    columns["daily_energy_mwh"] = energy_mwh - base_mw.sum()
    _add_unit(generator, top_mw, curve, pmin_mw=pmin_mw, **columns)


def _add_wind_or_solar(
    generator: Component, kind: str, least_mw: np.ndarray, most_mw: np.ndarray, price: float
) -> None:
    reading = generator.reading
    terms = {"bus": generator["bus"], "cost_usd_per_mwh": price}
    if least_mw.any():
        _add_minimum(generator, least_mw, price)
    free_mw = most_mw - least_mw
    capacity_mw = max(generator.mw(1.0) * abs(generator["sign"]) - least_mw.min(), free_mw.max())
    reading.resource(generator.name, kind, free_mw, capacity_mw=capacity_mw, **terms)
    reading.remark(f"Read as {kind}, the carriers", generator["carrier"] or "(none)")


def _add_minimum(generator: Component, mw: np.ndarray, price: float) -> None:
    reading = generator.reading
    name = f"{generator.name} (minimum)"
    reading.resource(name, "fixed", mw, bus=generator["bus"], cost_usd_per_mwh=price)
    reading.remark("The least output of each of these is a fixed profile", generator.name)


def _add_unit(
    generator: Component, top_mw: np.ndarray, curve: Blocks | None, **columns: Any
) -> None:
    reading = generator.reading
    name = reading.own_name(generator.name, "generator")
    pmax_mw = max(top_mw.max(), columns["pmin_mw"])
    technology = generator["carrier"] or "other"
    columns["co2_t_per_mwh"] = _emission_rate(generator)
    reading.add(
        "units", unit=name, technology=technology, bus=generator["bus"], pmax_mw=pmax_mw, **columns
    )
    reading.derate(name, top_mw, pmax_mw)
    if weather_kind(generator) is not None:
        reading.remark(
            "Wind or solar with a commitment, a ramp or energy limit, or several prices is a unit, "
            "and has no forecast error",
            name,
        )
    elif np.ptp(top_mw):
        reading.remark("The changing capacity of these units is known a day ahead", name)

    add_offers(generator, name, pmax_mw, curve)


def _emission_rate(generator: Component) -> float:
    """Tonnes of CO2 for each MWh, or NaN if the network does not give one rate."""
    network = generator.reading.network
    by_carrier = network.c.carriers.static.co2_emissions
    efficiency = np.unique(generator.hourly("efficiency"))
    has_curve = generator.name in network.c.generators.piecewise["efficiency"]
    if not by_carrier.any() or has_curve or len(efficiency) > 1 or efficiency[0] <= 0:
        return np.nan
    rate = by_carrier.get(generator["carrier"], 0.0) / efficiency[0] / generator["sign"]
    return rate if abs(rate) <= _MOST_T_PER_MWH else np.nan


def _energy_limit(generator: Component, least: np.ndarray, most: np.ndarray) -> float:
    """The most MWh of the day, or infinity. `least` and `most` bound its `p` in each hour."""
    if generator["e_sum_min"] > least.sum() + TOLERANCE_MW:
        generator.refuse("e_sum_min", "pyflex has no least energy for a unit", "remove it")
    if generator["e_sum_max"] >= most.sum() - TOLERANCE_MW:
        return np.inf
    generator.expect(
        generator["e_sum_max"] >= least.sum(), "e_sum_max", "what it must make, or more"
    )
    hours = generator.reading.hours
    if hours[0].date() != hours[-1].date():
        cause = "the snapshots span several dates, and pyflex limits a unit's energy by the day"
        generator.refuse("e_sum_max", cause, "remove it, or give the snapshots of one date")
        return np.inf
    if generator["sign"] < 0 or least.min() < 0:
        cause = "pyflex limits the energy only of what never consumes"
        generator.refuse("e_sum_max", cause, "remove it")
        return np.inf
    return generator["e_sum_max"] * generator["sign"]
