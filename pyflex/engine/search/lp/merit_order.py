"""A dispatch in merit order, whose LP is so quick that it can look for a network's limits."""

from dataclasses import replace

import numpy as np

from pyflex.engine.problem import Offers, ReserveOffers
from pyflex.engine.request import Request


def of(problem: Request) -> Request:
    """Nothing links a unit's periods, and it holds no award. One that is free to be off has no
    Pmin, and offers up to its most efficient output at its mean cost there, with a part of a start.
    """
    units = problem.units
    bounds = problem.commitment
    offers = problem.offers
    pmin = units.pmin_mw[:, None]
    free = bounds.on_max & ~bounds.on_min
    run_h = np.maximum(units.min_up, bounds.shape[1] / 2) * problem.options.period_hours
    start = problem.startups.usd[:, -1] * ~units.initial_on / run_h
    mw = np.dstack([np.broadcast_to(pmin, free.shape), offers.mw])
    usd = np.dstack([bounds.pmin_usd_per_h + start[:, None], offers.mw * offers.price])
    made = np.cumsum(mw, axis=2)
    mean = np.where(made > 0, np.cumsum(usd, axis=2) / np.maximum(made, 1e-9), np.inf).min(axis=2)
    # What must run takes any price, down to that of a surplus.
    first = np.where(free & np.isfinite(mean), mean, -problem.options.surplus_price)[..., None]
    price = np.maximum(np.dstack([first, offers.price]), first)
    requirements = problem.requirements
    nothing = np.zeros(units.shape)
    unlimited = np.full(units.shape, 1e9)
    problem = (
        problem.edit("units", pmin_mw=nothing, startup_mw=units.pmax_mw, shutdown_mw=units.pmax_mw)
        .edit("units", ramp_up_mw_per_h=unlimited, ramp_down_mw_per_h=unlimited)
        .edit("units", status_known=nothing > 0, output_known=nothing > 0)
        .edit("units", min_up=np.ones_like(units.min_up), min_down=np.ones_like(units.min_up))
        .edit("commitment", on_min=bounds.on_max)
        .edit("requirements", mw=0 * requirements.mw, wanted=np.zeros_like(requirements.wanted))
        .edit("services", counts_energy=np.zeros_like(problem.services.counts_energy))
        .edit("steps", mw=0 * problem.steps.mw)
        .edit("stores", bid_up=problem.stores.bid_up + 1e4, bid_down=problem.stores.bid_down + 1e4)
    )
    return replace(
        problem,
        offers=Offers(mw, price),
        reserve_offers=ReserveOffers.filled(problem.reserve_offers.shape),
        flex_offers=problem.flex_offers.filled(problem.flex_offers.shape),
    )
