"""Prices at the buses against the shadow prices, and those against the flows that they hold."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pyflex.audit.arrays import SIGN
from pyflex.audit.findings import HELD, PRICE, USD, Flags, Floats
from pyflex.audit.network.flows import BASE, Flows
from pyflex.audit.prices.duals import are_own, cleared_prices, some_mw
from pyflex.audit.stored.day import OPTIONS
from pyflex.audit.stored.system import DOWN, UP


def check_bus_prices(flows: Flows) -> None:
    day = flows.day
    stage = flows.stage
    grid = flows.grid
    check = day.check
    axes = (grid.buses, stage.times)
    weights = flows.buses.weights
    duals = _energy_duals(flows)
    implied = np.minimum(duals, day.system.lost_load_price)

    table = f"{stage.name}_bus_prices"
    stored = flows.buses.prices
    tables = f"{table} {stage.name}_prices"
    what = "the mean by load weights"
    check.equal(tables, what, (weights * stored).sum(axis=0), flows.buses.mean, axes[1:], PRICE)
    check.at_most(table, "the energy price", stored, day.system.lost_load_price, axes, PRICE)
    sources = f"{stage.name}_islands {flows.table}"
    mean = (weights * implied).sum(axis=0)
    cleared = cleared_prices(day, stage)[0]
    check.equal(f"{stage.name}_prices {sources}", what, cleared, mean, axes[1:], PRICE)
    if stage.name == "da" or day.system.market.rt.settlement_price == "rtd":
        check.equal(f"{tables} {sources}", "the energy price", stored, implied, axes, PRICE)
    what = "the difference between the prices at its ends"
    spread = _link_spreads(flows).sum(axis=0)
    check.equal(sources, what, spread, -grid.link_ends @ duals, (grid.links, stage.times), PRICE)
    if stage.name == "da":
        _flexibility(flows)
        _rent(flows, duals - implied)
    _shadow_prices(flows)
    _slacks(flows, duals)


def participants_duals(flows: Flows) -> Floats:
    """By [participant, time], the price of energy before the cap. A unit can always dump."""
    system = flows.day.system
    duals = _energy_duals(flows)
    own = flows.grid.paid_to_each(duals, (flows.buses.weights * duals).sum(axis=0))
    own[system.units] = np.maximum(own[system.units], -system.surplus_price)
    return own


def unused_room_usd(flows: Flows) -> float:
    """What the lines and links would earn at the shadow prices, beyond what they do."""
    grid = flows.grid
    price = flows.shadow_price
    spread = flows.link_price
    lines = price * (flows.priced_limit - flows.flow) - np.abs(price) * HELD
    end = np.where(spread > PRICE, grid.link_max, grid.link_min)
    priced = np.abs(spread) > PRICE
    links = spread[priced] * (end - flows.transfer)[priced] - np.abs(spread[priced]) * HELD
    return float(lines.clip(min=0).sum() + links.clip(min=0).sum())


def _gate_prices(flows: Flows) -> Floats:
    """By [set of injections, gate, time]. A limit in an outage prices the lost line's flow too."""
    prices = np.zeros(flows.mw.shape)
    for gates, share in ((flows.line, 1.0), (flows.outage, flows.taken_over)):
        np.add.at(prices, (flows.deployed, gates, flows.time), share * flows.shadow_price)
    return prices


def _costs_of_injecting(flows: Flows) -> Floats:
    """By [set of injections, bus, time], against the reference of the bus's island."""
    grid = flows.grid
    on_lines = (grid.line_weights.T @ prices for prices in _gate_prices(flows))
    return np.array([grid.cost_of_injecting(prices) for prices in on_lines])


def _energy_duals(flows: Flows) -> Floats:
    """By [bus, time]: those that go with the stage's shadow prices."""
    return flows.buses.duals[flows.grid.island] - _costs_of_injecting(flows).sum(axis=0)


def _link_spreads(flows: Flows) -> Floats:
    """By [set of injections, link, time]: its own shadow price, and those of its interfaces."""
    of_interfaces = [flows.grid.link_weights.T @ prices for prices in _gate_prices(flows)]
    return flows.link_price + np.array(of_interfaces)


class _Deployed(NamedTuple):
    """A deliverable reserve, or one tier of options. Arrays end in the hour.

    Attributes:
        weights: each bus's part in the `mean` price.
        wanted: whether any can be bought.
    """

    name: str
    direction: int
    mean: Floats
    by_bus: Floats
    weights: Floats
    wanted: Flags


def _deployed(flows: Flows) -> Iterator[_Deployed]:
    day = flows.day
    reserves = day.system.reserves
    for at in np.flatnonzero(reserves.deliverable):
        way = UP if reserves.upward[at] else DOWN
        yield _Deployed(
            name=reserves.names[at],
            direction=way,
            mean=day.reserve_price[at],
            by_bus=day.reserve_bus_prices[:, at],
            weights=flows.grid.at_buses(day.withdrawal_shares[:, way]),
            wanted=day.reserve_wanted[at],
        )
    for way, tier in np.ndindex(2, len(day.tiers)):
        yield _Deployed(
            name=f"{OPTIONS[way]}, tier {day.tiers[tier]}",
            direction=way,
            mean=day.option_price[way, tier],
            by_bus=day.option_bus_prices[:, way, tier],
            weights=flows.buses.weights,
            wanted=day.open_tiers()[tier],
        )


def _flexibility(flows: Flows) -> None:
    """Within an island, a bus's price is lower by what an award there adds to its state's flows.

    Between islands it differs by the links' shadow prices in that state. Where nothing can be
    bought, all buses have the same price.
    """
    day = flows.day
    grid = flows.grid
    tables = "da_bus_prices da_prices da_flows"
    costs = _costs_of_injecting(flows)
    spreads = _link_spreads(flows)
    for award in _deployed(flows):
        check = day.check.within(award.name)
        implied = award.mean + np.zeros(award.by_bus.shape)
        if len(flows.states) > 1:
            state = BASE + 1 + award.direction
            scale = day.system.market.deployment_factor * SIGN[award.direction] * award.wanted
            own = award.by_bus[grid.references][grid.island] - scale * costs[state]
            implied += own - (award.weights * own).sum(axis=0)

            spread = (scale * spreads[state])[grid.joins]
            apart = (-grid.link_ends @ award.by_bus)[grid.joins]
            what = "the difference between the prices at its ends"
            check.equal(tables, what, spread, apart, (grid.links[grid.joins], day.hours), PRICE)
        check.equal(tables, "the price", award.by_bus, implied, (grid.buses, day.hours), PRICE)


def _rent(flows: Flows, capped_by: Floats) -> None:
    """`capped_by` is what the cap takes off each bus's price, and so off its net revenue."""
    day = flows.day
    grid = flows.grid
    ledger = flows.day.tables["ledger"]
    shifted = flows.at_limits(grid.line_weights @ grid.shifted)
    rent = flows.by_line(flows.shadow_price * (flows.flow - shifted)).sum(axis=0)
    rent += (flows.link_price * flows.transfer).sum(axis=(0, 1))
    rent += (capped_by * flows.injected).sum(axis=0)
    rows = ledger[(ledger.stage == "da") & (ledger["item"] == "congestion")]
    stored = rows.groupby("time").usd.sum().reindex(day.hours, fill_value=0.0)
    rounding = USD + 1e-5 * (np.abs(flows.buses.prices) + capped_by).max(axis=0)
    what = "congestion, against flows times shadow prices,"
    day.check.equal("ledger da_flows", what, stored, rent, (day.hours,), rounding)


def _shadow_prices(flows: Flows) -> None:
    """A limit has a price only where it binds, and the overload's price where it is exceeded."""
    day = flows.day
    stage = flows.stage
    grid = flows.grid
    table = flows.table
    check = day.check
    some = some_mw(day, stage)
    penalty = grid.overload_price[flows.line, 0]
    size = np.abs(flows.shadow_price)
    way = np.sign(flows.shadow_price)
    over = flows.over
    what = "the size of the shadow price"
    binding = way * flows.priced_limit
    if grid.shared_overloads:
        what = "the sum of the line's shadow prices, by size,"
        size = flows.by_line(size)[flows.line, flows.time]
        binding = binding + flows.by_line(over, np.maximum)[flows.line, flows.time]
    check.at_most(table, what, size, penalty, flows.axes, PRICE)
    if not are_own(day, stage):
        return
    check.at_least(table, f"in an overload, {what}", size, penalty, flows.axes, PRICE, over > some)
    what = "the flow in the direction of its shadow price"
    priced = np.abs(flows.shadow_price) > PRICE
    check.at_least(table, what, way * flows.flow, binding, flows.axes, some, priced)

    tables = f"{table} case/links"
    axes = (flows.states, grid.links, stage.times)
    for end, limit, priced in (
        ("to", grid.link_max, flows.link_price > PRICE),
        ("from", grid.link_min, flows.link_price < -PRICE),
    ):
        what = f"with its {end}_bus dearer, the transfer"
        check.equal(tables, what, flows.transfer, limit, axes, some, priced)


def _slacks(flows: Flows, duals: Floats) -> None:
    """Load is shed and surplus is dumped only at their prices, and a bus's dual passes those only
    where nothing is left to shed or to dump."""
    day = flows.day
    stage = flows.stage
    grid = flows.grid
    if not are_own(day, stage):
        return
    check = day.check
    system = day.system
    some = some_mw(day, stage)
    axes = (grid.buses, stage.times)
    sources = f"{flows.table} {stage.name}_prices {stage.name}_islands"

    shed = flows.buses.shed
    value = system.lost_load_price
    left = grid.at_buses(day.sheddable(stage)) - shed > some
    tables = f"{sources} {stage.name}_shed"
    check.at_least(tables, "with load shed, the price", duals, value, axes, PRICE, shed > some)
    check.at_most(tables, "with load left to shed, the price", duals, value, axes, PRICE, left)

    dumped = flows.buses.dumped
    value = -system.surplus_price
    left = grid.at_buses(day.dumpable(stage)) - dumped > some
    tables = f"{sources} {stage.name}_dumped"
    check.at_most(tables, "in surplus, the price", duals, value, axes, PRICE, dumped > some)
    check.at_least(tables, "with output left to dump, the price", duals, value, axes, PRICE, left)
