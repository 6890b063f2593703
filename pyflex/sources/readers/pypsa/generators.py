"""Generators, as wind, solar, fixed profiles and units. Everything is in MW of injection."""

from typing import Any

import numpy as np

from pyflex.case.fleet import LONG_TIME_H
from pyflex.sources.readers.pypsa import ramps
from pyflex.sources.readers.pypsa.commitment import committed_terms, is_committable
from pyflex.sources.readers.pypsa.kinds import sheds_load, weather_kind
from pyflex.sources.readers.pypsa.reading import TOLERANCE_MW, Component

Blocks = list[tuple[float, float]]
"""The MW at which each block of an offer ends, and its price."""
_MOST_T_PER_MWH = 5.0
"""A higher emission rate is in some other unit than tonnes."""


def add_generator(generator: Component) -> None:
    generator.bus()
    generator.expect(0 < abs(generator["sign"]) < np.inf, "sign", "a number other than 0")
    if is_committable(generator):
        columns, top_mw = committed_terms(generator)
        _check_energy(generator, np.zeros(len(top_mw)), top_mw / generator["sign"])
        _add_unit(generator, top_mw, _curve(generator, 0.0), **columns)
    else:
        _add_always_on(generator)


def _add_always_on(generator: Component) -> None:
    reading = generator.reading
    least, most = generator.dispatch_range()
    _check_energy(generator, least, most)
    least_mw, most_mw = np.sort(np.stack([least, most]) * generator["sign"], axis=0)
    price = _price(generator)
    if reading.for_study and sheds_load(generator, price):
        # As a unit, it would hold reserves without limit, and hide all scarcity.
        reading.remark("Left out, as the markets shed load at their own price", generator.name)
        return
    curve = _curve(generator, least_mw)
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
    if has_one_price and not binding and (kind is not None or is_fixed):
        _add_resources(generator, kind, least_mw, most_mw, price[0])
        return

    columns: dict[str, Any] = {"must_run": True, "initial_hours": LONG_TIME_H}
    columns["sells_flexibility"] = least_mw.min() >= 0 and np.isfinite(generator["p_nom"])
    is_steady = np.ptp(least_mw) == 0
    pmin_mw = least_mw[0] if is_steady and least_mw[0] > 0 else 0.0
    # The unit gives what is above a fixed profile, where its minimum changes or is negative.
    base_mw = least_mw - pmin_mw
    top_mw = most_mw if pmin_mw else most_mw - base_mw
    if is_steady:
        columns |= ramps.ramp_columns(generator, up, down, pmin_mw, top_mw, first_mw - base_mw[0])
    else:
        for ramp in binding:
            cause = "pyflex has no ramp limit for a generator whose least output changes"
            generator.refuse(ramp.attribute, cause, "remove it, or give one value of p_min_pu")
    if base_mw.any():
        _add_minimum(generator, base_mw, price[0] if has_one_price else 0.0)
        if not has_one_price:
            columns["no_load_usd_per_h"] = price @ base_mw / reading.periods
    _add_unit(generator, top_mw, curve, pmin_mw=pmin_mw, **columns)


def _add_resources(
    generator: Component, kind: str | None, least_mw: np.ndarray, most_mw: np.ndarray, price: float
) -> None:
    reading = generator.reading
    terms = {"bus": generator["bus"], "cost_usd_per_mwh": price}
    if kind is None or ((least_mw == most_mw).all() and most_mw.any()):
        name = reading.resource(generator.name, "fixed", most_mw, **terms)
        reading.remark("With no choice of output, these are fixed profiles, and certain", name)
        return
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
            "Wind or solar with a commitment, a ramp limit or several prices is a unit, and has "
            "no forecast error",
            name,
        )
    elif np.ptp(top_mw):
        reading.remark("The changing capacity of these units is known a day ahead", name)

    if curve is not None:
        below_pmax = [(mw, price) for mw, price in curve if mw < pmax_mw]
        last_price = curve[min(len(below_pmax), len(curve) - 1)][1]
        reading.offers(name, [*below_pmax, (pmax_mw, last_price)])
        return
    price = _price(generator)
    for hour in np.flatnonzero(np.diff(price, prepend=np.inf)):
        when = {"time": reading.hours[hour]} if hour else {}
        reading.offers(name, [(pmax_mw, price[hour])], **when)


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


def _price(generator: Component) -> np.ndarray:
    price = generator.hourly("marginal_cost") / generator["sign"]
    generator.expect(np.isfinite(price), "marginal_cost", "finite")
    return price


def _curve(generator: Component, least_mw: np.ndarray | float) -> Blocks | None:
    """Its piecewise marginal cost, if it has one. Each breakpoint has the price up to it."""
    curves = generator.reading.network.c.generators.piecewise["marginal_cost"]
    if generator.name not in curves:
        return None
    points = curves[generator.name].dropna().iloc[1:]
    if points.empty:
        return None
    sign = generator["sign"]
    within_curve = np.min(least_mw) >= 0 and generator.hourly("p_max_pu").max() <= 1
    if sign < 0 or np.ptp(least_mw) or not within_curve:
        cause = "pyflex's offer curves are for a generator with one minimum, from 0 to p_nom"
        generator.refuse("marginal_cost", cause, "give a single price")
        return None
    if not points.marginal_cost.is_monotonic_increasing:
        generator.refuse("marginal_cost", "pyflex's offer curves never fall", "make it rise")
        return None
    return list(zip(generator.mw(points.p_pu) * sign, points.marginal_cost / sign, strict=True))


def _check_energy(generator: Component, least: np.ndarray, most: np.ndarray) -> None:
    """`least` and `most` bound its `p` in each hour."""
    if generator["e_sum_min"] > least.sum() + TOLERANCE_MW:
        generator.refuse("e_sum_min", "pyflex has no least energy for a unit", "remove it")
    if generator["e_sum_max"] < most.sum() - TOLERANCE_MW:
        generator.refuse("e_sum_max", "pyflex limits a unit's energy only by the day", "remove it")
