"""What a day's ledger and real-time costs, actual or replayed, mean for each party."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyflex.case.model import CURTAILABLE_KINDS, OPERATOR, UNCERTAIN_KINDS
from pyflex.products import Product
from pyflex.settlement.ledger import CONGESTION

STAGES = ("da", "rt")
MONEY = ["sellers_revenue_usd", "sellers_margin_usd", "buyers_payment_usd", "load_bill_usd"]
# Sums over the intervals with an upward error x, in MW, of a real-time cost y, in $ an hour.
MOMENTS = ["up_count", "up_x", "up_y", "up_xx", "up_xy"]
_NOISE_MW = 1e-4


class Parties(NamedTuple):
    """The participants that are added up as one account.

    Attributes:
        sellers: units and storage.
        buyers: load, wind and solar, which are the `loads` and the `renewables`.
    """

    sellers: pd.Index
    buyers: pd.Index
    renewables: pd.Index
    loads: pd.Index

    @classmethod
    def of(cls, sellers: pd.Index, kinds: pd.Series) -> "Parties":
        """`kinds` gives each resource's kind."""
        return cls(
            sellers=sellers,
            buyers=kinds.index[kinds.isin(UNCERTAIN_KINDS)],
            renewables=kinds.index[kinds.isin(CURTAILABLE_KINDS)],
            loads=kinds.index[kinds == "load"],
        )


def ledger_flows(parties: Parties, product: Product, ledger: pd.DataFrame) -> dict[str, float]:
    """What each party received, as `PARTY_STAGE_ITEM_usd`, and load's whole bill.

    An item is `energy`, or all of the product's in one direction: `flex_up` or `flex_down`.
    The party `others` has fixed profiles, bidders and traders.
    """
    usd = ledger.usd.to_numpy()
    by_party = {
        "sellers": ledger.participant.isin(parties.sellers).to_numpy(),
        "buyers": ledger.participant.isin(parties.buyers).to_numpy(),
        "operator": (ledger.participant == OPERATOR).to_numpy(),
    }
    by_party["others"] = ~np.any(list(by_party.values()), axis=0)
    by_party["renewables"] = ledger.participant.isin(parties.renewables).to_numpy()
    by_stage = {stage: (ledger.stage == stage).to_numpy() for stage in STAGES}
    by_item = {item: ledger["item"].isin(names).to_numpy() for item, names in _items(product)}
    flows = {
        f"{party}_{stage}_{item}_usd": usd[of_party & in_stage & of_item].sum()
        for party, of_party in by_party.items()
        for stage, in_stage in by_stage.items()
        for item, of_item in by_item.items()
    }
    flows["load_bill_usd"] = -usd[ledger.participant.isin(parties.loads).to_numpy()].sum()
    return flows


def _items(product: Product) -> list[tuple[str, list[str]]]:
    """What energy earns by counting toward a reserve is a payment for energy."""
    counted = [reserve.energy_item for reserve in product.reserves if reserve.counts_energy]
    return [
        ("energy", ["energy", *counted]),
        ("flex_up", product.items_of("up")),
        ("flex_down", product.items_of("down")),
    ]


def _for_product(flows: Mapping[str, float], party: str, *stages: str) -> float:
    directions = ("up", "down")
    return sum(flows[f"{party}_{stage}_flex_{way}_usd"] for stage in stages for way in directions)


def product_settlements(product: Product, flows: Mapping[str, float]) -> dict[str, float]:
    """What the product's sellers, all who pay for it and the operator receive, by stage."""
    totals = {"operator_balance_usd": _for_product(flows, "operator", *STAGES)}
    for stage in STAGES:
        sellers = _for_product(flows, "sellers", stage)
        buyers = _for_product(flows, "buyers", stage) + _for_product(flows, "others", stage)
        # Where the operator buys, wind and solar are paid day-ahead only as sellers.
        if stage == "da" and product.operator_buys:
            sold_by_renewables = _for_product(flows, "renewables", stage)
            sellers += sold_by_renewables
            buyers -= sold_by_renewables
        totals[f"sellers_{stage}_usd"] = sellers
        totals[f"buyers_{stage}_usd"] = buyers
    return totals


def imbalance_cash_flows(
    flows: Mapping[str, float], sellers_rt_cost_usd: float
) -> dict[str, float]:
    """Sellers' and buyers' cash flows are the paper's: the product, and real-time energy."""
    revenue = _for_product(flows, "sellers", *STAGES) + flows["sellers_rt_energy_usd"]
    payment = -_for_product(flows, "buyers", *STAGES) - flows["buyers_rt_energy_usd"]
    return {
        "sellers_revenue_usd": revenue,
        "sellers_margin_usd": revenue - sellers_rt_cost_usd,
        "buyers_payment_usd": payment,
    }


def congestion_rents(ledger: pd.DataFrame) -> dict[str, float]:
    rent = ledger[ledger["item"] == CONGESTION]
    return {f"{stage}_congestion_usd": rent.usd[rent.stage == stage].sum() for stage in STAGES}


def upward_moments(error_mw: pd.Series, cost_usd_per_h: pd.Series) -> dict[str, float]:
    """The `MOMENTS` of net load's forecast error and the real-time cost, which share an index."""
    upward = error_mw > _NOISE_MW
    x = error_mw[upward]
    y = cost_usd_per_h[upward]
    return dict(zip(MOMENTS, (len(x), x.sum(), y.sum(), x @ x, x @ y), strict=True))
