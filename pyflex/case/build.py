"""Make a checked `Case` from tables in the columns of a case folder."""

from dataclasses import replace
from typing import Any

import pandas as pd

from pyflex.case import series
from pyflex.case.conform import conform, without_unused
from pyflex.case.coverage import check_overlap, checked_actuals, checked_requirements, whole_hours
from pyflex.case.error_scenarios import ErrorScenarios
from pyflex.case.error_statistics import complete_errors
from pyflex.case.fleet import check_energy_limits, complete_storage, complete_units
from pyflex.case.fuels import check_first_prices
from pyflex.case.generated import GeneratedScenarios
from pyflex.case.grid import Grid, make_network
from pyflex.case.held import check_times
from pyflex.case.limits import enforce
from pyflex.case.model import (
    LOST_LOAD,
    OPERATOR,
    SURPLUS,
    Case,
    Forecast,
    PointForecast,
    QuantileForecast,
)
from pyflex.case.network import Security
from pyflex.case.offers import check_first_curves
from pyflex.case.outages import complete_outages, warn_if_all_miss
from pyflex.case.problems import Problems
from pyflex.case.resources import is_first_export, with_room_for_forecast, without_load_costs
from pyflex.case.scenarios import StoredScenarios
from pyflex.case.schema import RESOURCES
from pyflex.case.services import complete_services, with_eligibility
from pyflex.case.shares import with_virtuals_at_load
from pyflex.case.shortage import shortage_notes
from pyflex.case.statement import Statement
from pyflex.case.strikes import stated_strikes
from pyflex.case.trading import (
    VIRTUAL,
    bidder_rows,
    complete_bids,
    complete_traders,
    most_supply_mw,
)

SERIES_KEYS = ("time", "scenario", "percentile")


def make_case(
    *,
    name: str = "case",
    units: pd.DataFrame,
    resources: pd.DataFrame,
    forecast: Forecast | pd.DataFrame | None = None,
    offers: pd.DataFrame | None = None,
    startups: pd.DataFrame | None = None,
    services: pd.DataFrame | None = None,
    requirements: pd.DataFrame | None = None,
    storage: pd.DataFrame | None = None,
    actuals: pd.DataFrame | None = None,
    fuel_prices: pd.DataFrame | None = None,
    outages: pd.DataFrame | None = None,
    buses: pd.DataFrame | None = None,
    lines: pd.DataFrame | None = None,
    links: pd.DataFrame | None = None,
    interfaces: pd.DataFrame | None = None,
    shares: pd.DataFrame | None = None,
    bids: pd.DataFrame | None = None,
    traders: pd.DataFrame | None = None,
    service_curves: pd.DataFrame | None = None,
    errors: pd.DataFrame | None = None,
    errors_seed: int = 0,
    security: Security = "base",
    shared_overloads: bool = False,
    lost_load_price: float | None = None,
    notes: tuple[str, ...] = (),
    problems: Problems | None = None,
    **fields: Any,
) -> Case:
    """Fill in the defaults and check everything.

    A table over time has `time` as a column or as its index. `forecast` is such a table in any
    of the three forms, or a forecast object. Without one, it is drawn from `errors` and `actuals`.
    `fields` are the other fields of `Case`. A reader passes the `problems` that it has found so
    far. With `lines` or `links` the case has a network, and `security` is what
    `market.network=auto` stands for.

    Raises:
        InputError: with every problem found.
    """
    problems = problems or Problems()
    for table, frame in (("units", units), ("resources", resources)):
        enforce(table, len(frame), problems.files.get(table, table))
        if frame.empty:
            problems.add(table, "the table has no rows", "add at least one")
    if errors is not None and actuals is None:
        problems.add("errors", "there are no actuals to make a forecast from", "add that table")
        problems.raise_if_any()
    given = {"units": units, "offers": offers, "startups": startups, "fuel_prices": fuel_prices}
    given |= {"storage": storage, "services": services, "resources": resources}
    given |= {"outages": outages, "actuals": actuals, "shares": shares}
    given |= {"buses": buses, "lines": lines, "links": links, "interfaces": interfaces}
    given |= {"bids": bids, "traders": traders, "service_curves": service_curves}
    given |= {"errors": errors}
    statement = Statement(given, problems)
    refuse = not is_first_export(units)
    units, offers, startups, fuel_prices = complete_units(
        units, offers, startups, fuel_prices, problems
    )
    storage = complete_storage(storage, offers, problems)
    resources = conform(resources, RESOURCES, problems)
    bids = complete_bids(bids, problems)
    traders = complete_traders(traders, problems)
    trading = {"bids": bidder_rows(bids), "traders": traders.assign(kind=VIRTUAL)}
    _check_names({"units": units, "storage": storage, "resources": resources} | trading, problems)
    resources = resources.dropna(subset="resource").drop_duplicates("resource")
    resources = resources[~resources.resource.isin(SERIES_KEYS)]
    grid = Grid(buses, lines, links, interfaces, shares, security, shared_overloads)
    placed = {"units": units, "storage": storage, "resources": resources}
    network = make_network(grid, placed | trading, problems)
    units, storage, resources = (rows.drop(columns="bus") for rows in placed.values())
    resources = without_unused(resources, sheddable=True)
    with statement.mending():
        resources = without_load_costs(resources, refuse, problems)
    outages, actuals = complete_outages(outages, actuals, units, storage, problems)
    hourly = [] if requirements is None else list(requirements)
    services, service_curves = complete_services(services, hourly, service_curves, problems)
    units = with_eligibility(units, "units", services.service, problems)
    storage = with_eligibility(storage, "storage", services.service, problems)

    columns = series.resource_columns(resources)
    timed: dict[str, pd.DataFrame] = {}
    if actuals is not None:
        any_days = isinstance(forecast, GeneratedScenarios)
        with statement.mending("actuals"):
            timed["actuals"] = checked_actuals(actuals, columns, any_days, problems)
    if isinstance(forecast, PointForecast | QuantileForecast):
        forecast = forecast.frame
    if isinstance(forecast, pd.DataFrame):
        form = series.forecast_table(forecast)
        with statement.mending():
            timed[form.name] = series.sorted_rows(forecast, form, columns, problems)
        series.check_spread(timed[form.name], form, resources, problems)
        hours = pd.DatetimeIndex(timed[form.name].time.unique())
    elif forecast is not None:
        hours = forecast.hours
    else:
        assert errors is not None
        statistics = complete_errors(errors, resources, errors_seed, problems)
        hours = whole_hours(timed["actuals"].time)
    if isinstance(forecast, GeneratedScenarios):
        forecast = forecast.for_resources(resources, problems)
    if len(hours):
        check_energy_limits(units, hours, problems)
        check_first_curves(offers, hours[0], problems)
        check_first_prices(fuel_prices, hours[0], problems)
        warn_if_all_miss(outages, hours, problems)
    check_times(bids, "bids", "mw", hours, problems)
    check_times(service_curves, "service_curves", "up_to_mw", hours, problems)
    if actuals is not None:
        check_overlap(timed["actuals"].time, hours, problems)
    if requirements is not None:
        with statement.mending():
            requirements = checked_requirements(requirements, services, hours, problems)
    if "forecast" in timed:
        with statement.mending():
            resources = with_room_for_forecast(resources, timed, refuse, problems)
    shortage = shortage_notes(timed, units, storage, resources, most_supply_mw(bids), problems)
    problems.raise_if_any()

    if isinstance(forecast, pd.DataFrame):
        forecast = series.as_forecast(timed[form.name], form)
    if isinstance(forecast, StoredScenarios) and "scenarios" in timed:
        forecast = replace(forecast, names=series.scenario_names(timed["scenarios"]))
    if actuals is not None:
        actuals = series.at_step(timed["actuals"].set_index("time"), series.REAL_TIME_MIN)
        if actuals.empty:
            problems.add("actuals", "the rows cover no whole quarter of an hour", "add rows")
            problems.raise_if_any()
    if forecast is None:
        assert actuals is not None
        if hours.empty:
            problems.add("actuals", "the rows cover no whole hour", "add rows")
            problems.raise_if_any()
        capacity_mw = resources.capacity_mw.to_numpy(float)
        forecast = ErrorScenarios.of(
            series.at_step(actuals, 60), statistics, capacity_mw, errors_seed
        )
    case = Case(
        name=name,
        units=units.set_index("unit"),
        offers=offers.reset_index(drop=True),
        startups=startups,
        resources=resources.set_index("resource"),
        services=services.set_index("service"),
        storage=storage.set_index("unit"),
        forecast=forecast,
        actuals=actuals,
        requirements=requirements,
        notes=tuple(dict.fromkeys([*notes, *problems.notes, *shortage])),
        fuel_prices=None if fuel_prices is None else fuel_prices.set_index("time"),
        outages=outages,
        network=network,
        lost_load_price=lost_load_price,
        bids=bids.drop(columns="bus").reset_index(drop=True) if len(bids) else None,
        traders=traders.drop(columns="bus").set_index("trader") if len(traders) else None,
        service_curves=service_curves.reset_index(drop=True) if len(service_curves) else None,
        **fields,
    )
    case = with_virtuals_at_load(replace(case, stated_strikes=stated_strikes(case, given)))
    stated = statement.of(case, shortage)
    return replace(case, stated=stated, synthetic=case.synthetic or errors is not None)


def _check_names(participants: dict[str, pd.DataFrame], problems: Problems) -> None:
    """Each table has a row for each of its participants, whose names are in the first column."""
    taken: list[str] = []
    for table, rows in participants.items():
        names = rows.iloc[:, 0].dropna()
        reserved = SERIES_KEYS if table == "resources" else ()
        problems.rows(
            table,
            names,
            names.duplicated() | names.isin(taken),
            str(names.name),
            lambda name: f"{name} is a duplicate name",
            "give each unit, store, resource, bidder and trader a name of its own",
        )
        problems.rows(
            table,
            names,
            names.isin([OPERATOR, LOST_LOAD, SURPLUS, *reserved]),
            str(names.name),
            lambda name: f"the name {name} is reserved",
            "rename it",
        )
        taken += list(names)
