"""Lines, their contingencies, and the interfaces that limit sums of their flows."""

import math
from collections.abc import Collection

from pyflex.case.network import BASE_MVA
from pyflex.sources.readers.horizon import HARD_LIMIT_PRICE, NEXT_TO_NOTHING_MW
from pyflex.sources.readers.json_tree import Node
from pyflex.sources.readers.ucjl.reading import Reading, member, spelling

# Where a key has two names, the second is that of version 0.5.
SECTIONS = ("Transmission lines", "Branches")
_LIMITS = {
    "limit_mw": ("Normal flow limit (MW)", "Normal flow limit (MVA)"),
    "emergency_limit_mw": ("Emergency flow limit (MW)", "Emergency flow limit (MVA)"),
}
_LOST_LINES = ("Affected lines", "Affected branches")
_LOST_UNITS = ("Affected generators", "Affected units")
_MEMBERS = ("Branches", "Lines")
_SUSCEPTANCE = "Susceptance (S)"
_REACTANCE = "Reactance (p.u.)"
_RESISTANCE = "Resistance (p.u.)"
_OHMS = "Reactance (ohms)"
_PENALTY = "Flow limit penalty ($/MW)"
_LOWER = "Net flow lower limit (MW)"
_UPPER = "Net flow upper limit (MW)"
_TRANSFORMER = {"Tap ratio (p.u.)": 1.0, "Phase shift (rad)": 0.0}
_LINE_KEYS = {"Source bus", "Target bus", _PENALTY, *_TRANSFORMER}
_LINE_KEYS |= {key for keys in _LIMITS.values() for key in keys}
_IMPEDANCE_KEYS = {"Transmission lines": {_SUSCEPTANCE}, "Branches": {_REACTANCE, _RESISTANCE}}
# These bear only on a line that has an investment cost, which is refused by its own name.
_CIRCUITS = ("Maximum parallel circuits", "Max number of parallel circuits")
COLUMNS = {"from_bus": "Source bus", "to_bus": "Target bus", "min_mw": _LOWER, "max_mw": _UPPER}
COLUMNS |= {column: keys[0] for column, keys in _LIMITS.items()}
# The published cases give MW a degree as susceptance. Any other scale has the same flows.
_MW_A_DEGREE = math.radians(BASE_MVA)


def add_grid(file: Reading, base_mva: float) -> None:
    section = spelling(file.root, *SECTIONS)
    file.problems.labels["lines"] = f"{file.file}, {section}"
    lines = file.section(section, "lines")
    lost: set[str] = set()
    for node in file.section("Contingencies", "units").values():
        with file.problems.collecting():
            lost |= _lost(file, node, lines, section)
    for name, node in lines.items():
        with file.problems.collecting():
            file.keys(node, _LINE_KEYS | _IMPEDANCE_KEYS[section], [_OHMS, *_CIRCUITS])
            _add_line(file, name, node, name in lost, _reactance(node, section, base_mva))
    for name, node in file.section("Interfaces", "lines").items():
        with file.problems.collecting():
            _add_interface(file, name, node, lines, section)
    if not lines and len(file.buses) > 1:
        file.problems.note(f"{file.file} has no lines, so its buses are one copper plate.")


def _lost(file: Reading, node: Node, lines: Collection[str], section: str) -> set[str]:
    file.keys(node, [*_LOST_LINES, *_LOST_UNITS])
    for key in _LOST_UNITS:
        if node.get(key).value:
            cause = "this is the loss of a generator, and pyflex secures against that of one line"
            file.leave_out(node, key, cause, "remove it")
    key = spelling(node, *_LOST_LINES)
    lost = {member(line, lines, section) for line in node.get(key, []).items(may_be_empty=True)}
    if len(lost) > 1:
        cause = f"this is the loss of {len(lost)} lines, and pyflex secures against that of one"
        file.leave_out(node, key, cause, "list one line in each contingency")
        return set()
    return lost


def _add_line(file: Reading, name: str, node: Node, lost: bool, reactance_pu: float) -> None:
    for key, neutral in _TRANSFORMER.items():
        if node.get(key, neutral).number() != neutral:
            cause = "UnitCommitment.jl applies this to AC flows only, and pyflex clears DC flows"
            file.leave_out(node, key, cause, f"write {neutral:g}")
    limits = {column: file.limit(node, spelling(node, *keys)) for column, keys in _LIMITS.items()}
    if 0 in limits.values():
        file.remark("In this format a limit of 0 allows no flow, and these have one", name)
        limits = {column: mw or NEXT_TO_NOTHING_MW for column, mw in limits.items()}
    price = _overload_price(file, node)
    if price == 0:
        file.remark("With a penalty of 0, these have no limit", name)
        limits = dict.fromkeys(limits, math.inf)
    file.add(
        "lines",
        line=name,
        from_bus=file.bus(node["Source bus"]),
        to_bus=file.bus(node["Target bus"]),
        reactance_pu=reactance_pu,
        contingency=lost,
        overload_usd_per_mwh=price or math.nan,
        **limits,
    )


def _reactance(node: Node, section: str, base_mva: float) -> float:
    """Per unit on a case's base. From version 0.5 on, the susceptance is x / (r² + x²)."""
    if node.get(_OHMS).value == 0:
        raise node.refused("the reactance is zero", "correct it, or make the two buses one")
    key = _REACTANCE if section == "Branches" else _SUSCEPTANCE
    given = node[key].number()
    node[key].expect(given != 0, "a number other than 0")
    if key == _SUSCEPTANCE:
        return _MW_A_DEGREE / given
    resistance = node.get(_RESISTANCE, 0).number()
    return (resistance**2 / given + given) * BASE_MVA / base_mva


def _overload_price(file: Reading, node: Node) -> float:
    """A negative penalty makes a limit hard. NaN stands for `market.overload_price`."""
    price = file.penalty(node, _PENALTY, math.nan)
    return HARD_LIMIT_PRICE if price < 0 else price


def _add_interface(
    file: Reading, name: str, node: Node, lines: Collection[str], section: str
) -> None:
    file.keys(node, [*_MEMBERS, _LOWER, _UPPER, _PENALTY])
    members = node.get(spelling(node, *_MEMBERS), {})
    weights = {}
    for line, weight in members.members("lines").items():
        member(Node(line, members.place, members.form), lines, section)
        if weight.number() != 0:
            weights[line] = weight.number()
    least = file.bound(node, _LOWER, -math.inf)
    most = file.bound(node, _UPPER, math.inf)
    members.expect(weights or least <= 0 <= most, "an object with a line")
    price = _overload_price(file, node)
    if price == 0:
        file.remark("With a penalty of 0, these have no limit", name)
        return
    own_name = f"{name} (interface)" if name in lines else name
    file.interface(own_name, weights, least, most, price)
