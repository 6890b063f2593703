"""A product's definition in sentences."""

from collections.abc import Iterator

from pyflex.definitions.imbalance_reserves import ImbalanceReserves
from pyflex.definitions.reserve import Margin, Reserve
from pyflex.products.product import Product

_PAYERS = {
    "load": "Load pays for it.",
    "imbalances": "Imbalances pay for it, at no more than its price.",
    "imbalances_then_load": "Imbalances pay for it at no more than its price, and load the rest.",
}


def introduction(product: Product) -> str:
    """What the operator buys, in one sentence."""
    *others, last = [f"{_kind(reserve)} ({reserve.name})" for reserve in product.reserves]
    bought = f"{', '.join(others)} and {last}" if others else last
    return f"Under {product.key}, the operator buys {bought}."


def assumption(product: Product, name: str) -> str:
    """The terms that most shape its results. `name` is what a sentence calls it."""
    fo = product.options
    if fo is not None:
        trigger = "as one account" if fo.trigger == "joint" else "each alone"
        return (
            f"{name} has {len(fo.percentiles) - 1} tiers and a volume penalty of "
            f"${fo.volume_penalty:g}/MW. Load, wind and solar trigger their options "
            f"{trigger}. A buyer that hedges an upward imbalance itself values it at "
            f"${fo.scarcity_up:,g}/MWh."
        )
    if product.preset in ("ir", "ir_matched"):
        return _imbalance_reserves(product.market.ir, name)
    return " ".join(sentence for reserve in product.reserves for sentence in _terms(reserve, name))


def _imbalance_reserves(ir: ImbalanceReserves, name: str) -> str:
    said = (
        f"Under {name}, the demand curve is worth {_dollars(ir.up_prices)} a MW upward, and "
        f"{_dollars(ir.down_prices)} downward."
    )
    if ir.matched:
        return f"{said} That is what FO's buyers would pay."
    if ir.up_prices == ImbalanceReserves.up_prices:
        return f"{said} The paper's text gives only the first two upward steps."
    return said


def _kind(reserve: Reserve) -> str:
    if reserve.strike is not None:
        return f"a {'call' if reserve.upward else 'put'} option on real-time energy"
    direction = "an upward" if reserve.upward else "a downward"
    kind = f"{direction} {reserve.response_min:g}-minute reserve"
    return f"{kind} that real time must hold" if reserve.held else kind


def _terms(reserve: Reserve, product_name: str) -> Iterator[str]:
    if reserve.percentiles:
        edges = reserve.percentiles
        size = f"from percentile {edges[0]:g} of net load to percentile {edges[-1]:g}"
    elif reserve.fleet_share:
        size = f"over {100 * sum(reserve.fleet_share):.3g}% of the units' capacity"
    else:
        size = f"over {sum(reserve.mw):,g} MW"
    yield f"Under {product_name}, {reserve.name} is worth {_dollars(reserve.prices)} a MW, {size}."
    if reserve.includes:
        yield f"Awards of {' and '.join(reserve.includes)} count toward it."
    if reserve.counts_energy:
        yield "Physical day-ahead energy counts toward it, and earns its price."
    if isinstance(reserve.strike, Margin):
        offset = reserve.sign * reserve.strike.margin
        side = "above" if offset >= 0 else "below"
        yield f"Its strike is ${abs(offset):,g}/MWh {side} the expected real-time price."
    elif reserve.strike is not None:
        yield f"Its strike is {reserve.strike:,g} $/MWh."
    yield _PAYERS[reserve.charged_to]


def _dollars(prices: tuple[float, ...]) -> str:
    return ", ".join(f"${price:,g}" for price in prices)
