"""Profiled units, price-sensitive loads and shunts."""

import numpy as np

from pyflex.sources.readers.json_tree import Node
from pyflex.sources.readers.ucjl.reading import Reading

_LEAST, _MOST, _COST = "Minimum power (MW)", "Maximum power (MW)", "Cost ($/MW)"
_DEMAND, _REVENUE = "Demand (MW)", "Revenue ($/MW)"
_CONDUCTANCE = "Conductance (p.u.)"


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
    name = file.own_name(name, technology)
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
    file.derate(name, mw, mw.max())


def add_shunt(file: Reading, name: str, node: Node, base_mva: float) -> None:
    """As in the format's DC model, a shunt's conductance takes power at a voltage of 1."""
    file.keys(node, ["Bus", _CONDUCTANCE, "Susceptance (p.u.)", "Status"])
    on = np.array(file.flags(node.get("Status", True)), dtype=float)
    mw = node.get(_CONDUCTANCE, 0).number() * base_mva * on
    if mw.any():
        file.resource(f"{name} (shunt)", "fixed", -mw, bus=file.bus(node["Bus"]))
