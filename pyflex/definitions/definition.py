"""A product of the user's own: another product under other settings, or a list of reserves."""

import inspect
import re
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import Any

from pyflex.definitions.reserve import Reserve
from pyflex.errors import InputError
from pyflex.validation import Section

OPERATORS = ("caiso_ir", "isone_options", "ercot_drrs")
PRESETS = ("ir", "ir_matched", "fo", *OPERATORS, "none", "perfect")
# Costs under different values of these cannot be compared.
_SAME_FOR_ALL = ("network", "lost_load_price", "surplus_price", "overload_price")


@dataclass(frozen=True)
class Definition(Section, key="define.NAME"):
    """`market` holds the settings in which its market differs from the run's.

    `settlement` names a subclass of `pyflex.Settlement`. A run notes the digest of its file in
    `settlement_sha256`.
    """

    like: str | None = None
    reserves: tuple[Reserve, ...] = ()
    market: dict[str, Any] = field(default_factory=dict, hash=False)
    settlement: str | None = None
    settlement_sha256: str | None = None

    def __post_init__(self) -> None:
        given: object = self.settlement
        if isinstance(given, type):
            object.__setattr__(self, "settlement", self._reference_to(given))
        super().__post_init__()

    def _reference_to(self, rules: type) -> str:
        file = getattr(inspect.getmodule(rules), "__file__", None)
        if file is None or rules.__qualname__ != rules.__name__:
            raise InputError(
                f"{self._name('settlement')} must be a class at the top level of a .py file, so "
                f"that workers can be sent it, but {rules.__qualname__} is not."
            )
        return f"{file}:{rules.__name__}"

    def _check(self) -> None:
        named = self.settlement is None or bool(re.fullmatch(r".+:\w+", self.settlement))
        self._need(named, "settlement", "name a class, as rules.py:MyRules or module:MyRules")
        if self.like is None:
            rule = "list at least one reserve, unless `like` names another product"
            self._need(bool(self.reserves), "reserves", rule)
        else:
            self._need(not self.reserves, "like", "be left out of a product with its own reserves")
        for name in _SAME_FOR_ALL:
            if name in self.market:
                raise InputError(
                    f"{self._name('market')}.{name} cannot differ between products, as their costs "
                    f"could not then be compared. Set market.{name} for the whole run."
                )
        self._check_reserves()

    def _check_reserves(self) -> None:
        earlier: dict[str, Reserve] = {}
        for place, reserve in enumerate(self.reserves):
            if reserve.name in earlier:
                raise self._reserve_error(place, "name", "is that of an earlier reserve")
            if reserve.counts_energy and any(each.counts_energy for each in earlier.values()):
                raise self._reserve_error(place, "counts_energy", "may be true of only one reserve")
            earlier[reserve.name] = reserve
        for place, reserve in enumerate(self.reserves):
            for member in (earlier[name] for name in reserve.includes if name in earlier):
                if member.direction != reserve.direction:
                    cause = f"names {member.name}, which is of the other direction"
                    raise self._reserve_error(place, "includes", cause)
                if reserve.held and not member.held:
                    cause = f"names {member.name}, which real time releases while this is held"
                    raise self._reserve_error(place, "includes", cause)
        try:
            TopologicalSorter({each.name: each.includes for each in self.reserves}).prepare()
        except CycleError as error:
            circle = error.args[1]
            cause = f"goes round in a circle: {', '.join(circle)}"
            raise self._reserve_error(list(earlier).index(circle[0]), "includes", cause) from None

    def _reserve_error(self, place: int, name: str, cause: str) -> InputError:
        return InputError(f"{self._name('reserves')}[{place}].{name} {cause}.")
