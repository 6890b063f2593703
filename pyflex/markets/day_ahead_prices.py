"""The published day-ahead prices: `da_prices`, and on a network `da_bus_prices`."""

import numpy as np
import pandas as pd

from pyflex.engine.solution import Solution
from pyflex.engine.tables import Floats
from pyflex.markets.day_ahead_problem import Posed
from pyflex.markets.frames import long, stack
from pyflex.network.lazy_limits import TransmissionLimits
from pyflex.pricing import lmp

_OPTIONS = ("flex_up", "flex_down")
_DECIMALS = 9


def price_tables(posed: Posed, solution: Solution) -> dict[str, pd.DataFrame]:
    """What cannot be bought in an hour has a price of 0.

    Where energy counts toward a reserve, the dual of the balance holds that reserve's price too.
    Energy is paid that apart, so it comes off the price of energy.
    """
    fleet = posed.fleet
    demand = posed.demand
    names = fleet.reserves.names
    wanted = posed.problem.requirements.wanted
    reserves = fleet.reserves.stacked_prices(solution.service_results.price) * wanted
    counting = names.isin([each.name for each in posed.product.reserves if each.counts_energy])
    paid_apart = reserves[counting].sum(axis=0)
    energy = lmp.mean_energy_price(posed.lazy, solution, fleet.lost_load_price)
    tiers = solution.tier_results
    options = np.stack([tiers.up_price, tiers.down_price]) * (demand.wanted > 0)

    tables = {}
    if isinstance(lazy := posed.lazy, TransmissionLimits):
        up, down = lmp.deployment_adders(lazy, solution)
        lmps = lmp.energy_prices(lazy.known, solution, fleet.lost_load_price)
        by_bus = {("energy", 0): lmps - paid_apart}
        for place in np.flatnonzero(fleet.services.deliverable):
            adder = _from_withdrawals(lazy, up, down, fleet.services.upward[place])
            by_bus[names[place], 0] = reserves[place] + adder * wanted[place]
        options = options[:, None] + np.stack([up, down])[..., None] * (demand.wanted > 0)
        for service, prices in zip(_OPTIONS, options, strict=True):
            by_bus |= {
                (service, tier): prices[..., at] for at, tier in enumerate(demand.tiers.tolist())
            }
        tables["da_bus_prices"] = _bus_table(lazy, demand.hours, by_bus)
        options = (lazy.fixed.weights[..., None] * options).sum(axis=1)

    untiered = np.vstack([energy - paid_apart, reserves])
    rows = [
        long(demand.hours, {"service": ["energy", *names]}, _rounded(untiered), tier=0),
        long(demand.hours, {"service": _OPTIONS, "tier": demand.tiers}, _rounded(options)),
    ]
    return tables | {"da_prices": stack(rows, ["service", "tier", "price"])}


def _from_withdrawals(lazy: TransmissionLimits, up: Floats, down: Floats, upward: bool) -> Floats:
    """By [bus, hour], what a bus adds to a reserve's price where that is withdrawn."""
    assert lazy.fixed.withdrawals is not None
    adder = up if upward else down
    shares = lazy.fixed.withdrawals[0 if upward else 1]
    return adder - (shares * adder).sum(axis=0)


def _bus_table(
    lazy: TransmissionLimits, hours: pd.DatetimeIndex, prices: dict[tuple[str, int], Floats]
) -> pd.DataFrame:
    """`prices` are by service and tier, and then by [bus, hour]."""
    axes = {"bus": lazy.fixed.sites.topology.buses, "service": np.arange(len(prices))}
    table = long(hours, dict(axes), _rounded(np.dstack(list(prices.values()))))
    services, tiers = zip(*prices, strict=True)
    column = table.service.to_numpy()
    table["service"] = pd.Index(services).take(column)
    table.insert(3, "tier", np.array(tiers)[column])
    return table


def _rounded(prices: Floats) -> dict[str, Floats]:
    return {"price": prices.round(_DECIMALS) + 0.0}
