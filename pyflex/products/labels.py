"""How the report names, colours and describes each product."""

import colorsys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count

from pyflex.products.catalogue import BASELINE
from pyflex.products.descriptions import introduction
from pyflex.products.product import Product


@dataclass(frozen=True)
class Label:
    """A product as a reader meets it.

    Attributes:
        in_sentence: what a sentence calls it, if its name is a description and not a proper name.
        notes: what it adds to an exhibit's caption, by the exhibit's name.
    """

    name: str
    full_name: str
    colour: str
    introduction: str = ""
    in_sentence: str = ""
    notes: dict[str, str] = field(default_factory=dict)


PRESET_LABELS = {
    "ir": Label(
        "IR",
        "Imbalance Reserves",
        "#d9661f",
        "Imbalance Reserves (IR) are bought by the operator on a demand curve, and charged "
        "afterwards to those with imbalances.",
    ),
    "ir_matched": Label(
        "Matched IR",
        "Matched Imbalance Reserves",
        "#a8841a",
        "Matched IR values each step of IR's demand curve as FO's buyers value the same MW.",
        in_sentence="matched IR",
    ),
    "fo": Label(
        "FO",
        "Flexibility Options",
        "#1f6cb0",
        "Flexibility Options (FO) are bought day-ahead by load, wind and solar, and pay off when "
        "their output and the real-time price both cross a trigger.",
        notes={
            "prices": "For FO that is the premium, which is the price less the expected cost of "
            "delivering.",
            "up_price_duration": "For FO, the highest price among the tiers that traded; it "
            "includes the seller's expected cost of delivering.",
            "day_flexibility_prices": "FO's tier 1 is at the highest net load. Its prices include "
            "the expected cost of delivering, so a downward price, which holds a saving, is "
            "usually negative.",
        },
    ),
    "caiso_ir": Label(
        "CAISO-style IR",
        "CAISO-style imbalance reserves",
        "#d12b2b",
        "CAISO-style IR is modelled on the imbalance reserves of CAISO's day-ahead market.",
    ),
    "isone_options": Label(
        "ISO-NE-style EIR",
        "ISO-NE-style energy options",
        "#7b35b5",
        "ISO-NE-style EIR is modelled on ISO New England's energy imbalance reserve, which is a "
        "day-ahead call option on real-time energy.",
    ),
    "ercot_drrs": Label(
        "ERCOT-style DRRS",
        "ERCOT-style dispatchable reliability reserve",
        "#6e4320",
        "ERCOT-style DRRS is modelled on ERCOT's dispatchable reliability reserve service.",
    ),
    "none": Label("No product", "No product", "#6b7280", in_sentence="no product"),
    "perfect": Label(
        "Perfect foresight", "Perfect foresight", "#3d7a6c", in_sentence="perfect foresight"
    ),
}
# For defined products, in turn. None is near another, or near a preset's.
_COLOURS = (
    "#cf3a9e",
    "#3fa02c",
    "#12a9c9",
    "#222a6b",
    "#8f86f2",
    "#74103c",
    "#ee8592",
    "#16420f",
    "#a9b800",
    "#2fc79a",
)
_GOLDEN_TURN = 0.381966


class Labels(dict[str, Label]):
    """Some products' labels by key, in the order in which they are drawn."""

    def __init__(self, products: Iterable[Product]) -> None:
        """Where several runs have a product of one name, the first stands for them all."""
        self.products: dict[str, Product] = {}
        for product in products:
            self.products.setdefault(product.key, product)
        colours = _colours()
        for key, product in self.products.items():
            if key in PRESET_LABELS:
                self[key] = PRESET_LABELS[key]
            else:
                self[key] = _of_defined(product, next(colours))

    @property
    def names(self) -> dict[str, str]:
        return {key: label.name for key, label in self.items()}

    def named(self, key: str) -> str:
        """The product inside a sentence."""
        return self[key].in_sentence or self[key].name

    def subject(self, key: str) -> str:
        """The product at the head of a sentence, where "No product is cheaper" would mislead."""
        return "Having no product" if key == BASELINE else self[key].name

    def under(self, key: str) -> str:
        preposition = "with" if key in (BASELINE, "perfect") else "under"
        return f"{preposition} {self.named(key)}"

    def less(self, first: str, second: str) -> str:
        return f"{self[first].name} less {self.named(second)}"

    def notes(self, exhibit: str) -> str:
        """What the products add to an exhibit's caption."""
        notes = [label.notes[exhibit] for label in self.values() if exhibit in label.notes]
        return " ".join(dict.fromkeys(notes))


def _of_defined(product: Product, colour: str) -> Label:
    """Its name is shown as the user typed it."""
    like = PRESET_LABELS.get(product.preset)
    if like is None:
        return Label(product.key, product.key, colour, introduction(product))
    said = f"{product.key} is a variant of {like.in_sentence or like.name}."
    return Label(product.key, product.key, colour, said, notes=like.notes)


def _colours() -> Iterator[str]:
    yield from _COLOURS
    for turn in count():
        shades = colorsys.hls_to_rgb(turn * _GOLDEN_TURN % 1, 0.33, 0.55)
        yield "#" + bytes(round(255 * shade) for shade in shades).hex()
