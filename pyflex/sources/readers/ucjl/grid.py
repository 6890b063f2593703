"""Transmission lines and their contingencies."""

import math

from pyflex.case.network import BASE_MVA
from pyflex.sources.readers.json_tree import Node
from pyflex.sources.readers.ucjl.reading import NEXT_TO_NOTHING_MW, Reading, member

COLUMNS = {
    "from_bus": "Source bus",
    "to_bus": "Target bus",
    "reactance_pu": "Susceptance (S)",
    "limit_mw": "Normal flow limit (MW)",
    "emergency_limit_mw": "Emergency flow limit (MW)",
}
_REACTANCE, _PENALTY, _USUAL_PENALTY = "Reactance (ohms)", "Flow limit penalty ($/MW)", 5000.0
# The published cases give MW a degree as susceptance. Any other scale has the same flows.
_MW_A_DEGREE = math.radians(BASE_MVA)
_LOST_UNITS = ("Affected generators", "Affected units")


def add_lines(file: Reading) -> None:
    lines, lost = file.section("Transmission lines"), set()
    for node in file.section("Contingencies").values():
        with file.problems.collecting():
            lost |= _lost(file, node, lines)
    for name, node in lines.items():
        with file.problems.collecting():
            _add_line(file, name, node, name in lost)
    if not lines and len(file.buses) > 1:
        file.problems.note(f"{file.file} has no lines, so its buses are one copper plate.")


def _lost(file: Reading, node: Node, lines: dict[str, Node]) -> set[str]:
    file.keys(node, ["Affected lines", *_LOST_UNITS])
    named = node.get("Affected lines", []).items(may_be_empty=True)
    lost = {member(line, lines, "Transmission lines") for line in named}
    if len(lost) > 1 or any(node.get(key).value for key in _LOST_UNITS):
        what = f"{len(lost)} lines" if len(lost) > 1 else "a generator"
        cause = f"this is the loss of {what}, and pyflex secures against that of one line"
        raise node.refused(cause, "remove it, or list one line in each contingency")
    return lost


def _add_line(file: Reading, name: str, node: Node, lost: bool) -> None:
    file.keys(node, [*COLUMNS.values(), _REACTANCE, _PENALTY])
    susceptance = node[COLUMNS["reactance_pu"]]
    susceptance.expect(susceptance.number() != 0, "a number other than 0")
    if node.get(_REACTANCE).value == 0:
        raise node.refused("the reactance is zero", "correct it, or make the two buses one")
    limits = {key: file.limit(node, COLUMNS[key]) for key in ("limit_mw", "emergency_limit_mw")}
    if 0 in limits.values():
        file.remark("In this format a limit of 0 allows no flow, and these have one", name)
        limits = {key: mw or NEXT_TO_NOTHING_MW for key, mw in limits.items()}
    penalty = file.steady(node.get(_PENALTY, _USUAL_PENALTY))
    if penalty != _USUAL_PENALTY and min(limits.values()) < math.inf:
        file.remark(
            f"Every overload costs market.overload_price, in place of the {_PENALTY} of these "
            f"lines, which is not the usual {_USUAL_PENALTY:,g}",
            f"{name} ({penalty:g})",
        )
    file.add(
        "lines",
        line=name,
        from_bus=file.bus(node["Source bus"]),
        to_bus=file.bus(node["Target bus"]),
        reactance_pu=_MW_A_DEGREE / susceptance.number(),
        contingency=lost,
        **limits,
    )
