"""Thermal units. What UnitCommitment.jl repairs as it reads is repaired here in the same way."""

from typing import Any

import numpy as np

from pyflex.sources.readers.json_tree import Node
from pyflex.sources.readers.ucjl.reading import Reading, member

_MW, _USD = "Production cost curve (MW)", "Production cost curve ($)"
_LIMITS = {
    "ramp_up_mw_per_h": "Ramp up limit (MW)",
    "ramp_down_mw_per_h": "Ramp down limit (MW)",
    "startup_limit_mw": "Startup limit (MW)",
    "shutdown_limit_mw": "Shutdown limit (MW)",
}
_TIMES = {"min_up_h": "Minimum uptime (h)", "min_down_h": "Minimum downtime (h)"}
_DELAYS, _START_COSTS = "Startup delays (h)", "Startup costs ($)"
_POWER, _HOURS = "Initial power (MW)", "Initial status (h)"
_MUST_RUN, _STATUS = "Must run?", "Commitment status"
_SPINS, _ELIGIBLE = "Provides spinning reserves?", "Reserve eligibility"
COLUMNS = _LIMITS | _TIMES | {"initial_mw": _POWER, "initial_hours": _HOURS}
COLUMNS |= {"after_hours_off": _DELAYS, "startup_usd": _START_COSTS, "pmax_mw": _MW}
_KEYS = {*COLUMNS.values(), "Bus", "Type", _USD, _MUST_RUN, _STATUS}
_TOLERANCE = 1e-6


def add_unit(file: Reading, name: str, node: Node, old_reserve: bool) -> None:
    file.keys(node, _KEYS | {_SPINS if old_reserve else _ELIGIBLE})
    unit: dict[str, Any] = {"unit": name, "technology": "thermal", "bus": file.bus(node["Bus"])}
    unit |= {column: file.limit(node, key) for column, key in _LIMITS.items()}
    for column, key in _TIMES.items():
        unit[column] = node.get(key, 1).number()
        node.get(key).expect(unit[column] >= 0, "at least 0")
    unit |= _costs(file, name, node)
    unit |= _initial_state(file, node, unit)
    _startups(file, name, node, unit["min_down_h"])
    if unit["shutdown_limit_mw"] < unit["pmin_mw"] - _TOLERANCE:
        unit["shutdown_limit_mw"] = unit["pmin_mw"]
        unit["min_up_h"] = max(unit.get("initial_hours", 0), 0) + file.periods
        file.remark(
            "Once on, these never stop, as their shutdown limit is below their minimum",
            name,
        )
    unit |= _status(file, name, node)
    if old_reserve:
        unit["sells_reserves"] = _always(file, node.get(_SPINS, True))
    else:
        listed = node.get(_ELIGIBLE, []).items(may_be_empty=True)
        sold = [member(item, file.section("Reserves"), "Reserves") for item in listed]
        unit["services"] = "+".join(dict.fromkeys(sold)) or "none"
    file.add("units", **unit)


def _costs(file: Reading, name: str, node: Node) -> dict[str, float]:
    """Add the offers, and the derates of a maximum that changes."""
    mw, usd = (np.array([file.hourly(at) for at in node[key].items()]).T for key in (_MW, _USD))
    node[_USD].expect(mw.shape == usd.shape, f"as long as {_MW}")
    node[_MW].expect(mw.min() >= 0 and (np.diff(mw) >= 0).all(), "points that rise from 0 or more")
    pmin, pmax = mw[0, 0], mw.max()
    if np.ptp(mw[:, 0]) > 0:
        raise node[_MW].refused("pyflex cannot change a minimum by the hour", "give one value")
    if pmin == 0 and np.ptp(usd[:, 0]) > 0:
        raise node[_USD].refused("pyflex cannot change the cost of 0 MW by the hour", "give one")
    changes = np.append(True, np.diff(np.hstack([mw, usd]), axis=0).any(axis=1))
    hours = np.flatnonzero(changes)
    curves = [_blocks(file, name, mw[hour], usd[hour]) for hour in hours]
    # With the greatest no-load cost of any hour, the block up to Pmin is never the dearer one.
    no_load = max(
        usd[hour, 0] - pmin * blocks[0][1] for hour, blocks in zip(hours, curves, strict=True)
    )
    for hour, blocks in zip(hours, curves, strict=True):
        if pmin > 0 and len(hours) > 1:
            above = [block for block in blocks if block[0] > pmin] or [(pmax, blocks[0][1])]
            blocks = [(pmin, (usd[hour, 0] - no_load) / pmin), *(above if pmax > pmin else [])]
        blocks[-1] = (pmax, blocks[-1][1])
        file.offers(name, blocks, **({"time": file.hours[hour]} if hour else {}))
    if np.ptp(mw[:, -1]) > 0:
        file.derate(name, mw[:, -1])
        file.remark("Where their maximum falls, these may follow it faster than they ramp", name)
    return {"pmin_mw": pmin, "pmax_mw": pmax, "no_load_usd_per_h": no_load}


def _blocks(file: Reading, name: str, mw: np.ndarray, usd: np.ndarray) -> list[tuple]:
    """Each segment's end and price. A single point is one block at its average cost."""
    wide = np.diff(mw) > 0
    if not wide.any():
        return [(mw[0], usd[0] / mw[0] if mw[0] else 0.0)]
    prices = np.diff(usd)[wide] / np.diff(mw)[wide]
    rising = np.maximum.accumulate(prices)
    if (rising - prices).max() > 1e-5:
        file.remark("Where the cost of a MW falls, it is raised to that of the MW before", name)
    return list(zip(mw[1:][wide], rising, strict=True))


def _initial_state(file: Reading, node: Node, unit: dict[str, Any]) -> dict[str, float]:
    if node.get(_POWER).value is None and node.get(_HOURS).value is None:
        file.remark("These have no initial state, so it comes from a first clearing", unit["unit"])
        return {}
    mw, hours = node[_POWER].number(), node[_HOURS].number()
    node[_HOURS].expect(hours != 0, "hours on, or hours off with a minus sign")
    if hours < 0:
        node[_POWER].expect(mw <= 1e-3, "0 for a unit that is off")
        return {"initial_mw": 0.0, "initial_hours": hours}
    within = min(max(mw, unit["pmin_mw"]), unit["pmax_mw"])
    if abs(within - mw) > 1e-3:
        file.remark(f"The {_POWER} is moved to the nearer end of the cost curve", unit["unit"])
    return {"initial_mw": within, "initial_hours": hours}


def _startups(file: Reading, name: str, node: Node, min_down_h: float) -> None:
    given = node.get(_DELAYS, [1]), node.get(_START_COSTS, [0])
    delays, costs = (np.array([item.number() for item in each.items()]) for each in given)
    given[1].expect(len(costs) == len(delays), f"as long as {_DELAYS}")
    given[1].expect(costs.min() >= 0, "at least 0")
    given[0].expect(delays[0] >= 0 and (np.diff(delays) > 0).all(), "hours that rise")
    rising = np.maximum.accumulate(costs)
    if (rising > costs).any():
        file.remark("Where the cost of a start falls, it is raised to the one before", name)
    if delays[0] > max(min_down_h, 1) and rising[-1] > rising[0]:
        file.remark(f"A start before the first of the {_DELAYS} has the first cost", name)
    for delay, cost in zip(delays, rising, strict=True):
        file.add("startups", unit=name, after_hours_off=delay, startup_usd=cost)


def _status(file: Reading, name: str, node: Node) -> dict[str, bool]:
    """Must-run holds a unit on, and an outage holds it off."""
    must_run = _always(file, node.get(_MUST_RUN, False))
    given = node.get(_STATUS)
    status = file.flags(given, may_be_null=True)
    if must_run and False in status:
        raise given.refused("the unit must run, and is also held off", f"remove {_MUST_RUN}")
    if not must_run and True in status and None in status:
        cause = "pyflex cannot hold a unit on in some hours and leave it free in others"
        raise given.refused(cause, "fix every hour, or only those in which it is off")
    for hour in (hour for hour, on in enumerate(status) if on is False):
        file.outage(name, hour, 0.0)
        file.remark("The hours held off are outages, which override ramps and minimum times", name)
    return {"must_run": must_run or True in status}


def _always(file: Reading, node: Node) -> bool:
    first, *others = set(file.flags(node))
    if others:
        raise node.refused("pyflex cannot change this from hour to hour", "give one value")
    return bool(first)
