"""Each stored demand curve against the case or the definition that gives it."""

from itertools import pairwise

import numpy as np
import pandas as pd

from pyflex.audit.findings import HELD, PRICE, Floats
from pyflex.audit.products.forecasts import NetLoad
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.design import imbalance_reserves
from pyflex.audit.stored.system import DIRECTIONS
from pyflex.definitions.reserve import Reserve


def check_demand_curves(day: Day, net_load: NetLoad) -> None:
    reserves = day.system.reserves
    curves = day.curves
    _ancillary_services(day)
    for reserve, at in zip(reserves.own, np.flatnonzero(~reserves.of_case), strict=True):
        _defined_curve(day, "reserve_curves", reserve, curves.mw[at], curves.price[at], net_load)
    axes = (reserves.names[reserves.held], day.hours)
    stored = day.sheets.grid("requirements", "mw", axes, True)
    expected = curves.required[reserves.held]
    day.check.equal("requirements reserve_curves", "the requirement", stored, expected, axes)
    _ir_demand(day, net_load)


def _ancillary_services(day: Day) -> None:
    """Each has one step: its requirement, at its scarcity price."""
    case = day.system.case
    services = case["services"]
    of_case = day.system.reserves.of_case
    mw = np.zeros(day.curves.mw[of_case].shape)
    price = np.zeros(mw.shape)
    mw[:, 0] = services.requirement_mw.to_numpy(dtype=float)[:, None]
    price[:, 0] = services.scarcity_usd_per_mw.to_numpy(dtype=float)[:, None]
    if "requirements" in case:
        hourly = case["requirements"].set_index("time").reindex(day.hours)
        for at, service in enumerate(services.service):
            if service in hourly:
                mw[at, 0] = hourly[service]
    tables = "reserve_curves case/services"
    axes = (day.system.services[of_case], _steps(day.curves.mw.shape[1]), day.hours)
    day.check.equal(tables, "the requirement", day.curves.mw[of_case], mw, axes)
    day.check.equal(tables, "the step's price", day.curves.price[of_case], price, axes, PRICE)


def _defined_curve(
    day: Day, table: str, reserve: Reserve, mw: Floats, price: Floats, net_load: NetLoad
) -> None:
    """`mw` and `price` are as stored, by [step, hour].

    Where energy counts toward the reserve, its curve begins at the median, which energy covers.
    """
    check = day.check.within(reserve.name)
    axes = (_steps(len(mw)), day.hours)
    count = len(reserve.prices)
    asked = np.pad(reserve.prices, (0, len(mw) - count))[:, None]
    check.equal(table, "the step's price", price, asked, axes, PRICE)

    least = np.zeros(mw.shape)
    most = np.zeros(mw.shape)
    if reserve.mw:
        least[:count] = most[:count] = np.array(reserve.mw)[:, None]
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
        _defined_curve(day, "ir_demand", reserve, mw[way], price[way], net_load)
    if day.system.design.is_ir:
        own = day.curves.mw[~day.system.reserves.of_case, : len(steps)]
        day.check.equal("ir_demand reserve_curves", "the step's width", mw, own, axes)


def _steps(count: int) -> pd.Index:
    return pd.Index(range(1, count + 1), name="step")
