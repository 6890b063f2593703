"""Storage units. Levels count from the minimum, in MWh that can be delivered."""

from dataclasses import dataclass

import numpy as np

from pyflex.sources.readers.json_tree import Node
from pyflex.sources.readers.ucjl.reading import Reading

_EMPTY = "Minimum level (MWh)"
_FULL = "Maximum level (MWh)"
_FIRST = "Initial level (MWh)"
_LAST_LEAST = "Last period minimum level (MWh)"
_LAST_MOST = "Last period maximum level (MWh)"
_AT_ONCE = "Allow simultaneous charging and discharging"
_RATES = ("Maximum charge rate (MW)", "Maximum discharge rate (MW)")
_EFFICIENCIES = ("Charge efficiency", "Discharge efficiency")
_COSTS = ("Charge cost ($/MW)", "Discharge cost ($/MW)")
_ONLY_ZERO = ("Loss factor", "Minimum charge rate (MW)", "Minimum discharge rate (MW)")
_KEYS = {"Bus", _EMPTY, _FULL, _FIRST, _LAST_LEAST, _LAST_MOST, _AT_ONCE}
_KEYS |= {*_RATES, *_EFFICIENCIES, *_COSTS, *_ONLY_ZERO}
COLUMNS = {"charge_cost_usd_per_mwh": _COSTS[0], "discharge_cost_usd_per_mwh": _COSTS[1]}
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class _Way:
    """Charging, or discharging."""

    efficiency: float
    usd_per_mwh: float


def add_store(file: Reading, name: str, node: Node, lowest_offer: float) -> None:
    file.keys(node, _KEYS)
    name = file.own_name(name, "storage")
    bus = file.bus(node["Bus"])
    for key in _ONLY_ZERO:
        if file.hourly(node.get(key, 0)).any():
            file.leave_out(node, key, "pyflex's storage has none", "write 0")
    rate_mw = _rate(file, node)
    power_mw = rate_mw.max()
    charge = _way(file, node, _EFFICIENCIES[0], _COSTS[0])
    discharge = _way(file, node, _EFFICIENCIES[1], _COSTS[1])
    empty = file.steady(node, _EMPTY, 0.0)
    full = file.steady(node, _FULL)
    node[_FULL].expect(full >= empty, f"at least the {_EMPTY}")

    given = node.get(_FIRST, 0).number()
    first = min(max(given, empty), full)
    if first != given:
        # The levels hold from the end of the first hour, so the store must use it to reach them.
        if given < first:
            output_mw = (given - first) / charge.efficiency
            usd_per_mwh = -charge.usd_per_mwh
        else:
            output_mw = (given - first) * discharge.efficiency
            usd_per_mwh = discharge.usd_per_mwh
        in_reach = abs(output_mw) <= rate_mw[0] + _TOLERANCE
        node.get(_FIRST, 0).expect(in_reach, "within an hour of the minimum and maximum levels")
        profile = np.zeros(file.periods)
        profile[0] = output_mw
        file.resource(
            f"{name} (first hour)", "fixed", profile, bus=bus, cost_usd_per_mwh=usd_per_mwh
        )
        rate_mw[0] = max(rate_mw[0] - abs(output_mw), 0.0)
        file.remark("A fixed profile brings these within their levels in the first hour", name)
    file.derate(name, rate_mw, power_mw)

    last = max(node.get(_LAST_LEAST, empty).number(), empty)
    reach = min(first + charge.efficiency * rate_mw.sum(), full)
    node.get(_LAST_LEAST).expect(last <= reach + _TOLERANCE, "a level that the store can reach")
    if node.get(_LAST_MOST, full).number() < reach - _TOLERANCE:
        file.leave_out(
            node, _LAST_MOST, "pyflex's storage may end at any higher level", "remove it"
        )
    _check_one_way(file, name, node, charge, discharge, lowest_offer)
    file.add(
        "storage",
        unit=name,
        bus=bus,
        power_mw=power_mw,
        energy_mwh=(full - empty) * discharge.efficiency,
        initial_mwh=(first - empty) * discharge.efficiency,
        final_mwh=(min(last, full) - empty) * discharge.efficiency,
        round_trip_efficiency=charge.efficiency * discharge.efficiency,
        charge_cost_usd_per_mwh=charge.usd_per_mwh,
        discharge_cost_usd_per_mwh=discharge.usd_per_mwh,
        services="none",
    )


def _rate(file: Reading, node: Node) -> np.ndarray:
    """The MW of each hour, which pyflex has alike both ways."""
    charge_mw, discharge_mw = (file.hourly(node[key]) for key in _RATES)
    node[_RATES[0]].expect(charge_mw.min() >= 0, "at least 0")
    if (charge_mw != discharge_mw).any():
        cause = f"this and the {_RATES[0]} differ, and pyflex's storage has one rate for both"
        file.leave_out(node, _RATES[1], cause, "make them equal")
    return charge_mw


def _way(file: Reading, node: Node, efficiency_key: str, cost_key: str) -> _Way:
    efficiency = file.steady(node, efficiency_key, 1.0)
    node.get(efficiency_key).expect(0 < efficiency <= 1, "above 0 and at most 1")
    return _Way(efficiency, file.steady(node, cost_key, 0.0))


def _check_one_way(
    file: Reading, name: str, node: Node, charge: _Way, discharge: _Way, lowest_offer: float
) -> None:
    """pyflex never charges and discharges at once, which is a way to waste energy."""
    kept = charge.efficiency * discharge.efficiency
    if kept == 1 or not any(file.flags(node.get(_AT_ONCE, True))):
        return
    usd_per_wasted_mwh = (charge.usd_per_mwh + kept * discharge.usd_per_mwh) / (1 - kept)
    if lowest_offer < -usd_per_wasted_mwh:
        cause = f"an offer of ${lowest_offer:g}/MWh makes that pay, and pyflex's storage cannot"
        file.leave_out(node, _AT_ONCE, cause, "write false")
    else:
        file.remark("These never charge and discharge at once, though the file allows it", name)
