"""Each row of the ledger, the uplift and the exposure, against its recomputation."""

import numpy as np
import pandas as pd

from pyflex.audit.findings import HELD, USD, Floats
from pyflex.audit.money import payments
from pyflex.audit.money.costs import real_time_costs
from pyflex.audit.stored.day import PRODUCT_ITEMS, Day, Stage, by_quarter
from pyflex.audit.stored.system import DIRECTIONS, OPERATOR, UP

CENT_FRACTION = USD / 10
SOURCES = {
    "da": "da_prices da_schedule da_reserves flex_awards",
    "rt": "rt_prices rt_dispatch rt_reserves rt_actuals da_levels",
}


def check_ledger(day: Day, costs: Floats) -> dict[str, float]:
    """`costs` is each participant's for the day. Returns the totals that the summary holds."""
    check, system = day.check, day.system
    paid = [payments.day_ahead_payments(day)]
    if day.rt is not None:
        paid.append(payments.real_time_payments(day, day.rt))
    revenue = np.sum([usd.sum(axis=(1, 2)) for usd in paid], axis=0)
    if day.rt is not None and day.rt.left.limited:
        revenue += _lost_to_outages(day, day.rt, paid[1].sum(axis=1))
    uplift = _uplift(day, costs, revenue)
    added = ["congestion"] * bool(day.buses) + ["make_whole"]
    paid = [np.pad(usd, ((0, 0), (0, len(added)), (0, 0))) for usd in paid]
    if system.market.make_whole:
        shares = payments.load_shares(day, day.stages[-1].mw.sum(axis=1, keepdims=True))
        paid[-1][:, -1, 0] = uplift - shares[:, 0] * uplift.sum()

    rows = day.tables["ledger"]
    if not rows.stage.isin([stage.name for stage in day.stages]).all():
        check.report("ledger", "a row is of a stage that was not run", f"{day.hours[0]:%Y-%m-%d}")
    items = pd.Index([*day.priced, *PRODUCT_ITEMS, *added], name="item")
    figures = {"uplift_usd": uplift.sum(), "operator_balance_usd": 0.0}
    figures |= {"sellers_rt_usd": 0.0, "buyers_rt_usd": 0.0}
    for stage, usd in zip(day.stages, paid, strict=True):
        usd[OPERATOR] = -usd.sum(axis=0)
        sources = SOURCES[stage.name]
        if day.buses:
            figures[f"{stage.name}_congestion_usd"] = _set_rent_apart(day, stage, usd[OPERATOR])
            sources += f" {stage.name}_bus_prices {stage.name}_shed case/shares"
        axes = (system.names, items, stage.times)
        stored = day.sheets.grid("ledger", "usd", axes, rows=rows[rows.stage == stage.name])
        what = f"the {stage.name.upper()} payment"
        check.equal(f"ledger {sources}", what, stored, usd, axes, CENT_FRACTION)
        operator = stored[OPERATOR, items.isin(PRODUCT_ITEMS)]
        if day.resources_buy:
            what = f"the operator's {stage.name.upper()} balance on options"
            check.equal("ledger", what, operator, 0, (DIRECTIONS, stage.times), 10 * USD)
        product = usd[:, items.isin(PRODUCT_ITEMS)].sum(axis=(1, 2))
        buys = day.uncertain & (day.resources_buy or stage.name == "rt")
        figures["operator_balance_usd"] += product[OPERATOR]
        figures[f"buyers_{stage.name}_usd"] = product[buys].sum()
        figures[f"sellers_{stage.name}_usd"] = product[~buys][:OPERATOR].sum()
    _exposure(day)
    if day.buses and day.rt is not None:
        axes = (system.names, DIRECTIONS, day.rt.times)
        stored, expected = day.sheets.grid("basis_risk", "usd", axes), day.basis_risk(day.rt)
        check.equal("basis_risk", "usd", stored, expected, axes, CENT_FRACTION)
    return figures


def _set_rent_apart(day: Day, stage: Stage, operator: Floats) -> float:
    """Move what is left of energy, and of flexibility day-ahead, to `congestion`. Returns it."""
    energy, flex, rent = operator[0], operator[len(day.priced) :][:2], operator[-2]
    rent += energy
    energy[:] = 0
    if stage.name == "da":
        rent += (flex + day.operators_purchase()).sum(axis=0)
        flex[:] = -day.operators_purchase()
    return float(rent.sum())


def _uplift(day: Day, costs: Floats, revenue: Floats) -> Floats:
    """What a unit's revenue over the day leaves uncovered of its costs and flexibility bids."""
    system = day.system
    bids = (system.flex_bid * day.da.flex).sum(axis=(1, 2))
    need = np.maximum(costs + bids - revenue, 0) * system.of_kind("unit")
    axes = (system.names, day.hours[:1])
    stored = day.sheets.grid("uplift", "usd", axes)
    day.check.equal("uplift", "the uplift", stored, need[:, None], axes, USD)
    return stored[:, 0]


def _lost_to_outages(day: Day, rt: Stage, received: Floats) -> Floats:
    """What is not made whole: the loss while a unit lacks what it sold, and one interval more."""
    who, da = day.system.units, day.da
    lacks = rt.pmax < by_quarter((da.mw + da.reserve_up + da.flex[:, UP])[who]) - HELD
    counted = lacks | np.pad(lacks, ((0, 0), (1, 0)))[:, :-1]
    loss = np.zeros(len(received))
    loss[who] = ((real_time_costs(day, rt).sum(axis=0) - received)[who] * counted).sum(axis=1)
    return np.maximum(loss, 0)


def _exposure(day: Day) -> None:
    if day.rt is None:
        if len(day.tables.get("exposure", ())):
            day.check.report("exposure", "has rows, but real time was not run")
        return
    axes = (day.system.names, DIRECTIONS, day.rt.times)
    for column, expected in zip(("mwh", "usd"), day.exposure(day.rt), strict=True):
        stored = day.sheets.grid("exposure", column, axes)
        day.check.equal("exposure", column, stored, expected, axes, CENT_FRACTION)
