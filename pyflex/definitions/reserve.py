"""One reserve of a product: its demand curve, who can sell it, and how it settles."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from pyflex.validation import MOST_PRICE, Section

NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,39}")
NAME_RULE = "start with a letter, and be at most 40 letters, digits and underscores"
# Rows of the results that are not reserves.
_TAKEN = ("energy", "lost_load", "surplus", "ramp", "make_whole", "congestion", "overload", "time")
_MOST_MW = 1e7
_KEY = "define.NAME.reserves[N]"


@dataclass(frozen=True)
class Margin(Section, key=f"{_KEY}.strike"):
    """A strike that lies this far out of the money from the expected real-time price."""

    margin: float = 0.0

    def _check(self) -> None:
        self._within(-MOST_PRICE, MOST_PRICE, "margin")


@dataclass(frozen=True)
class Reserve(Section, key=_KEY):
    """docs/products.md explains each field."""

    name: str = ""
    direction: Literal["up", "down"] | None = None
    mw: tuple[float, ...] = ()
    fleet_share: tuple[float, ...] = ()
    percentiles: tuple[float, ...] = ()
    prices: tuple[float, ...] = ()
    response_min: float = 60.0
    duration_h: float | None = None
    offline: bool = True
    offline_start_min: float | None = None
    storage: bool = True
    ramp_share: float | None = None
    renewable_price: float | None = None
    includes: tuple[str, ...] = ()
    counts_energy: bool = False
    strike: float | Margin | None = None
    held: bool = False
    deliverable: bool | None = None
    charged_to: Literal["load", "imbalances", "imbalances_then_load"] = "load"

    @property
    def upward(self) -> bool:
        return self.direction == "up"

    @property
    def sign(self) -> float:
        """Of the energy that follows an award."""
        return 1.0 if self.upward else -1.0

    @property
    def is_deliverable(self) -> bool:
        """By default a network must deliver it, unless it is held or counts energy."""
        if self.deliverable is None:
            return not (self.held or self.counts_energy)
        return self.deliverable

    @property
    def energy_item(self) -> str:
        """The ledger's item for what energy earns by counting toward it."""
        return f"{self.name}_energy"

    def _check(self) -> None:
        self._need(self.direction is not None, "direction", "be up or down")
        self._check_name()
        self._check_curve()
        self._check_sellers()
        self._check_combination()

    def _check_name(self) -> None:
        self._need(bool(NAME.fullmatch(self.name)), "name", NAME_RULE)
        free = self.name not in _TAKEN and not self.name.endswith("_energy")
        self._need(free, "name", f"not end in _energy, or be one of {', '.join(_TAKEN)}")
        opposite = "flex_down" if self.upward else "flex_up"
        self._need(self.name != opposite, "name", "agree with its direction")

    def _check_curve(self) -> None:
        given = [name for name in ("percentiles", "fleet_share", "mw") if getattr(self, name)]
        self._need(bool(given), "mw", "give each step's width, unless percentiles do")
        self._need(len(given) == 1, given[-1], f"be left out where {given[0]} gives the steps")
        if self.percentiles:
            check_percentiles(self, "percentiles", self.upward)
        self._positive(_MOST_MW, "mw")
        self._positive(1, "fleet_share")
        steps = len(self.mw + self.fleet_share) or len(self.percentiles) - 1
        check_prices(self, "prices", steps, given[0])

    def _check_sellers(self) -> None:
        self._within(1, 1440, "response_min")
        if self.duration_h is not None:
            self._within(0, 24, "duration_h")
        if self.ramp_share is not None:
            self._within(0, 60, "ramp_share")
        if self.offline_start_min is not None:
            self._within(0, self.response_min, "offline_start_min")
        if self.renewable_price is not None:
            self._within(0, MOST_PRICE, "renewable_price")
            self._need(not self.upward, "renewable_price", "be left out of an upward reserve")
        if isinstance(self.strike, float):
            self._within(-MOST_PRICE, MOST_PRICE, "strike")

    def _check_combination(self) -> None:
        if self.held:
            rule = "be left out of a reserve that real time must hold"
            self._need(self.strike is None, "strike", rule)
            self._need(self.renewable_price is None, "renewable_price", rule)
            self._need(not self.counts_energy, "counts_energy", rule)
            self._need(not self.deliverable, "deliverable", rule)
        if self.counts_energy:
            self._need(self.upward, "counts_energy", "be left out of a downward reserve")
            self._need(not self.deliverable, "deliverable", "be left out where energy counts")


def check_percentiles(section: Section, field: str, upward: bool) -> None:
    """The edges of a demand curve's steps lead outward from the median of net load."""
    section._within(0, 100, field)
    sign = 1 if upward else -1
    outward = [sign * (percentile - 50) for percentile in getattr(section, field)]
    section._need(len(outward) >= 2, field, "have at least two values")
    ordered = outward[0] >= 0 and all(inner < outer for inner, outer in pairwise(outward))
    section._need(ordered, field, f"{'rise' if upward else 'fall'} away from the median, 50")


def check_prices(section: Section, field: str, steps: int, steps_field: str) -> None:
    """A demand curve has a price for each step, and slopes down."""
    prices = getattr(section, field)
    section._within(0, MOST_PRICE, field)
    rule = f"have one price for each of the {steps} steps of {section._name(steps_field)}"
    section._need(len(prices) == steps, field, rule)
    falling = all(dearer >= cheaper for dearer, cheaper in pairwise(prices))
    section._need(falling, field, "not rise from one step to the next")
