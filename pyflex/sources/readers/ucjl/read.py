"""The file as a whole: its parameters and loads, and the order of the rest."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from pyflex.case.limits import enforce
from pyflex.case.model import Case
from pyflex.case.problems import Problems
from pyflex.sources.readers.json_tree import Node, read_json
from pyflex.sources.readers.ucjl import grid, others, storage, thermal
from pyflex.sources.readers.ucjl.reading import Reading
from pyflex.sources.readers.ucjl.reserves import Reserves

FORM = "UnitCommitment.jl"
_LATEST = (0, 5)
_MINUTES_IN = {"Time horizon (min)": 1, "Time horizon (h)": 60, "Time (h)": 60}
_STEP = "Time step (min)"
_PENALTY = "Power balance penalty ($/MW)"
_BASE = "Base MVA"
_PARAMETERS = (*_MINUTES_IN, _STEP, _PENALTY, _BASE, "Version")
_UNUSED_PARAMETERS = ("Scenario name", "Scenario weight", "Investment cost weight")
_SECTIONS = (
    *("SOURCE", "Parameters", "Buses", "Generators", "Storage units", "Price-sensitive loads"),
    *(*grid.SECTIONS, "Interfaces", "Shunt devices", "Reserves", "Contingencies"),
)
_SECTION_OF = {
    "units": "Generators",
    "offers": "Generators",
    "startups": "Generators",
    "services": "Reserves",
    "buses": "Buses",
    "interfaces": "Interfaces",
    "storage": "Storage units",
}


def read_ucjl(path: Path, problems: Problems) -> Case:
    root = read_json(path, FORM)
    parameters = root["Parameters"]
    _check_version(parameters.get("Version", "0.2"))
    file = Reading(root, _periods(parameters), problems)
    root["Buses"].expect(file.buses, "an object with a bus")
    generators = root["Generators"].members("units")
    bids = file.section("Price-sensitive loads", "resources")
    stores = file.section("Storage units", "units")
    shunts = file.section("Shunt devices", "buses")
    members = sum(map(len, (file.buses, generators, bids, stores, shunts)))
    enforce("hourly values in one case file", members * file.periods, path.name)
    file.keys(root, _SECTIONS)
    file.keys(parameters, _PARAMETERS, _UNUSED_PARAMETERS)
    base_mva = parameters.get(_BASE, 100).number()
    parameters.get(_BASE).expect(base_mva > 0, "above 0")
    lost_load_price = file.penalty(parameters, _PENALTY, 1000.0)
    parameters.get(_PENALTY).expect(lost_load_price != 0, "a number other than 0")

    _loads(file)
    reserves = Reserves(file)
    for name, node in generators.items():
        with problems.collecting():
            kind = node.get("Type", "Thermal")
            kind.expect(kind.text().lower() in ("thermal", "profiled"), "Thermal or Profiled")
            if kind.text().lower() == "thermal":
                thermal.add_unit(file, name, node, reserves)
            else:
                others.add_profiled(file, name, node)
    for name, node in bids.items():
        with problems.collecting():
            others.add_bid(file, name, node)
    lowest_offer = _lowest_offer(file)
    for name, node in stores.items():
        with problems.collecting():
            storage.add_store(file, name, node, lowest_offer)
    for name, node in shunts.items():
        with problems.collecting():
            others.add_shunt(file, name, node, base_mva)
    grid.add_grid(file, base_mva)
    reserves.add_services()

    file.write_notes()
    problems.labels |= {table: f"{path.name}, {name}" for table, name in _SECTION_OF.items()}
    problems.columns = thermal.COLUMNS | grid.COLUMNS | storage.COLUMNS
    requirements = reserves.requirements
    return file.case(
        path.name.removesuffix(".gz").removesuffix(".json"),
        FORM,
        problems,
        requirements=pd.DataFrame(requirements, file.hours) if requirements else None,
        security="n-1",
        shared_overloads=True,
        # A negative penalty makes the balance a hard constraint.
        lost_load_price=lost_load_price if lost_load_price > 0 else None,
    )


def _lowest_offer(file: Reading) -> float:
    """The least that any output that can be chosen asks for a MWh, or 0 if that is lower."""
    pmin_mw = {unit["unit"]: unit["pmin_mw"] for unit in file.rows["units"] if "pmin_mw" in unit}
    prices = [
        block["price_usd_per_mwh"]
        for block in file.rows["offers"]
        if block["up_to_mw"] > pmin_mw.get(block["unit"], 0.0)
    ]
    prices += [row["cost_usd_per_mwh"] for row in file.rows["resources"] if row["kind"] == "wind"]
    return float(min([0.0, *prices]))


def _check_version(version: Node) -> None:
    parts = re.match(r"v?(\d{1,4})\.(\d{1,4})", str(version.value))
    known = parts and (int(parts[1]), int(parts[2])) <= _LATEST
    version.expect(known, "a version up to {}.{}".format(*_LATEST))


def _periods(parameters: Node) -> int:
    step = parameters.get(_STEP, 60)
    if step.number() != 60:
        cause = f"the steps are of {step.value:g} minutes, and pyflex clears whole hours"
        raise step.refused(cause, "give a case with steps of 60 minutes")
    given = [key for key in _MINUTES_IN if parameters.get(key).value is not None]
    if not given:
        raise parameters.refused("Time horizon (h) is missing")
    hours, *rest = {parameters[key].number() * _MINUTES_IN[key] / 60 for key in given}
    if rest:
        raise parameters.refused(f"{' and '.join(given)} disagree", "keep one of them")
    parameters[given[0]].expect(hours >= 1 and hours % 1 == 0, "a whole number of hours")
    return int(hours)


def _loads(file: Reading) -> None:
    mw = np.zeros((len(file.buses), file.periods))
    for row, (name, node) in enumerate(file.buses.items()):
        file.add("buses", bus=name)
        with file.problems.collecting():
            file.keys(node, ["Load (MW)"])
            mw[row] = file.hourly(node["Load (MW)"])
    file.bus_loads(list(file.buses), mw)
