"""Plain, typed, frozen settings: what everything behind the front door takes."""

from dataclasses import dataclass
from typing import Literal

Product = Literal["ir", "fo", "none"]


@dataclass(frozen=True)
class ImbalanceReserves:
    """The demand curves. Step k lies between percentiles k and k + 1, outward from the median."""

    up_percentiles: tuple[float, ...] = (50, 65, 80, 90, 95)
    up_prices: tuple[float, ...] = (1200, 1000, 800, 600)
    down_percentiles: tuple[float, ...] = (50, 35, 20, 10, 5)
    down_prices: tuple[float, ...] = (150, 125, 100, 75)
    renewable_down_price: float = 0.01


@dataclass(frozen=True)
class FlexibilityOptions:
    """The tiers and their terms: the paper's q, M, VC-up and VC-down."""

    percentiles: tuple[float, ...] = (5, 10, 20, 35, 50, 65, 80, 90, 95)
    volume_penalty: float = 2.8
    scarcity_up: float = 225.0
    scarcity_down: float = 0.0
    probability: Literal["lower", "midpoint"] = "lower"
    trigger: Literal["joint", "each"] = "joint"

    @property
    def up_probabilities(self) -> tuple[float, ...]:
        """The chance that each tier's upward option is exercised. Downward is one less this."""
        weight = 0.5 if self.probability == "midpoint" else 0.0
        pairs = zip(self.percentiles, self.percentiles[1:], strict=False)
        return tuple((low + weight * (high - low)) / 100 for low, high in pairs)


@dataclass(frozen=True)
class RealTime:
    """The rolling commitment (RTC) and dispatch (RTD)."""

    commit_every_min: int = 60
    commit_window_min: int = 180
    dispatch_window_min: int = 60
    foresight: Literal["perfect", "persistence"] = "perfect"
    settlement_price: Literal["rtc", "rtd"] = "rtc"
    ramp_slack_price: float = 1000.0


@dataclass(frozen=True)
class StorageRules:
    """How stored energy backs awards, and what real time must leave in store."""

    award_hours: float = 1.0
    consecutive_hours: int = 24
    refill_daily: bool = True
    drain_price: float = 1000.0


@dataclass(frozen=True)
class Market:
    """The market's rules. Prices are in $ per MWh, or per MW and hour."""

    lost_load_price: float = 9000.0
    surplus_price: float = 250.0
    make_whole: bool = False
    ir: ImbalanceReserves = ImbalanceReserves()
    fo: FlexibilityOptions = FlexibilityOptions()
    rt: RealTime = RealTime()
    storage: StorageRules = StorageRules()


@dataclass(frozen=True)
class Solver:
    """How hard each scheduling problem is solved."""

    gap: float = 0.005
    time_limit_s: float = 600.0
    strategy: Literal["fast", "plain"] = "fast"
