"""A generator's marginal cost, as a unit's offers or as priced bids."""

import numpy as np

from pyflex.sources.readers.pypsa.reading import Component

Blocks = list[tuple[float, float]]
"""The MW at which each block of an offer ends, and its price."""


def hourly_price(generator: Component) -> np.ndarray:
    price = generator.hourly("marginal_cost") / generator["sign"]
    generator.expect(np.isfinite(price), "marginal_cost", "finite")
    return price


def cost_curve(generator: Component, least_mw: np.ndarray | float) -> Blocks | None:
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


def add_offers(generator: Component, name: str, pmax_mw: float, curve: Blocks | None) -> None:
    reading = generator.reading
    if curve is not None:
        below_pmax = [(mw, price) for mw, price in curve if mw < pmax_mw]
        last_price = curve[min(len(below_pmax), len(curve) - 1)][1]
        reading.offers(name, [*below_pmax, (pmax_mw, last_price)])
        return
    price = hourly_price(generator)
    for hour in np.flatnonzero(np.diff(price, prepend=np.inf)):
        when = {"time": reading.hours[hour]} if hour else {}
        reading.offers(name, [(pmax_mw, price[hour])], **when)


def add_bids(generator: Component, supply_mw: np.ndarray, demand_mw: np.ndarray) -> None:
    """A block on each side that it uses, in each hour in which anything changes."""
    reading = generator.reading
    name = reading.own_name(generator.name, "generator")
    price = hourly_price(generator)
    changes = np.diff([supply_mw, demand_mw, price], prepend=np.inf).any(axis=0)
    for side, mw in (("supply", supply_mw), ("demand", demand_mw)):
        if not mw.any():
            continue
        for hour in np.flatnonzero(changes):
            block = {"mw": mw[hour], "price_usd_per_mwh": price[hour], "time": reading.hours[hour]}
            reading.add("bids", bidder=name, side=side, bus=generator["bus"], **block)
    reading.remark("These generators can consume, and are priced bids", name)
