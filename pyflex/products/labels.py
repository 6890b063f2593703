"""How the report names and describes each preset."""

from dataclasses import dataclass, field

from pyflex.products.product import Product


@dataclass(frozen=True)
class Label:
    name: str
    full_name: str
    colour: str
    introduction: str = ""
    notes: dict[str, str] = field(default_factory=dict)  # by the exhibit whose caption it ends
    variant_of: str = ""  # the key of the product that it is, with other settings
    trades: bool = True
    knows_actuals: bool = False
    operator_buys: bool = True
    curve_table: str = ""


LABELS = {
    "ir": Label(
        "IR",
        "Imbalance Reserves",
        "#d9661f",
        "Imbalance Reserves (IR) are bought by the operator on a demand curve, and charged "
        "afterwards to those with imbalances.",
        curve_table="ir_demand",
    ),
    "ir_matched": Label(
        "Matched IR",
        "Matched Imbalance Reserves",
        "#a8841a",
        "Matched IR values each step of that curve as FO's buyers value the same MW.",
        variant_of="ir",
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
        operator_buys=False,
    ),
    "none": Label("No product", "No product", "#6b7280", trades=False),
    "perfect": Label(
        "Perfect foresight", "Perfect foresight", "#3d7a6c", trades=False, knows_actuals=True
    ),
}


def assumption(product: Product) -> str:
    """Its settings that most shape the results."""
    if (fo := product.options) is not None:
        trigger = "as one account" if fo.trigger == "joint" else "each alone"
        return (
            f"FO has {len(fo.percentiles) - 1} tiers and a volume penalty of "
            f"${fo.volume_penalty:g}/MW. Load, wind and solar trigger their options "
            f"{trigger}. A buyer that hedges an upward imbalance itself values it at "
            f"${fo.scarcity_up:,g}/MWh."
        )
    if product.preset not in ("ir", "ir_matched"):
        return ""
    ir = product.market.ir
    up, down = (", ".join(f"${p:,g}" for p in prices) for prices in (ir.up_prices, ir.down_prices))
    worth = f"demand curve is worth {up} a MW upward, and {down} downward."
    if ir.matched:
        return f"Matched to what FO's buyers would pay, IR's {worth}"
    given = "The paper's text gives only its first two upward steps, $1,200 and $1,000."
    return f"IR's {worth} {given}"
