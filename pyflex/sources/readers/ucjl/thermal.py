"""Thermal units. What UnitCommitment.jl repairs as it reads is repaired here in the same way."""

from typing import Any

import numpy as np

from pyflex.sources.readers.json_tree import Node
from pyflex.sources.readers.ucjl import commitment
from pyflex.sources.readers.ucjl.reading import Reading
from pyflex.sources.readers.ucjl.reserves import Reserves

_MW, _USD = "Production cost curve (MW)", "Production cost curve ($)"
_DELAYS, _START_COSTS = "Startup delays (h)", "Startup costs ($)"
COLUMNS = commitment.LIMITS | commitment.TIMES
COLUMNS |= {"initial_mw": commitment.POWER, "initial_hours": commitment.HOURS}
COLUMNS |= {"after_hours_off": _DELAYS, "startup_usd": _START_COSTS, "pmax_mw": _MW}
_KEYS = {*COLUMNS.values(), "Bus", "Type", _USD, commitment.MUST_RUN, commitment.STATUS}
# These bear only on a non-spinning reserve, which is refused by its own name.
_NON_SPINNING = ("Non-spinning reserve capacity (MW)", "Provides non-spinning reserves?")


def add_unit(file: Reading, name: str, node: Node, reserves: Reserves) -> None:
    file.keys(node, _KEYS | {reserves.unit_key}, _NON_SPINNING)
    name = file.own_name(name, "thermal")
    unit: dict[str, Any] = {"unit": name, "technology": "thermal", "bus": file.bus(node["Bus"])}
    mw, usd = (np.array([file.hourly(at) for at in node[key].items()]).T for key in (_MW, _USD))
    unit |= _costs(file, name, node, mw, usd)
    commitment.Commitment(file, node, unit, mw[:, -1]).read()
    _startups(file, name, node)
    file.add("units", **unit, **reserves.eligibility(node))


def _costs(
    file: Reading, name: str, node: Node, mw: np.ndarray, usd: np.ndarray
) -> dict[str, float]:
    """Add the offers. The curve's points are by [hour, point]."""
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


def _startups(file: Reading, name: str, node: Node) -> None:
    given_delays = node.get(_DELAYS, [1])
    given_costs = node.get(_START_COSTS, [0])
    delays = np.array([item.number() for item in given_delays.items()])
    costs = np.array([item.number() for item in given_costs.items()])
    given_costs.expect(len(costs) == len(delays), f"as long as {_DELAYS}")
    given_costs.expect(costs.min() >= 0, "at least 0")
    given_delays.expect(delays[0] >= 0 and (np.diff(delays) > 0).all(), "hours that rise")
    rising = np.maximum.accumulate(costs)
    if (rising > costs).any():
        file.remark("Where the cost of a start falls, it is raised to the one before", name)
    min_down_key = commitment.TIMES["min_down_h"]
    if delays[0] > max(node.get(min_down_key, 1).number(), 1) and rising[-1] > rising[0]:
        cause = (
            "a start before the first delay costs the most in UnitCommitment.jl, "
            "and the least in pyflex"
        )
        file.leave_out(node, _DELAYS, cause, f"make the first delay the {min_down_key}")
    for delay, cost in zip(delays, rising, strict=True):
        file.add("startups", unit=name, after_hours_off=delay, startup_usd=cost)
