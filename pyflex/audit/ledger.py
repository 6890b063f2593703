"""Each row of the ledger, the uplift and the exposure, against its recomputation."""

import numpy as np
import pandas as pd

from pyflex.audit import payments
from pyflex.audit.costs import real_time_costs
from pyflex.audit.day import PRODUCT_ITEMS, Day, Stage, by_quarter
from pyflex.audit.findings import HELD, USD, Floats
from pyflex.audit.system import DIRECTIONS, OPERATOR, UP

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
    paid = [np.pad(usd, ((0, 0), (0, 1), (0, 0))) for usd in paid]
    if system.market.make_whole:
        shares = payments.load_shares(day, day.stages[-1].mw.sum(axis=1, keepdims=True))
        paid[-1][:, -1, 0] = uplift - shares[:, 0] * uplift.sum()

    rows = day.tables["ledger"]
    if not rows.stage.isin([stage.name for stage in day.stages]).all():
        check.report("ledger", "a row is of a stage that was not run", f"{day.hours[0]:%Y-%m-%d}")
    items = pd.Index([*day.priced, *PRODUCT_ITEMS, "make_whole"], name="item")
    figures = {"uplift_usd": uplift.sum(), "operator_balance_usd": 0.0}
    figures |= {"sellers_rt_usd": 0.0, "buyers_rt_usd": 0.0}
    for stage, usd in zip(day.stages, paid, strict=True):
        usd[OPERATOR] = -usd.sum(axis=0)
        axes = (system.names, items, stage.times)
        stored = day.sheets.grid("ledger", "usd", axes, rows=rows[rows.stage == stage.name])
        what = f"the {stage.name.upper()} payment"
        check.equal(f"ledger {SOURCES[stage.name]}", what, stored, usd, axes, CENT_FRACTION)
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
    return figures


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
