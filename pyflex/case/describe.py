"""What was understood of a case, for its user to hold against what they meant."""

import numpy as np
import pandas as pd

from pyflex.case.costs import costs_at
from pyflex.case.error_scenarios import ErrorScenarios
from pyflex.case.model import Case, PointForecast, QuantileForecast
from pyflex.case.network import Network
from pyflex.case.problems import listing
from pyflex.case.scenarios import StoredScenarios
from pyflex.case.series import CLOCK


def describe(case: Case) -> dict[str, str]:
    """Short texts by label."""
    units = case.units
    capacity = units.groupby("technology").pmax_mw.sum().sort_values(ascending=False)
    known = int(units.initial_hours.notna().sum())
    facts = {
        "Case": case.name + (" (synthetic)" if case.synthetic else ""),
        "Units": f"{len(units):,} with {_mw(units.pmax_mw.sum())}; {case.fast.sum():,} fast, "
        f"{units.must_run.sum():,} must run",
        "Technologies": listing([f"{name} {_mw(mw)}" for name, mw in capacity.items()], 12),
        "Offers": _offers(case),
        "Initial state": f"given for {known:,} of {len(units):,} units" if known else "not given",
        "Storage": _storage(case.storage),
    }
    facts |= _unit_limits(case) | _trading(case)
    if (prices := case.fuel_prices) is not None:
        ranges = (
            f"{fuel} from {usd.min():,.2f} to {usd.max():,.2f}" for fuel, usd in prices.items()
        )
        facts["Fuels"] = f"{listing(ranges)} $/MMBtu"
    if (outages := case.outages) is not None:
        facts["Outages"] = (
            f"{len(outages):,}, of which {outages.forced.sum():,} forced, "
            f"{outages.start.min():{CLOCK}} to {outages.end.max():{CLOCK}}"
        )
    if (network := case.network) is not None:
        facts["Network"] = _network(network)
    for kind in case.resources.kind.unique():
        names = case.resources.index[case.resources.kind == kind]
        facts[kind.capitalize()] = listing(names, 5) + _range(case, names)
    facts["Forecast"] = f"{_form(case)}, {_span(case.forecast.hours)}"
    facts["Actuals"] = (
        "none, so only task=clear can run"
        if case.actuals is None
        else f"at 15 minutes, {_span(case.actuals.index)}"
    )
    facts["Services"] = listing([_service(case, name) for name in case.services.index]) or "none"
    return facts


def _unit_limits(case: Case) -> dict[str, str]:
    names = case.units.index
    facts = {}
    limits = pd.Series(case.daily_energy_mwh, names)
    if np.isfinite(limits).any():
        limited = limits[np.isfinite(limits)].items()
        facts["Energy limits"] = listing(f"{name} {_mw(mwh)}h a day" for name, mwh in limited)
    if not case.sells_flexibility.all():
        facts["Sell no flexibility"] = listing(names[~case.sells_flexibility])
    rates = case.co2_t_per_mwh[~np.isnan(case.co2_t_per_mwh)]
    if len(rates):
        span = f"from {rates.min():.3g} to {rates.max():.3g} t/MWh"
        facts["CO2"] = f"{span}, given for {len(rates):,} of {len(names):,} units"
    return facts


def _trading(case: Case) -> dict[str, str]:
    facts = {}
    if case.bids is not None:
        facts["Bids"] = listing(_bidder(rows) for _, rows in case.bids.groupby("bidder"))
    if case.traders is not None:
        facts["Traders"] = listing(
            f"{name} ({_mw(row.max_mw)}, margin {row.margin_usd_per_mwh:,.2f} $/MWh)"
            for name, row in case.traders.iterrows()
        )
    return facts


def _bidder(rows: pd.DataFrame) -> str:
    parts = ["virtual"] if rows.virtual.any() else []
    for side, blocks in rows[rows.mw > 0].groupby("side", sort=False):
        most = blocks.groupby("time", dropna=False).mw.sum().max()
        prices = blocks.price_usd_per_mwh
        parts.append(
            f"{side} up to {_mw(most)} at {prices.min():,.2f} to {prices.max():,.2f} $/MWh"
        )
    return f"{rows.bidder.iloc[0]} ({'; '.join(parts) or 'no MW'})"


def _network(network: Network) -> str:
    lines, limits = network.lines, network.lines.limit_mw[np.isfinite(network.lines.limit_mw)]
    span = f" from {_mw(limits.min())} to {_mw(limits.max())}" if len(limits) else ""
    return (
        f"{len(network.buses):,} buses, {len(lines):,} lines and {len(network.links):,} DC "
        f"link(s); {len(limits):,} limits{span}; {lines.contingency.sum():,} contingencies; "
        f"market.network=auto is {network.usual}"
    )


def _offers(case: Case) -> str:
    prices = costs_at(case, case.forecast.hours[:1]).block_prices
    changing = "time" in case.offers or case.fuel_prices is not None
    span = f"from {prices.min():,.2f} to {prices.max():,.2f} $/MWh"
    return f"{len(case.offers):,} blocks {span}" + " in the first hour" * changing


def _mw(value: float) -> str:
    return f"{value:,.1f}".removesuffix(".0") + " MW"


def _span(times: pd.Index) -> str:
    return f"{times[0]:{CLOCK}} to {times[-1]:{CLOCK}}"


def _storage(storage: pd.DataFrame) -> str:
    if storage.empty:
        return "none"
    power, energy = storage.power_mw.sum(), storage.energy_mwh.sum()
    return f"{len(storage):,} with {_mw(power)} and {_mw(energy)}h"


def _range(case: Case, names: pd.Index) -> str:
    forecast, source = case.forecast, "forecast"
    if case.actuals is not None:
        total, source = case.actuals[names].to_numpy().sum(axis=1), "actuals"
    elif isinstance(forecast, PointForecast | QuantileForecast):
        total = forecast.frame[names].to_numpy().sum(axis=1)
    elif isinstance(forecast, StoredScenarios):
        total = forecast.values[:, case.resources.index.isin(names)].sum(axis=1)
    else:
        return ""
    return f"; {source} from {_mw(np.min(total))} to {_mw(np.max(total))}"


def _form(case: Case) -> str:
    forecast = case.forecast
    if isinstance(forecast, PointForecast):
        return "a point forecast"
    if isinstance(forecast, QuantileForecast):
        levels = forecast.frame.index.unique("percentile")
        return f"percentiles {listing([f'{level:g}' for level in levels], 12)}"
    if isinstance(forecast, StoredScenarios):
        return f"{len(forecast.values):,} scenarios"
    if isinstance(forecast, ErrorScenarios):
        shares = forecast.statistics.sd_share
        errors = listing(f"{name} {100 * share:.3g}%" for name, share in shares[shares > 0].items())
        return f"synthetic, with errors of {errors or '0%'}"
    return "scenarios"


def _service(case: Case, name: str) -> str:
    direction = case.services.direction[name]
    if case.service_curves is not None and (case.service_curves.service == name).any():
        steps = case.service_curves[case.service_curves.service == name]
        prices = f"{steps.price_usd_per_mw.max():,.2f} to {steps.price_usd_per_mw.min():,.2f} $/MW"
        return f"{name} ({direction}, a curve to {_mw(steps.up_to_mw.max())} from {prices})"
    if case.requirements is not None and name in case.requirements:
        hourly = case.requirements[name]
        return f"{name} ({direction}, {_mw(hourly.min())} to {_mw(hourly.max())})"
    return f"{name} ({direction}, {_mw(case.services.requirement_mw[name])})"
