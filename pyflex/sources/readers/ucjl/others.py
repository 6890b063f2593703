"""Profiled units, price-sensitive loads and storage."""

import numpy as np

from pyflex.sources.readers.json_tree import Node
from pyflex.sources.readers.ucjl.reading import Reading

_LEAST, _MOST, _COST = "Minimum power (MW)", "Maximum power (MW)", "Cost ($/MW)"
_DEMAND, _REVENUE = "Demand (MW)", "Revenue ($/MW)"
_EMPTY, _FULL, _FIRST = "Minimum level (MWh)", "Maximum level (MWh)", "Initial level (MWh)"
_LAST = ("Last period minimum level (MWh)", "Last period maximum level (MWh)")
_RATES = ("Maximum charge rate (MW)", "Maximum discharge rate (MW)")
_EFFICIENCIES = ("Charge efficiency", "Discharge efficiency")
_AT_ONCE = "Allow simultaneous charging and discharging"
_ONLY_ZERO = (
    *("Charge cost ($/MW)", "Discharge cost ($/MW)", "Loss factor"),
    *("Minimum charge rate (MW)", "Minimum discharge rate (MW)"),
)


def add_profiled(file: Reading, name: str, node: Node) -> None:
    """What must be taken is a fixed profile. The rest is wind, or a unit if its cost changes."""
    file.keys(node, ["Bus", "Type", _LEAST, _MOST, _COST])
    bus, cost = file.bus(node["Bus"]), file.hourly(node[_COST])
    least, most = file.hourly(node.get(_LEAST, 0)), file.hourly(node[_MOST])
    node[_MOST].expect((least <= most).all(), f"at least the {_LEAST}")
    steady = np.ptp(cost) == 0
    if steady and (least == most).all():
        file.resource(name, "fixed", most, bus=bus, cost_usd_per_mwh=cost[0])
        return
    if least.any():
        paid = cost[0] if steady else 0.0
        file.resource(f"{name} (minimum)", "fixed", least, bus=bus, cost_usd_per_mwh=paid)
    if steady:
        file.resource(name, "wind", most - least, bus=bus, cost_usd_per_mwh=cost[0])
    else:
        _free_unit(file, name, "profiled", bus, most - least, cost, float(cost @ least))


def add_bid(file: Reading, name: str, node: Node) -> None:
    """The whole demand is withdrawn, and a unit gives back what is not worth serving."""
    file.keys(node, ["Bus", _DEMAND, _REVENUE])
    bus, mw, price = file.bus(node["Bus"]), file.hourly(node[_DEMAND]), file.hourly(node[_REVENUE])
    node[_DEMAND].expect(mw.min() >= 0, "at least 0")
    file.resource(f"{name} (demand)", "fixed", -mw, bus=bus)
    _free_unit(file, f"{name} (unserved)", "demand response", bus, mw, price, -float(price @ mw))
    file.remark(
        "Each price-sensitive load is its whole demand and a unit for what is not served, and "
        "its revenue counts against cost",
        name,
    )


def _free_unit(
    file: Reading,
    name: str,
    technology: str,
    bus: str,
    mw: np.ndarray,
    price: np.ndarray,
    fixed_usd: float,
) -> None:
    """Any output up to `mw` at each hour's price, and `fixed_usd` over the whole horizon."""
    file.add(
        "units",
        unit=name,
        technology=technology,
        bus=bus,
        pmax_mw=mw.max(),
        no_load_usd_per_h=fixed_usd / file.periods,
        must_run=True,
        sells_reserves=False,
        initial_mw=0.0,
        initial_hours=1.0,
    )
    for hour in np.flatnonzero(np.diff(price, prepend=np.inf)):
        when = {"time": file.hours[hour]} if hour else {}
        file.offers(name, [(mw.max(), price[hour])], **when)
    file.derate(name, mw)


def add_store(file: Reading, name: str, node: Node) -> None:
    """Levels count from the minimum, in MWh that can be delivered: all losses fall on charging."""
    levels = (_EMPTY, _FULL, _FIRST, *_LAST)
    file.keys(node, ["Bus", _AT_ONCE, *levels, *_RATES, *_EFFICIENCIES, *_ONLY_ZERO])
    if given := [key for key in _ONLY_ZERO if file.hourly(node.get(key, 0)).any()]:
        raise node.refused(f"pyflex's storage has no {', '.join(given)}", "write 0")
    power, discharge = (file.steady(node[key]) for key in _RATES)
    if power != discharge:
        raise node.refused(f"{' and '.join(_RATES)} differ", "give one rate for both")
    into, out_of = (file.steady(node.get(key, 1)) for key in _EFFICIENCIES)
    for key, efficiency in zip(_EFFICIENCIES, (into, out_of), strict=True):
        node.get(key).expect(0 < efficiency <= 1, "above 0 and at most 1")
    empty, full = file.steady(node.get(_EMPTY, 0)), file.steady(node[_FULL])
    first = node.get(_FIRST, 0).number()
    node.get(_FIRST, 0).expect(empty <= first <= full, "between the minimum and maximum levels")
    last = node.get(_LAST[0], empty).number()
    if empty < last != first or node.get(_LAST[1], full).number() < full:
        cause = "pyflex can only ask a store to end with at least its initial level"
        raise node.refused(cause, f"remove {' and '.join(_LAST)}")
    if last < first and empty < first:
        file.remark(
            "The file lets these stores end empty, which needs market.storage.refill_daily=false",
            name,
        )
    if into * out_of < 1 and any(file.flags(node.get(_AT_ONCE, True))):
        file.remark("These never charge and discharge at once, though the file allows it", name)
    file.add(
        "storage",
        unit=name,
        bus=file.bus(node["Bus"]),
        power_mw=power,
        energy_mwh=(full - empty) * out_of,
        initial_mwh=(first - empty) * out_of,
        round_trip_efficiency=into * out_of,
        services="none",
    )
