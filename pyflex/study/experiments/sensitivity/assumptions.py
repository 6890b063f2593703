"""The assumptions that are pyflex's own, and the other values at which each is tried."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from pyflex.case.model import Case
from pyflex.errors import InputError
from pyflex.settings import Market, Settings

PAPERS_STEPS = 2  # of IR's upward curve. The rest are ours
FACTORS = {"halved": 0.5, "doubled": 2.0}


@dataclass(frozen=True)
class Variant:
    """Other `values` of some settings, and a factor on the prices of `scarcity`.

    One that changes how much is held for a shortage is cleared on the `stressed` days too.
    """

    assumption: str
    title: str
    change: str
    values: dict[str, Any] = field(default_factory=dict)
    scarcity: float = 1.0
    stressed: bool = False

    @property
    def folder(self) -> str:
        return f"{self.assumption}-{'_'.join(self.change.split()[:2])}"

    def case(self, case: Case) -> Case:
        prices = self.scarcity * case.services.scarcity_usd_per_mw
        services = case.services.assign(scarcity_usd_per_mw=prices)
        curves = case.service_curves
        if curves is not None:
            curves = curves.assign(price_usd_per_mw=self.scarcity * curves.price_usd_per_mw)
        return replace(case, services=services, service_curves=curves)


def variants(case: Case, settings: Settings) -> list[Variant]:
    """Those of `sensitivity.only`, or all that apply to this case."""
    found = [
        *_of_products(settings.market),
        *_of_options(settings.market),
        *_of_prices(settings.market),
        *_of_real_time(settings.market),
    ]
    if settings.market.reliability.enabled:
        found.append(_of_reliability(settings.market))
    if len(case.storage):
        found.append(_of_storage(settings.market))
    only = settings.sensitivity.only
    names = list(dict.fromkeys(variant.assumption for variant in found))
    if unknown := [name for name in only if name not in names]:
        raise InputError(
            f"sensitivity.only: {unknown[0]} is not an assumption of this study. Its assumptions "
            f"are: {', '.join(names)}."
        )
    return [variant for variant in found if not only or variant.assumption in only]


def _first_other(
    assumption: str, title: str, key: str, present: Any, choices: dict[Any, str]
) -> Variant:
    """The first of the choices, each with its description, that is not the present one."""
    value = next(choice for choice in choices if choice != present)
    return Variant(assumption, title, choices[value], {key: value})


def _of_products(market: Market) -> Iterator[Variant]:
    ir = market.ir
    if not ir.matched:
        head = ir.up_prices[:PAPERS_STEPS]
        tail = ir.up_prices[PAPERS_STEPS:]
        for change, factor in FACTORS.items():
            prices = [*head, *(min(factor * price, head[-1]) for price in tail)]
            values = {"market.ir.up_prices": prices}
            yield Variant("ir_tail", "IR's last upward steps", change, values, stressed=True)
        halved = {"market.ir.down_prices": [price / 2 for price in ir.down_prices]}
        yield Variant("ir_down", "IR's downward curve", "halved", halved)
    yield _first_other(
        "ir_renewables",
        "The price of IR down from wind and solar",
        "market.ir.renewable_down_price",
        ir.renewable_down_price,
        {5.0: "at 5", 0.01: "at 0.01"},
    )
    yield _first_other(
        "ir_ties",
        "IR's rule for ties",
        "market.ir.ties",
        ir.ties,
        {"cheapest": "cheapest first", "dearest": "dearest first"},
    )
    probability = _first_other(
        "fo_probability",
        "FO's probabilities",
        "market.fo.probability",
        market.fo.probability,
        {"midpoint": "at midpoint", "lower": "at lower percentile"},
    )
    yield replace(probability, stressed=True)
    net_load = _first_other(
        "net_load",
        "Net load's percentiles",
        "market.net_load",
        market.net_load,
        {"joint": "joint", "paired": "paired"},
    )
    yield replace(net_load, stressed=True)


def _of_options(market: Market) -> Iterator[Variant]:
    fo = market.fo
    yield _first_other(
        "fo_volume",
        "FO's penalty on volume",
        "market.fo.volume_penalty",
        fo.volume_penalty,
        {0.01: "at 0.01", 2.8: "at 2.8"},
    )
    shortage = _first_other(
        "fo_scarcity",
        "What a shortage costs FO's buyers",
        "market.fo.scarcity_up",
        fo.scarcity_up,
        {4500.0: "at 4500", 225.0: "at 225"},
    )
    if fo.scarcity_down <= 225:
        yield replace(shortage, stressed=True)
    yield _first_other(
        "strike_markup",
        "The markup on default strikes",
        "market.strike_markup",
        market.strike_markup,
        {0.4: "at 40%", 0.0: "at 0"},
    )


def _of_reliability(market: Market) -> Variant:
    percentile = _first_other(
        "reliability",
        "The percentile that RUC covers",
        "market.reliability.percentile",
        market.reliability.percentile,
        {99.0: "at 99", 95.0: "at 95"},
    )
    return replace(percentile, stressed=True)


def _of_prices(market: Market) -> Iterator[Variant]:
    for change, factor in FACTORS.items():
        price = {"market.lost_load_price": factor * market.lost_load_price}
        yield Variant("scarcity", "The prices of lost load and of services", change, price, factor)
    doubled = {"market.surplus_price": 2 * market.surplus_price}
    yield Variant("surplus", "The price of surplus", "doubled", doubled)


def _of_real_time(market: Market) -> Iterator[Variant]:
    rt = market.rt
    if rt.commit_every_min > 15:
        often = {"market.rt.commit_every_min": 15}
        yield Variant("commitment", "Real-time commitment", "every 15 minutes", often)
    if rt.dispatch_window_min > 30:
        short = {"market.rt.dispatch_window_min": 30}
        yield Variant("look_ahead", "The dispatch's look-ahead", "30 minutes", short)
    yield _first_other(
        "foresight",
        "Real time's foresight",
        "market.rt.foresight",
        rt.foresight,
        {"persistence": "errors persist", "perfect": "actuals known"},
    )
    yield _first_other(
        "rt_offers",
        "Real time's offers",
        "market.rt.offers",
        rt.offers,
        {"strikes": "at strikes", "curve": "on curves"},
    )
    doubled = {"market.rt.ramp_slack_price": 2 * rt.ramp_slack_price}
    yield Variant("ramp_slack", "The price of a broken ramp", "doubled", doubled)


def _of_storage(market: Market) -> Variant:
    hours = {"market.storage.award_hours": min(2 * market.storage.award_hours, 24)}
    return Variant("storage", "The energy behind storage's awards", "doubled", hours, stressed=True)
