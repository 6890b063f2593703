"""The file as a whole: its parameters, loads and reserves, and the order of the rest."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from pyflex.case.limits import enforce
from pyflex.case.model import Case
from pyflex.case.problems import Problems
from pyflex.sources.readers.horizon import FIRM_PRICE
from pyflex.sources.readers.json_tree import Node, read_json
from pyflex.sources.readers.ucjl import grid, others, thermal
from pyflex.sources.readers.ucjl.reading import Reading

FORM = "UnitCommitment.jl"
_LATEST = (0, 4)
_MINUTES_IN = {"Time horizon (min)": 1, "Time horizon (h)": 60, "Time (h)": 60}
_STEP, _PENALTY = "Time step (min)", "Power balance penalty ($/MW)"
_PARAMETERS = (*_MINUTES_IN, _STEP, _PENALTY, "Version", "Scenario name", "Scenario weight")
_SECTIONS = (
    *("SOURCE", "Parameters", "Buses", "Generators", "Storage units", "Price-sensitive loads"),
    *("Transmission lines", "Reserves", "Contingencies"),
)
_OLD_RESERVE, _SHORTFALL = "Spinning (MW)", "Shortfall penalty ($/MW)"


def read_ucjl(path: Path, problems: Problems) -> Case:
    root = read_json(path, FORM, problems)
    parameters = root["Parameters"]
    _check_version(parameters.get("Version", "0.2"))
    file = Reading(root, _periods(parameters), problems)
    root["Buses"].expect(file.buses, "an object with a bus")
    generators = root["Generators"].members()
    enforce("buses", len(file.buses), path.name)
    enforce("lines", len(file.section("Transmission lines")), path.name)
    enforce("units", len(generators), path.name)
    enforce("cells in one table", (len(file.buses) + len(generators)) * file.periods, path.name)
    file.keys(root, _SECTIONS)
    file.keys(parameters, _PARAMETERS)
    penalty = parameters.get(_PENALTY, 1000.0)
    penalty.expect((lost_load_price := file.steady(penalty)) > 0, "above 0")

    _loads(file)
    requirements = _reserves(file)
    old = _OLD_RESERVE in file.section("Reserves")
    for name, node in generators.items():
        with problems.collecting():
            kind = node.get("Type", "Thermal")
            kind.expect(kind.text().lower() in ("thermal", "profiled"), "Thermal or Profiled")
            if kind.text().lower() == "thermal":
                thermal.add_unit(file, name, node, old)
            else:
                others.add_profiled(file, name, node)
    for section, add in (
        ("Price-sensitive loads", others.add_bid),
        ("Storage units", others.add_store),
    ):
        for name, node in file.section(section).items():
            with problems.collecting():
                add(file, name, node)
    grid.add_lines(file)

    for note in file.notes():
        problems.note(note)
    problems.labels = dict.fromkeys(["units", "offers", "startups"], f"{path.name}, Generators")
    problems.labels |= {"services": f"{path.name}, Reserves", "buses": f"{path.name}, Buses"}
    problems.labels |= {"lines": f"{path.name}, Transmission lines"}
    problems.labels |= {"storage": f"{path.name}, Storage units"}
    problems.columns = thermal.COLUMNS | grid.COLUMNS
    return file.case(
        path.name.removesuffix(".gz").removesuffix(".json"),
        FORM,
        problems,
        requirements=pd.DataFrame(requirements, file.hours) if requirements else None,
        security="n-1",
        shared_overloads=True,
        lost_load_price=lost_load_price,
    )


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


def _reserves(file: Reading) -> dict[str, np.ndarray]:
    """Add the services, and return their hourly requirements."""
    requirements = {}
    reserves = file.section("Reserves")
    for name, node in reserves.items():
        with file.problems.collecting():
            if name == _OLD_RESERVE:
                file.root["Reserves"].expect(len(reserves) == 1, f"{_OLD_RESERVE} alone")
                name, amount, price = "spin", file.root["Reserves"].get(name, 0), -1.0
            else:
                file.keys(node, ["Type", "Amount (MW)", _SHORTFALL])
                amount, price = node["Amount (MW)"], file.steady(node.get(_SHORTFALL, -1))
                if (kind := node["Type"].text()).lower() != "spinning":
                    cause = f"pyflex reads spinning reserves, and this one is {kind}"
                    raise node.refused(cause, "remove it, and compare pyflex's own products")
            requirements[name] = file.hourly(amount)
            amount.expect(requirements[name].min() >= 0, "at least 0")
            file.add(
                "services",
                service=name,
                direction="up",
                response_min=np.inf,
                ramp_share=0.0,
                offline=False,
                scarcity_usd_per_mw=price if price >= 0 else FIRM_PRICE,
            )
    return requirements
