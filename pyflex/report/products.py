"""The products of a run as the report speaks of them."""

from collections.abc import Callable

from pyflex.analysis.digest import flexible_products, once, products
from pyflex.products.labels import Labels
from pyflex.report.words import joined
from pyflex.results.reader import Results
from pyflex.settings import Market


@once
def labels_of(results: Results) -> Labels:
    return Labels(products(results).values())


def title(results: Results) -> str:
    """The products that trade. Matched IR goes without saying beside IR."""
    keys = flexible_products(results)
    if "ir" in keys and "ir_matched" in keys:
        keys.remove("ir_matched")
    names = [labels_of(results)[key].full_name for key in keys]
    if not names:
        return "Energy and reserves alone"
    if len(names) <= 2:
        return " against ".join(names)
    return f"{joined(names)} side by side"


def by_market(
    results: Results, sentence: Callable[[Market], str], keys: list[str] | None = None
) -> str:
    """What a `sentence` says of each product's market. It names them only if they differ."""
    labels = labels_of(results)
    groups: dict[str, list[str]] = {}
    for key in keys or labels:
        groups.setdefault(sentence(products(results)[key].market), []).append(labels.named(key))
    if len(groups) == 1:
        return next(iter(groups))
    return " ".join(f"For {joined(names)}: {said}" for said, names in groups.items())
