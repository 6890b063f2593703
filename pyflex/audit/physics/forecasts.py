"""The inputs of a clearing agree: the medians, net load and the requirements."""

import numpy as np
import pandas as pd

from pyflex.audit.findings import MW
from pyflex.audit.stored.day import Day, NetLoad

PERCENTILES = pd.Index(range(1, 100), name="percentile")


def check_forecasts(day: Day) -> NetLoad:
    _requirements(day)
    return _net_load(day) if "net_load_forecast" in day.tables else {}


def _requirements(day: Day) -> None:
    system = day.system
    expected = np.repeat(system.service("requirement_mw"), len(day.hours), axis=1)
    if "requirements" in system.case:
        hourly = system.case["requirements"].set_index("time").reindex(day.hours)
        for at, service in enumerate(system.services):
            if service in hourly:
                expected[at] = hourly[service]
    tables, axes = "requirements case/services", (system.services, day.hours)
    day.check.equal(tables, "the requirement", day.required, expected, axes)


def _net_load(day: Day) -> NetLoad:
    check, hours = day.check, (day.hours,)
    axes = (PERCENTILES, day.hours)
    net_load = day.sheets.grid("net_load_forecast", "mw", axes, True)
    rise = np.diff(net_load, axis=0)
    check.at_least("net_load_forecast", "the rise to the next percentile", rise, 0, axes)
    at = dict(zip(PERCENTILES, net_load, strict=True))
    tables = "net_load_forecast da_forecast"
    check.equal(tables, "median net load", at[50], -day.forecast.sum(axis=0), hours, 10 * MW)
    return at
