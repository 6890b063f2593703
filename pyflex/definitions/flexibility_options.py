"""The settings of Flexibility Options (FO)."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from pyflex.validation import MOST_PRICE, Section


@dataclass(frozen=True)
class FlexibilityOptions(Section, key="market.fo"):
    """The tiers and their terms: the paper's q, M, VC-up and VC-down."""

    percentiles: tuple[float, ...] = (5, 10, 20, 35, 50, 65, 80, 90, 95)
    volume_penalty: float = 2.8
    scarcity_up: float = 225.0
    scarcity_down: float = 0.0
    probability: Literal["lower", "midpoint"] = "lower"
    trigger: Literal["joint", "each"] = "joint"

    def _check(self) -> None:
        self._within(0, 100, "percentiles")
        self._need(2 <= len(self.percentiles) <= 101, "percentiles", "have 2 to 101 values")
        self._need(all(a < b for a, b in pairwise(self.percentiles)), "percentiles", "rise")
        self._within(0, MOST_PRICE, "volume_penalty", "scarcity_up")
        self._within(-MOST_PRICE, MOST_PRICE, "scarcity_down")
        self._need(
            self.scarcity_down <= self.scarcity_up,
            "scarcity_down",
            f"be at most market.fo.scarcity_up ({self.scarcity_up:g})",
        )

    @property
    def up_probabilities(self) -> tuple[float, ...]:
        """The chance that each tier's upward option is exercised. Downward is one less this."""
        weight = 0.5 if self.probability == "midpoint" else 0.0
        pairs = zip(self.percentiles, self.percentiles[1:], strict=False)
        return tuple((low + weight * (high - low)) / 100 for low, high in pairs)
