"""Spinning reserves, and the units that may hold them."""

from collections.abc import Collection

import numpy as np

from pyflex.case.services import RESERVED
from pyflex.sources.readers.extras import leave_out
from pyflex.sources.readers.json_tree import Node
from pyflex.sources.readers.ucjl.reading import Reading, member

# Up to version 0.2 there is one reserve, which units hold unless they are told not to.
_OLD_RESERVE = "Spinning (MW)"
_OLD_ELIGIBLE = "Provides spinning reserves?"
_ELIGIBLE = "Reserve eligibility"
_AMOUNT = "Amount (MW)"
_SHORTFALL = "Shortfall penalty ($/MW)"
_HARD = -1.0


class Reserves:
    """The section, read.

    Attributes:
        requirements: the hourly MW of each service.
        unit_key: the key in which a unit says what it may hold.
    """

    def __init__(self, file: Reading) -> None:
        self.file = file
        self.requirements: dict[str, np.ndarray] = {}
        self._prices: dict[str, float] = {}
        self._given: Collection[str] = file.root.get("Reserves", {}).members(
            "reserves in one case file"
        )
        self.unit_key = _OLD_ELIGIBLE if _OLD_RESERVE in self._given else _ELIGIBLE
        for name, node in file.section("Reserves", "reserves in one case file").items():
            with file.problems.collecting():
                if name == _OLD_RESERVE:
                    file.root["Reserves"].expect(len(self._given) == 1, f"{_OLD_RESERVE} alone")
                    self._require("spin", file.root["Reserves"].get(name, 0), _HARD)
                else:
                    self._read(name, node)

    def eligibility(self, unit: Node) -> dict[str, bool | str]:
        """A unit's columns for what it may hold."""
        if self.unit_key == _OLD_ELIGIBLE:
            return {"sells_reserves": self.file.always(unit, _OLD_ELIGIBLE, True)}
        listed = unit.get(_ELIGIBLE, []).items(may_be_empty=True)
        named = [_service(member(item, self._given, "Reserves")) for item in listed]
        sold = [name for name in dict.fromkeys(named) if name in self.requirements]
        return {"services": "+".join(sold) or "none"}

    def add_services(self) -> None:
        """Call this last, when the price of missing a hard constraint is known."""
        for name, price in self._prices.items():
            self.file.add(
                "services",
                service=name,
                direction="up",
                response_min=np.inf,
                ramp_share=0.0,
                offline=False,
                scarcity_usd_per_mw=price if price >= 0 else self.file.firm_price,
            )

    def _read(self, name: str, node: Node) -> None:
        file = self.file
        file.keys(node, ["Type", _AMOUNT, _SHORTFALL, "Parent"])
        kind = node["Type"].text()
        if kind.lower() != "spinning":
            cause = f"pyflex reads spinning reserves, and this one is {kind}"
            leave_out(file.problems, kind, node.place, cause, "remove it")
            return
        if node.get("Parent").value:
            cause = "pyflex does not read which reserves count toward others"
            file.leave_out(node, "Parent", cause, "remove it")
        self._require(_service(name), node[_AMOUNT], file.penalty(node, _SHORTFALL, _HARD))

    def _require(self, name: str, amount: Node, price: float) -> None:
        mw = self.file.hourly(amount)
        amount.expect(mw.min() >= 0, "at least 0")
        self.requirements[name] = mw
        self._prices[name] = price


def _service(name: str) -> str:
    """A reserve's name, kept apart from those that results and the units table use."""
    return f"{name} (reserve)" if name.lower() in (*RESERVED, "none") else name
