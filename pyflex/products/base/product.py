"""What every product says about itself. The defaults are those of trading nothing."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from pyflex.products.base.arrays import Array, Entry
from pyflex.products.base.demand import Demand
from pyflex.validation import Section

if TYPE_CHECKING:
    from pyflex.forecast.outlook import Outlook
    from pyflex.products.base.day import Day
    from pyflex.products.base.resources import Resources


class Rows(NamedTuple):
    """Part of a table: `values` by [first axis, hour, further axes], and constant columns."""

    constants: dict[str, str]
    axes: dict[str, Any]
    values: dict[str, Array]


class Product(Section, key=""):
    """A product is a frozen dataclass, whose fields are the settings under `market.KEY`."""

    key: ClassVar[str]
    name: ClassVar[str]
    full_name: ClassVar[str]
    colour: ClassVar[str]
    rank: ClassVar[int] = 50  # of a pair, the higher rank is subtracted from the lower
    variant_of: ClassVar[str] = ""  # the key of the product that it is, with other settings
    trades: ClassVar[bool] = True
    knows_actuals: ClassVar[bool] = False  # its day-ahead market clears on the hourly actuals
    operator_buys: ClassVar[bool] = True  # or else load, wind and solar buy it themselves
    curve_table: ClassVar[str] = ""  # the one of its `tables` that holds its demand curves
    # The report's sentences: what it is, and how to read its payments and prices.
    introduction: ClassVar[str] = ""
    notes: ClassVar[dict[str, str]] = {}  # by the name of the exhibit whose caption it ends

    def __init_subclass__(cls, key: str) -> None:
        super().__init_subclass__(key=f"market.{key}")
        cls.key = key

    def within(self, market: Any) -> Product:
        """Itself, with whatever it derives from the market's other settings."""
        return self

    def as_given(self) -> Product:
        """Itself, with nothing derived."""
        return self

    def demand(self, resources: Resources, outlook: Outlook) -> Demand:
        """What it asks of one day-ahead clearing."""
        return Demand(resources, outlook)

    def tables(self, resources: Resources, outlook: Outlook) -> dict[str, list[Rows]]:
        """Tables of its terms. They are stored with every clearing, of whichever product."""
        return {}

    def settle(self, day: Day) -> Iterable[Entry]:
        """Its payments. Whatever they leave over is the operator's."""
        return ()

    def uncovered(self, day: Day) -> Iterable[tuple[Array, Array]]:
        """Up, then down: MWh on which sellers paid out without being dispatched, and dollars."""
        return ()

    def basis_risk(self, day: Day) -> Iterable[Array]:
        """Up, then down: what it would have paid each buyer at its own price, less what it did."""
        return ()

    def assumption(self) -> str:
        """Its settings that most shape the results, for the report."""
        return ""
