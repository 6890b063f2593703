"""Each row of the ledger, the uplift and the exposure, against its recomputation."""

import numpy as np
import pandas as pd

from pyflex.audit.arrays import by_quarter
from pyflex.audit.findings import HELD, USD, Flags, Floats
from pyflex.audit.money.costs import real_time_costs
from pyflex.audit.money.payments import (
    Payments,
    day_ahead_payments,
    load_shares,
    real_time_payments,
)
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.stage import Stage
from pyflex.audit.stored.system import DIRECTIONS, LOST_LOAD, OPERATOR, UP

CENT_FRACTION = USD / 10
SOURCES = {
    "da": "da_prices da_schedule da_reserves flex_awards",
    "rt": "rt_prices rt_dispatch rt_reserves rt_actuals da_levels",
}


def check_ledger(day: Day, costs: Floats) -> dict[str, float]:
    """`costs` is each participant's for the day. Returns the totals that the summary holds."""
    system = day.system
    if not day.tables["ledger"].stage.isin([stage.name for stage in day.stages]).all():
        date = f"{day.hours[0]:%Y-%m-%d}"
        day.check.report("ledger", "a row is of a stage that was not run", date)
    paid = [day_ahead_payments(day)]
    if day.rt is not None:
        paid.append(real_time_payments(day, day.rt))
    if system.design.settlement is not None:
        for stage, payments in zip(day.stages, paid, strict=True):
            payments.usd.update(_taken_as_stored(day, stage))

    uplift = _check_uplift(day, costs, paid)
    made_whole = uplift
    if not system.market.make_whole:
        made_whole = np.minimum(uplift, _lost_to_ruc(day, paid[-1].total()))
    last = day.stages[-1]
    shares = load_shares(day, last.mw.sum(axis=1, keepdims=True))[:, 0]
    paid[-1].usd["make_whole"] = np.zeros(last.mw.shape)
    paid[-1].usd["make_whole"][:, 0] = made_whole - shares * made_whole.sum()

    figures = {"uplift_usd": uplift.sum(), "operator_balance_usd": 0.0}
    figures |= {"sellers_rt_usd": 0.0, "buyers_rt_usd": 0.0}
    for stage, payments in zip(day.stages, paid, strict=True):
        usd = _with_the_operator(day, stage, payments)
        _check_rows(day, stage, usd)
        if day.buses:
            figures[f"{stage.name}_congestion_usd"] = usd["congestion"].sum()
        received = np.zeros(len(system.names))
        for item in system.design.items:
            received += usd[item].sum(axis=1)
        # Where the operator buys, wind and solar are paid day-ahead only as sellers.
        buys = day.uncertain if day.resources_buy or stage.name == "rt" else system.of_kind("load")
        figures["operator_balance_usd"] += received[OPERATOR]
        figures[f"buyers_{stage.name}_usd"] = received[buys].sum()
        figures[f"sellers_{stage.name}_usd"] = received[~buys][:OPERATOR].sum()
    _check_exposure(day)
    return figures


def _taken_as_stored(day: Day, stage: Stage) -> dict[str, Floats]:
    """The participants' payments for the items that a user's class settled.

    The operator's rows, the uplift and the totals are still recomputed from them.
    """
    items = pd.Index(day.system.design.items, name="item")
    rows = day.tables["ledger"]
    rows = rows[(rows.stage == stage.name) & rows["item"].isin(items)]
    usd = day.sheets.grid("ledger", "usd", (items, *stage.axes), rows=rows)
    usd[:, LOST_LOAD:] = 0
    return dict(zip(items, usd, strict=True))


def _with_the_operator(day: Day, stage: Stage, payments: Payments) -> dict[str, Floats]:
    """What an item leaves over is the operator's, but for the congestion rent in it."""
    usd = {item: each.copy() for item, each in payments.usd.items()}
    for item, each in usd.items():
        each[OPERATOR] = -each.sum(axis=0) - payments.rent.get(item, 0.0)
    if day.buses:
        usd["congestion"] = np.zeros(stage.mw.shape)
        usd["congestion"][OPERATOR] = sum(payments.rent.values())
    return usd


def _check_rows(day: Day, stage: Stage, usd: dict[str, Floats]) -> None:
    rows = day.tables["ledger"]
    items = pd.Index(list(usd), name="item")
    axes = (day.system.names, items, stage.times)
    stored = day.sheets.grid("ledger", "usd", axes, rows=rows[rows.stage == stage.name])
    tables = f"ledger {SOURCES[stage.name]}"
    if day.buses:
        tables += f" {stage.name}_bus_prices {stage.name}_shed case/shares"
    if stage.name == "rt" and day.system.reserves.has_strike.any():
        tables += " option_terms"
    expected = np.stack(list(usd.values()), axis=1)
    what = f"the {stage.name.upper()} payment"
    day.check.equal(tables, what, stored, expected, axes, CENT_FRACTION)
    if day.resources_buy and day.system.design.settlement is None:
        operator = stored[OPERATOR, items.isin(day.system.design.items)]
        what = f"the operator's {stage.name.upper()} balance on options"
        day.check.equal("ledger", what, operator, 0, (DIRECTIONS, stage.times), 10 * USD)


def _check_uplift(day: Day, costs: Floats, paid: list[Payments]) -> Floats:
    """What a unit's revenue over the day leaves uncovered of its costs and flexibility bids."""
    system = day.system
    revenue = np.sum([payments.total().sum(axis=1) for payments in paid], axis=0)
    if day.rt is not None and day.rt.left.limited:
        revenue += _lost_to_outages(day, day.rt, paid[-1].total())
    bids = (system.flex_bid * day.da.flex).sum(axis=(1, 2))
    need = np.maximum(costs + bids - revenue, 0) * system.of_kind("unit")
    need[system.units] *= system.unit("must_run")[:, 0] == 0
    axes = (system.names, day.hours[:1])
    stored = day.sheets.grid("uplift", "usd", axes)
    day.check.equal("uplift", "the uplift", stored, need[:, None], axes, USD)
    return stored[:, 0]


def _lost_to_outages(day: Day, rt: Stage, received: Floats) -> Floats:
    """What is not made whole: the loss while a unit lacks what it sold, and one interval more."""
    sold = by_quarter((day.da.mw + day.da.awards[:, UP])[day.system.units])
    lacks = rt.pmax < sold - HELD
    counted = lacks | np.pad(lacks, ((0, 0), (1, 0)))[:, :-1]
    return _real_time_loss(day, rt, received, counted)


def _lost_to_ruc(day: Day, received: Floats) -> Floats:
    """What is always made whole: a RUC unit's loss in the hours with no day-ahead position."""
    if day.rt is None:
        return np.zeros(len(received))
    counted = day.ruc_on.any(axis=1, keepdims=True) & ~day.da.on
    return _real_time_loss(day, day.rt, received, np.repeat(counted, 4, axis=1))


def _real_time_loss(day: Day, rt: Stage, received: Floats, counted: Flags) -> Floats:
    units = day.system.units
    loss = np.zeros(len(received))
    loss[units] = ((real_time_costs(day, rt).sum(axis=0) - received)[units] * counted).sum(axis=1)
    return np.maximum(loss, 0)


def _check_exposure(day: Day) -> None:
    if day.rt is None:
        if len(day.tables.get("exposure", ())):
            day.check.report("exposure", "has rows, but real time was not run")
        return
    axes = (day.system.names, DIRECTIONS, day.rt.times)
    for column, expected in zip(("mwh", "usd"), day.exposure(day.rt), strict=True):
        stored = day.sheets.grid("exposure", column, axes)
        day.check.equal("exposure", column, stored, expected, axes, CENT_FRACTION)
    if day.buses:
        stored = day.sheets.grid("basis_risk", "usd", axes)
        day.check.equal("basis_risk", "usd", stored, day.basis_risk(day.rt), axes, CENT_FRACTION)
