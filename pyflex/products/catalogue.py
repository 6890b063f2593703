"""The presets, and the products that a run's settings define."""

from dataclasses import replace

from pyflex.case.model import Case
from pyflex.definitions.definition import PRESETS
from pyflex.errors import InputError
from pyflex.products.product import Product
from pyflex.settings import Settings

BASELINE = "none"


def product_of(settings: Settings, key: str) -> Product:
    settled_by = settings.settled_by(key)
    market = settings.market_of(key)
    root = settings.lineage(key)[-1]
    product = Product(
        key,
        market,
        settings.reserves_of(key),
        options=market.fo if root == "fo" else None,
        knows_actuals=root == "perfect",
        preset="" if root in settings.define else root,
        settlement=settings.define[settled_by].settlement if settled_by else None,
    )
    if root in ("ir", "ir_matched"):
        return replace(product, ties=(market.ir.ties, "cheapest", "dearest"))
    return product


def products_of(settings: Settings) -> dict[str, Product]:
    """The run's products, in the order in which they are compared and drawn.

    Of a pair, the later is subtracted from the earlier. So those that trade come first, and those
    that know the actuals come last.
    """
    keys = [key for key in (*PRESETS, *settings.define) if key in settings.products]
    products = [product_of(settings, key) for key in keys]
    products.sort(key=lambda product: (not product.trades, product.knows_actuals))
    return {product.key: product for product in products}


def check_against_case(settings: Settings, case: Case) -> None:
    """Refuse a reserve whose name, or whose `includes`, does not fit the case's services."""
    directions = case.services.direction
    for root in dict.fromkeys(settings.lineage(key)[-1] for key in settings.products):
        reserves = settings.reserves_of(root)
        for place, reserve in enumerate(reserves):
            owner = f"define.{root}" if root in settings.define else root
            where = f"{owner}.reserves[{place}]"
            if directions.index.isin([reserve.name, reserve.energy_item]).any():
                raise InputError(f"{where}.name: {case.name} already has a service {reserve.name}.")
            known = [each.name for each in reserves if each.direction == reserve.direction]
            known += list(directions.index[directions == reserve.direction])
            known.remove(reserve.name)
            for name in reserve.includes:
                if name not in known:
                    raise InputError(
                        f"{where}.includes: {name} is not another {reserve.direction}ward reserve "
                        f"of this product or of {case.name}. Those are: {known}."
                    )
