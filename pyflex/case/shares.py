"""Where each participant is: at one bus, or spread over several."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from pyflex.case.bids import bidders
from pyflex.case.buses import Buses
from pyflex.case.conform import conform, match_names
from pyflex.case.model import Case, PointForecast, QuantileForecast
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import SHARES
from pyflex.case.trading import VIRTUAL

ROUNDING = 0.001
_EXACT = 1e-9


def complete_shares(
    given: pd.DataFrame | None,
    participants: Mapping[str, pd.DataFrame],
    buses: Buses,
    problems: Problems,
) -> pd.DataFrame:
    """Participant, bus and share, in the order of `participants`, whose names come first.

    A virtual participant may have no place yet: `with_virtuals_at_load` gives it one.
    """
    trading = [participants[table] for table in ("bids", "traders") if table in participants]
    virtual = [name for rows in trading for name in rows.iloc[:, 0][rows.kind == VIRTUAL]]
    may_spread = pd.Series([*participants["resources"].resource, *virtual], dtype="str")
    spread = _spread(given, may_spread, buses, problems)
    parts = []
    for table, frame in participants.items():
        rows = pd.DataFrame({"participant": frame.iloc[:, 0], "bus": frame.bus})
        rows = rows.dropna(subset="participant")
        has_bus, has_shares = rows.bus != "", rows.participant.isin(spread.participant)
        problems.rows(
            table,
            rows.participant,
            ~has_bus & ~has_shares & ~rows.participant.isin(virtual),
            "bus",
            lambda name: f"{name} has no bus",
            "give it one" + ", or rows in the shares table" * (table == "resources"),
        )
        problems.rows(
            table,
            rows,
            has_bus & has_shares,
            "bus",
            lambda r: f"{r.participant} has both the bus {r.bus} and rows in the shares table",
            "empty the cell, or delete those rows",
        )
        parts.append(rows.assign(bus=buses.find(rows, table, "bus", "participant"), share=1.0))
    placed = pd.concat(parts)
    order = pd.Index(placed.participant.unique())
    rows = pd.concat([placed, spread[spread.share > 0]]).dropna()
    return rows.sort_values(
        "participant",
        key=lambda names: pd.Series(order.get_indexer(pd.Index(names))),
        kind="stable",
        ignore_index=True,
    )


def with_virtuals_at_load(case: Case) -> Case:
    """Traders and virtual bidders with no place get the load's buses, by its mean forecast."""
    network = case.network
    if network is None:
        return case
    unplaced = trading_names(case).difference(pd.Index(network.shares.participant))
    if unplaced.empty:
        return case
    load_mw = mean_forecast_mw(case)[case.resources.kind == "load"].clip(lower=0)
    placed = network.shares.set_index("bus")
    by_bus = (placed.share * placed.participant.map(load_mw)).groupby(level=0).sum()
    # Where no load is forecast, every bus counts alike.
    weights = by_bus[by_bus > 0] if by_bus.any() else pd.Series(1.0, network.buses.index)
    rows = pd.DataFrame({"bus": weights.index, "share": weights.to_numpy() / weights.sum()})
    shares = pd.concat([network.shares, *(rows.assign(participant=name) for name in unplaced)])
    return replace(case, network=replace(network, shares=in_order(shares, case)))


def trading_names(case: Case) -> pd.Index:
    """The bidders, and then the traders."""
    names = bidders(case).index
    return names if case.traders is None else names.append(case.traders.index)


def in_order(shares: pd.DataFrame, case: Case) -> pd.DataFrame:
    """The rows in the order of the case's participants."""
    others = [case.storage.index, case.resources.index, trading_names(case)]
    places = case.units.index.append(others).get_indexer(pd.Index(shares.participant))
    return shares.iloc[np.argsort(places, kind="stable")].reset_index(drop=True)


def mean_forecast_mw(case: Case) -> pd.Series:
    """By resource. Of scenarios, which may be slow to read, only the first day counts."""
    forecast = case.forecast
    if isinstance(forecast, PointForecast | QuantileForecast):
        return forecast.frame.mean()
    first_day = forecast.scenarios(forecast.hours[:24], 10)
    return pd.Series(first_day.mean(axis=(0, 2)), case.resources.index)


def _spread(
    given: pd.DataFrame | None, resources: pd.Series, buses: Buses, problems: Problems
) -> pd.DataFrame:
    rows = conform(given, SHARES, problems)
    names = match_names(rows.resource, resources)
    problems.rows(
        "shares",
        rows.resource,
        rows.resource.notna() & names.isna(),
        "resource",
        lambda name: f"{name} is not in the resources table",
        "correct the name. A unit or store has one bus, in its own table",
    )
    rows = rows.assign(resource=names, bus=buses.find(rows, "shares", "bus", "resource"))
    rows = rows.dropna(subset="resource")
    problems.rows(
        "shares",
        rows,
        rows.duplicated(["resource", "bus"]) & rows.bus.notna(),
        "bus",
        lambda r: f"{r.resource} has a duplicate row for the bus {r.bus}",
        "give it one row there",
    )
    total = rows.share.groupby(rows.resource).transform("sum")
    total = total.mask(rows.resource.isin(rows.resource[rows.share.isna()]))
    miss = (total - 1).abs()
    problems.rows(
        "shares",
        rows.assign(total=total),
        (miss > ROUNDING + _EXACT) & ~rows.resource.duplicated(),
        "share",
        lambda r: f"the shares of {r.resource} add up to {r.total:.6g}, not 1",
        "write each as a fraction of the whole, such as 0.25",
    )
    if (rounded := miss.between(_EXACT, ROUNDING + _EXACT)).any():
        named = listing(rows.resource[rounded].unique())
        problems.note(f"The shares of {named} miss 1 by rounding, and are scaled to it.")
        rows["share"] = rows.share.mask(rounded, rows.share / total)
    return rows.rename(columns={"resource": "participant"})
