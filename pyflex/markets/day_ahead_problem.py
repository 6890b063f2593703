"""The day-ahead market's unit commitment problem, for one product and one day's forecast."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pyflex.case.costs import storage_costs
from pyflex.case.model import Case
from pyflex.engine import problem as tables
from pyflex.engine.lazy_limits import LazyLimits
from pyflex.engine.tables import Floats
from pyflex.forecast.outlook import Outlook
from pyflex.markets import grid
from pyflex.markets.bids import BidBlocks
from pyflex.markets.energy_limits import day_ahead_budgets
from pyflex.markets.fleet import Fleet
from pyflex.markets.outages import after_trips, known_day_ahead
from pyflex.markets.state import State
from pyflex.products import Product
from pyflex.products.demand import Demand
from pyflex.products.flexibility_options import Buyers
from pyflex.products.reserves import OptionTerms, option_terms, withdrawals
from pyflex.products.resources import Resources


@dataclass(frozen=True)
class Expectations:
    """What the sellers of options and the traders make of real time.

    Attributes:
        real_time_prices: equally likely, by [scenario, hour, interval of that hour].
    """

    real_time_prices: Floats
    trader_bids: BidBlocks | None


@dataclass(frozen=True)
class Posed:
    """A day-ahead problem, and what it was made from.

    Attributes:
        state: before its first hour.
        curves: the demand curves of the fleet's reserves.
        options: the terms of each reserve that has a strike, by its name.
        withdrawals: by [direction, resource, hour], the shares in which released reserves are
            withdrawn. It is None if there are no such reserves.
    """

    product: Product
    fleet: Fleet
    outlook: Outlook
    demand: Demand
    state: State
    bids: BidBlocks
    curves: tables.Steps
    options: dict[str, OptionTerms]
    withdrawals: Floats | None
    problem: tables.Problem
    lazy: LazyLimits


def pose(
    case: Case,
    product: Product,
    outlook: Outlook,
    state: State,
    expected: Expectations | None = None,
    injections: Floats | None = None,
) -> Posed:
    """A product with strikes needs what its sellers have `expected`, and traders bid only with it.

    `injections`, by [resource, hour], take the place of the median forecast.
    """
    fleet = Fleet(case, product.market, 1.0, outlook.hours, product.reserves)
    state = after_trips(case, state, outlook.hours[0])
    resources = Resources(case, fleet.site(case.resources))
    if product.options is None:
        demand = Demand(resources, outlook, injections)
    else:
        demand = Buyers(product.options, resources, outlook)

    bids = BidBlocks.of_case(case, outlook.hours, product.has_virtual_bids)
    if expected is not None and expected.trader_bids is not None:
        bids = bids.joined(expected.trader_bids)

    curves = fleet.reserves.curves(outlook, fleet.most_reserve_price())
    options = {}
    closeouts = np.zeros(curves.shape[:2])
    for reserve in product.reserves:
        if reserve.strike is not None:
            assert expected is not None
            options[reserve.name] = terms = option_terms(reserve, expected.real_time_prices)
            closeouts[fleet.reserves.names.get_loc(reserve.name)] = terms.expected_closeout
    problem = _problem(fleet, demand, state, fleet.reserves.demand(curves, closeouts))
    problem = replace(problem, bids=bids.table(fleet), **day_ahead_budgets(fleet, outlook.hours))

    shares = None
    if fleet.services.released.any():
        shares = withdrawals(product.reserves, resources, outlook)
    problem, lazy = grid.day_ahead(fleet, demand, shares, problem)
    return Posed(
        product, fleet, outlook, demand, state, bids, curves, options, shares, problem, lazy
    )


def _problem(
    fleet: Fleet, demand: Demand, state: State, reserve_demand: dict[str, Any]
) -> tables.Problem:
    case = fleet.case
    shape = (len(case.units), len(demand.hours))
    costs, left = fleet.costs, known_day_ahead(case, demand.hours)
    must, may = fleet.status_bounds(state, left)
    pmin = np.broadcast_to(fleet.pmin[:, None], shape)
    above_min = np.clip(costs.block_tops, pmin[..., None], fleet.top_mw(left)[..., None])
    sizes = np.diff(above_min, prepend=pmin[..., None], axis=2)
    wanted = (demand.wanted > 0) & case.sells_flexibility[:, None, None]
    stores = fleet.stores(state)
    if fleet.market.storage.refill_daily:
        reach = stores.initial_mwh + stores.efficiency * left.mw[shape[0] :].sum(axis=1)
        final = case.storage.get("final_mwh", case.storage.initial_mwh)
        target = np.minimum(final.to_numpy(float), reach)
        stores = replace(stores, final_mwh=target)
    charge_cost, discharge_cost = storage_costs(case)
    return tables.Problem(
        options=replace(fleet.options(), **demand.options),
        units=fleet.units(state, left),
        commitment=tables.Commitment.filled(
            shape,
            on_min=must,
            on_max=may,
            cap_mw=fleet.pmax[:, None],
            pmin_usd_per_h=costs.no_load + costs.energy(pmin),
            start_share=1.0,
            **fleet.unit_terms(left),
        ),
        offers=tables.Offers.filled(sizes.shape, mw=sizes, price=costs.block_prices),
        startups=fleet.startups,
        services=fleet.services,
        nesting=fleet.nesting,
        **reserve_demand,
        reserve_offers=fleet.reserve_offers,
        flex_offers=tables.FlexOffers.filled(
            wanted.shape,
            up=wanted,
            down=wanted,
            offline=wanted & fleet.fast[:, None, None],
        ),
        stores=stores,
        store_plans=tables.StorePlans.filled(
            (len(case.storage), shape[1]),
            up_price=discharge_cost,
            down_price=-charge_cost,
            charging_max=True,
            **fleet.store_terms(left),
        ),
        store_services=fleet.store_services,
        **_demand_tables(demand),
        **tables.no_budgets(*shape),
        **tables.copper_plate(shape[1]),
    )


def _demand_tables(demand: Demand) -> dict[str, Any]:
    """The tables of load, wind and solar. Those that are left out have no rows, or only zeros."""
    hours, tiers = demand.wanted.shape
    unfilled = {
        "tiers": (hours, tiers),
        "supplies": (0, hours),
        "buyers": (0, hours),
        "widths": (0, hours, tiers),
    }
    given: dict[str, Any] = {name: (shape, {}) for name, shape in unfilled.items()} | demand.tables
    return {
        name: getattr(tables, name.title()).filled(shape, **columns)
        for name, (shape, columns) in given.items()
    }
