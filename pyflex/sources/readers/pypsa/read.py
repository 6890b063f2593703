"""The network as a whole: its loads, the components that are refused, and the order of the rest."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pyflex.case.limits import enforce
from pyflex.case.model import Case
from pyflex.case.problems import Problems
from pyflex.case.schema import LARGEST
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.readers.errors_file import read_errors
from pyflex.sources.readers.pypsa.branches import add_grid
from pyflex.sources.readers.pypsa.generators import add_generator
from pyflex.sources.readers.pypsa.library import open_network
from pyflex.sources.readers.pypsa.reading import Component, Reading
from pyflex.sources.readers.pypsa.snapshots import read_snapshots
from pyflex.sources.readers.pypsa.storage import add_storage_unit

_REFUSED = {
    "stores": ("pyflex's storage has a power rating and efficiencies", "use a StorageUnit"),
    "processes": ("pyflex converts no energy", "use a Link or a Generator"),
    "global_constraints": ("pyflex has no limit on a sum over the system", "remove it"),
}
_COUNTED_AS = {"buses": "buses", "lines": "lines", "links": "links", "generators": "units"}
_COMPONENT_OF = {
    "units": "generators",
    "offers": "generators",
    "storage": "storage_units",
    "lines": "lines and transformers",
    "links": "links",
    "buses": "buses",
}
# PyPSA's balance is a hard constraint. Behind a line's limit, an LMP can be many times any offer.
_LEAST_FIRM_PRICE = 1e7
_TIMES_DEAREST_OFFER = 100


def read_pypsa(
    path: Path, dialect: Dialect, problems: Problems, errors: Path | None, seed: int
) -> Case:
    """With `errors`, a file in that `dialect`, the series are the actuals of a study."""
    network = open_network(path, problems)
    file = path.resolve().name
    for list_name, counted_as in _COUNTED_AS.items():
        enforce(counted_as, len(network.c[list_name].static), file)
    snapshots = read_snapshots(network, file, problems)
    reading = Reading(network, file, snapshots, errors is not None, problems)

    reading.read_each("loads", _add_load)
    reading.read_each("generators", add_generator)
    prices = _offer_prices(reading)
    reading.read_each("storage_units", partial(add_storage_unit, prices.min()))
    add_grid(reading)
    for list_name, (cause, fix) in _REFUSED.items():
        for name in reading.in_use(list_name).index:
            reading.refuse(list_name, name, "", cause, fix)
    for name in reading.in_use("shunt_impedances").index:
        reading.remark("Left out, as in PyPSA's optimisation, the shunt impedances", name)
    reading.report()
    problems.note_idle_ignores()
    problems.raise_if_any()
    units = reading.rows["units"]
    if units and not any(row["kind"] == "load" for row in reading.rows["resources"]):
        reading.resource("load", "load", np.zeros(reading.periods), bus=units[0]["bus"])

    problems.labels |= {table: f"{file}, {name}" for table, name in _COMPONENT_OF.items()}
    if errors is None:
        terms = _as_one_problem(reading, prices)
    else:
        terms = _as_actuals(reading, read_errors(errors, dialect, problems), seed)
    return reading.case(file.removesuffix(".nc"), "PyPSA", problems, **terms)


def _as_one_problem(reading: Reading, offer_prices: np.ndarray) -> dict[str, Any]:
    dearest = _TIMES_DEAREST_OFFER * np.abs(offer_prices).max()
    note = (
        f"As in PyPSA, all {reading.periods:,} hour(s) clear as one problem, and the series are "
        "certain. A study needs forecast errors, in system.errors."
    )
    return {"firm_price": float(np.clip(dearest, _LEAST_FIRM_PRICE, LARGEST)), "notes": (note,)}


def _as_actuals(reading: Reading, errors: pd.DataFrame, seed: int) -> dict[str, Any]:
    note = (
        "The network's series are the actuals. The markets clear one day at a time, with their "
        "own prices for lost load and overloads, so costs are not those of PyPSA's optimiser."
    )
    return {
        "forecast": None,
        "actuals": pd.DataFrame(reading.profiles, reading.hours),
        "errors": errors,
        "errors_seed": seed,
        "single_horizon": False,
        "firm_price": None,
        "notes": (note,),
    }


def _add_load(load: Component) -> None:
    """What is negative is a fixed injection, which is never shed."""
    reading = load.reading
    bus = load.bus()
    mw = -load["sign"] * load.hourly("p_set")
    load.expect(np.isfinite(mw), "p_set", "finite")
    if mw.max() > 0 or mw.min() == 0:
        reading.resource(load.name, "load", np.maximum(mw, 0.0), bus=bus)
    if mw.min() < 0:
        reading.resource(f"{load.name} (injection)", "fixed", np.maximum(-mw, 0.0), bus=bus)
        reading.remark("Where these loads are negative, they are fixed injections", load.name)


def _offer_prices(reading: Reading) -> np.ndarray:
    """The prices of all output that can be chosen, and 0."""
    prices = [row["price_usd_per_mwh"] for row in reading.rows["offers"]]
    for row in reading.rows["resources"]:
        if row["kind"] in ("wind", "solar"):
            prices.append(row["cost_usd_per_mwh"])
    return np.array([0.0, *prices])
