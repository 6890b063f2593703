"""Prices at the buses against the shadow prices, and those against the flows that they hold."""

import numpy as np
import pandas as pd

from pyflex.audit.day import PRODUCT_ITEMS
from pyflex.audit.findings import HELD, PRICE, USD, Floats
from pyflex.audit.flows import BASE, Flows
from pyflex.audit.payments import SIGN
from pyflex.audit.prices import are_own, cleared_prices, some_mw


def check_bus_prices(flows: Flows) -> Floats:
    """Returns the energy prices by [bus, time] that go with the stage's shadow prices."""
    day, stage, grid = flows.day, flows.stage, flows.grid
    check, axes, weights = day.check, (grid.buses, stage.times), flows.buses.weights
    costs = _costs_of_injecting(flows)
    mean = cleared_prices(day, stage)[0]
    implied = mean - _about_mean(costs.sum(axis=0), weights)

    table, stored = f"{stage.name}_bus_prices", flows.buses.prices
    tables = f"{table} {stage.name}_prices"
    what, published = "the mean by load weights", flows.buses.mean
    check.equal(tables, what, (weights * stored).sum(axis=0), published, axes[1:], PRICE)
    if stage.name == "da" or day.system.market.rt.settlement_price == "rtd":
        check.equal(f"{tables} {flows.table}", "the energy price", stored, implied, axes, PRICE)
    what, apart = "the difference between the prices at its ends", -grid.link_ends @ implied
    check.equal(flows.table, what, flows.link_price, apart, (grid.links, stage.times), PRICE)
    if stage.name == "da":
        _flexibility(flows, costs[BASE + 1 :])
        _rent(flows)
    _shadow_prices(flows)
    _shedding(flows, implied)
    return implied


def unused_room_usd(flows: Flows) -> float:
    """What the lines and links would earn at the shadow prices, beyond what they do."""
    grid, price, spread = flows.grid, flows.shadow_price, flows.link_price
    lines = np.abs(price) * (flows.limit - HELD) - price * flows.flow
    end = np.where(spread > PRICE, grid.link_max, grid.link_min)
    priced = np.abs(spread) > PRICE
    links = spread[priced] * (end - flows.transfer)[priced] - np.abs(spread[priced]) * HELD
    return float(lines.clip(min=0).sum() + links.clip(min=0).sum())


def _costs_of_injecting(flows: Flows) -> Floats:
    """By [set of injections, bus, time]. A limit in an outage prices the lost line's flow too."""
    prices = np.zeros(flows.mw.shape)
    for lines, share in ((flows.line, 1.0), (flows.outage, flows.taken_over)):
        np.add.at(prices, (flows.deployed, lines, flows.time), share * flows.shadow_price)
    return np.array([flows.grid.cost_of_injecting(each) for each in prices])


def _about_mean(values: Floats, weights: Floats) -> Floats:
    return values - (weights * values).sum(axis=0)


def _flexibility(flows: Flows, costs: Floats) -> None:
    """A bus's price is less than the mean by what an award there adds to its state's flows.
    Where nothing can be bought, all buses have the same."""
    day, grid = flows.day, flows.grid
    implied = day.flex_price + np.zeros(day.flex_bus_prices.shape)
    if len(costs):
        cost = day.system.market.deployment_factor * SIGN * costs.swapaxes(0, 1)
        implied -= _about_mean(cost, day.flex_weights(grid))[:, :, None] * (day.wanted() > 0)
    axes = (grid.buses, pd.Index(PRODUCT_ITEMS), day.tiers, day.hours)
    tables = "da_bus_prices da_prices da_flows"
    day.check.equal(tables, "the price", day.flex_bus_prices, implied, axes, PRICE)


def _rent(flows: Flows) -> None:
    day, ledger = flows.day, flows.day.tables["ledger"]
    earned = flows.shadow_price * (flows.flow - flows.at_limits(flows.grid.shifted))
    rent = flows.by_line(earned).sum(axis=0) + (flows.link_price * flows.transfer).sum(axis=0)
    rows = ledger[(ledger.stage == "da") & (ledger["item"] == "congestion")]
    stored = rows.groupby("time").usd.sum().reindex(day.hours, fill_value=0.0)
    rounding = USD + 1e-5 * np.abs(flows.buses.prices).max(axis=0)
    what = "congestion, against flows times shadow prices,"
    day.check.equal("ledger da_flows", what, stored, rent, (day.hours,), rounding)


def _shadow_prices(flows: Flows) -> None:
    """A limit has a price only where it binds, and the overload's price where it is exceeded."""
    day, stage, grid, table = flows.day, flows.stage, flows.grid, flows.table
    check, some, penalty = day.check, some_mw(day, stage), day.system.market.overload_price
    size, over = np.abs(flows.shadow_price), np.abs(flows.flow) - flows.limit
    what, binding = "the size of the shadow price", flows.limit
    if grid.shared_overloads:
        what = "the sum of the line's shadow prices, by size,"
        size = flows.by_line(size)[flows.line, flows.time]
        binding = binding + flows.by_line(over, np.maximum)[flows.line, flows.time]
    check.at_most(table, what, size, penalty, flows.axes, PRICE)
    if not are_own(day, stage):
        return
    check.at_least(table, f"in an overload, {what}", size, penalty, flows.axes, PRICE, over > some)
    held_back, priced = np.sign(flows.shadow_price) * flows.flow, np.abs(flows.shadow_price) > PRICE
    what = "the flow in the direction of its shadow price"
    check.at_least(table, what, held_back, binding, flows.axes, some, priced)

    tables, axes, spread = f"{table} case/links", (grid.links, stage.times), flows.link_price
    for way, end, priced in (
        ("to", grid.link_max, spread > PRICE),
        ("from", grid.link_min, spread < -PRICE),
    ):
        what = f"with its {way}_bus dearer, the transfer"
        check.equal(tables, what, flows.transfer, end, axes, some, priced)


def _shedding(flows: Flows, prices: Floats) -> None:
    """Load is shed only at its price, and the price passes that only where no more can be shed."""
    day, stage = flows.day, flows.stage
    check, some, value = day.check, some_mw(day, stage), day.system.lost_load_price
    shed, axes = flows.buses.shed, (flows.grid.buses, stage.times)
    left = flows.sheddable() - shed > some
    tables = f"{flows.table} {stage.name}_prices {stage.name}_shed"
    if are_own(day, stage):
        check.at_least(tables, "with load shed, the price", prices, value, axes, PRICE, shed > some)
        check.at_most(tables, "with load left to shed, the price", prices, value, axes, PRICE, left)
    lowest = np.maximum(prices.min(axis=0), flows.buses.prices.min(axis=0))
    what, tables = "with load left to shed, the lowest price", f"{stage.name}_bus_prices {tables}"
    check.at_most(tables, what, lowest, value, axes[1:], PRICE, left.any(axis=0))
