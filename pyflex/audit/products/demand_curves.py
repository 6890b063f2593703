"""Each stored demand curve against the case or the definition that gives it."""

from itertools import pairwise

import numpy as np
import pandas as pd

from pyflex.audit.findings import HELD, PRICE, Floats
from pyflex.audit.products.forecasts import NetLoad
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.design import imbalance_reserves
from pyflex.audit.stored.system import DIRECTIONS, UP
from pyflex.audit.stored.timed import in_force
from pyflex.definitions.reserve import Reserve

MARGIN_USD = 0.01  # by which shedding load stays dearer than leaving a reserve short


def check_demand_curves(day: Day, net_load: NetLoad) -> None:
    reserves = day.system.reserves
    curves = day.curves
    mw, price = _as_given(day)
    axes = (reserves.names, _steps(mw.shape[1]), day.hours)
    tables = "reserve_curves case/services"
    if "service_curves" in day.system.case:
        tables += " case/service_curves"
    of_case = reserves.of_case[:, None, None]
    day.check.equal(tables, "the requirement", curves.mw, mw, axes, where=of_case)
    day.check.equal(tables, "the step's price", curves.price, _clipped(day, price), axes, PRICE)
    for reserve, at in zip(reserves.own, np.flatnonzero(~reserves.of_case), strict=True):
        _check_widths(day, "reserve_curves", reserve, curves.mw[at], net_load)
    held = (reserves.names[reserves.held], day.hours)
    stored = day.sheets.grid("requirements", "mw", held, True)
    expected = curves.required[reserves.held]
    day.check.equal("requirements reserve_curves", "the requirement", stored, expected, held)
    _ir_demand(day, net_load)


def _as_given(day: Day) -> tuple[Floats, Floats]:
    """By [service, step, hour], the MW of the ancillary services and the prices of all reserves."""
    case = day.system.case
    services = case["services"]
    reserves = day.system.reserves
    mw, price = np.zeros((2, *day.curves.mw.shape))
    mw[reserves.of_case, 0] = services.requirement_mw.to_numpy(dtype=float)[:, None]
    price[reserves.of_case, 0] = services.scarcity_usd_per_mw.to_numpy(dtype=float)[:, None]
    if "requirements" in case:
        hourly = case["requirements"].set_index("time").reindex(day.hours)
        for row, service in enumerate(services.service):
            if service in hourly:
                mw[row, 0] = hourly[service]
    if "service_curves" in case:
        rows = in_force(case["service_curves"], "service", day.hours)
        curve = rows.groupby(["service", "hour"]).up_to_mw
        cells = (reserves.names.get_indexer(pd.Index(rows.service)), curve.cumcount(), rows.hour)
        mw[cells] = curve.diff().fillna(rows.up_to_mw)
        price[cells] = rows.price_usd_per_mw
    for reserve, at in zip(reserves.own, np.flatnonzero(~reserves.of_case), strict=True):
        price[at, : len(reserve.prices)] = np.array(reserve.prices)[:, None]
    return mw, price


def _clipped(day: Day, price: Floats) -> Floats:
    """No upward reserve is worth so much that load would be shed to hold it.

    The curves in a stack that is worth more have their tops cut in proportion.
    """
    system = day.system
    reserves = system.reserves
    if system.single_horizon:
        return price
    span = system.unit("pmax_mw") - system.unit("pmin_mw")
    holds = np.minimum(system.online_limits(), span) + system.offline_limits()
    holders = (holds * reserves.upward).any(axis=1)
    offers = np.maximum(day.offers.price[:, -1], day.offers.strike[system.units, UP])[holders]
    ceiling = system.lost_load_price - MARGIN_USD
    most = ceiling - offers.max(axis=0, where=offers < ceiling, initial=0.0)

    tops = price.max(axis=1)
    cut = tops.copy()
    for service in np.flatnonzero(reserves.upward):
        stack = reserves.counts[:, service] > 0
        share = most / np.maximum(tops[stack].sum(axis=0), most)
        cut[stack] = np.minimum(cut[stack], tops[stack] * share)
    return np.minimum(price, cut[:, None])


def _check_widths(day: Day, table: str, reserve: Reserve, mw: Floats, net_load: NetLoad) -> None:
    """`mw` is as stored, by [step, hour].

    Where energy counts toward the reserve, its curve begins at the median, which energy covers.
    """
    check = day.check.within(reserve.name)
    axes = (_steps(len(mw)), day.hours)
    count = len(reserve.prices)
    least = np.zeros(mw.shape)
    most = np.zeros(mw.shape)
    if not reserve.percentiles:
        widths = reserve.mw or day.system.unit("pmax_mw").sum() * np.array(reserve.fleet_share)
        least[:count] = most[:count] = np.array(widths)[:, None]
    else:
        table += " net_load_forecast"
        first = 50 if reserve.counts_energy else reserve.percentiles[0]
        for step, edges in enumerate(pairwise([first, *reserve.percentiles[1:]])):
            least[step], most[step] = net_load.width(*edges)
    check.equal(table, "the step's width", mw, np.clip(mw, least, most), axes, HELD)


def _ir_demand(day: Day, net_load: NetLoad) -> None:
    """IR's curves are stored under every product, to be compared. Under IR they are its own."""
    reserves = imbalance_reserves(day.system.market)
    counts = np.array([len(reserve.prices) for reserve in reserves])
    steps = _steps(counts.max())
    axes = (DIRECTIONS, steps, day.hours)
    exists = (steps.to_numpy() <= counts[:, None])[..., None]
    mw = day.sheets.grid("ir_demand", "mw", axes, exists)
    price = day.sheets.grid("ir_demand", "price", axes)
    for way, reserve in enumerate(reserves):
        _check_widths(day, "ir_demand", reserve, mw[way], net_load)
        asked = np.pad(reserve.prices, (0, len(steps) - counts[way]))[:, None]
        check = day.check.within(reserve.name)
        check.equal("ir_demand", "the step's price", price[way], asked, axes[1:], PRICE)
    if day.system.design.is_ir:
        own = day.curves.mw[~day.system.reserves.of_case, : len(steps)]
        day.check.equal("ir_demand reserve_curves", "the step's width", mw, own, axes)


def _steps(count: int) -> pd.Index:
    return pd.Index(range(1, count + 1), name="step")
