"""A product as a run sees it: plain data, with its definition resolved."""

from dataclasses import dataclass, field, replace
from typing import Literal

from pyflex.definitions.flexibility_options import FlexibilityOptions
from pyflex.definitions.reserve import Reserve
from pyflex.settings import Market


@dataclass(frozen=True)
class Product:
    """Products are equal if they clear and settle alike, whatever they are called.

    Attributes:
        market: the run's, with what the product's definition changes in it.
        reserves: what the operator buys.
        options: FO's terms, if load, wind and solar buy options themselves.
        knows_actuals: its day-ahead market clears on the hourly actuals.
        ties: the rule that decides between equal sellers, then others to show beside it.
        preset: the preset that it is, or is `like`. It is empty for reserves of the user's own.
        settlement: the name of the user's class that settles it, if one does.
    """

    key: str = field(compare=False)
    market: Market
    reserves: tuple[Reserve, ...] = ()
    options: FlexibilityOptions | None = None
    knows_actuals: bool = False
    ties: tuple[Literal["pro_rata", "cheapest", "dearest"], ...] = ("pro_rata",)
    preset: str = field(default="", compare=False)
    settlement: str | None = None

    @property
    def trades(self) -> bool:
        return bool(self.reserves or self.options)

    @property
    def operator_buys(self) -> bool:
        return self.options is None

    @property
    def held_reserves(self) -> tuple[Reserve, ...]:
        return tuple(reserve for reserve in self.reserves if reserve.held)

    @property
    def has_strikes(self) -> bool:
        """Whether its sellers need the expected real-time price in order to bid."""
        return any(reserve.strike is not None for reserve in self.reserves)

    @property
    def has_virtual_bids(self) -> bool:
        return bool(self.market.virtuals) and not self.knows_actuals

    @property
    def has_reliability_commitment(self) -> bool:
        """Perfect foresight always has, as an hourly market leaves no capacity for the quarters."""
        return bool(self.market.reliability.enabled) or self.knows_actuals

    def for_reliability(self) -> "Product":
        """What RUC sees of it: the reserves that real time holds, and no virtual bids."""
        market = replace(self.market, virtuals=False)
        return replace(self, market=market, reserves=self.held_reserves, options=None)

    def without_strikes(self) -> "Product":
        reserves = tuple(replace(reserve, strike=None) for reserve in self.reserves)
        return replace(self, reserves=reserves)

    @property
    def items(self) -> dict[str, str]:
        """The direction of each service under which it is priced and settled."""
        if self.options:
            return {"flex_up": "up", "flex_down": "down"}
        return {reserve.name: str(reserve.direction) for reserve in self.reserves}

    def items_of(self, direction: str) -> list[str]:
        return [name for name, own in self.items.items() if own == direction]

    @property
    def percentiles(self) -> list[float]:
        """Those of the forecast that it uses."""
        if self.options:
            return list(self.options.percentiles)
        return [percentile for reserve in self.reserves for percentile in reserve.percentiles]
