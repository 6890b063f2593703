"""Settlement that data cannot express: a class of the user's own."""

import traceback
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from pyflex.errors import InputError
from pyflex.products import Product
from pyflex.settlement.day import Day
from pyflex.settlement.ledger import Entry, ledger_rows

COLUMNS = ["time", "participant", "stage", "item", "usd"]
# The tables that a day has in every task. Those of real time, and of a network, come beside them.
_DAY_AHEAD = (
    *("da_schedule", "da_prices", "da_bus_prices", "da_forecast", "da_costs", "da_levels"),
    *("da_reserves", "flex_awards", "reserve_curves", "option_terms"),
)
_REAL_TIME = ("rt_dispatch", "rt_prices", "rt_bus_prices", "rt_actuals", "rt_costs", "rt_reserves")


class Settlement:
    """Subclass it in a file of your own, and name that class as `define.NAME.settlement`.

    It changes who pays whom for the product. It changes no bid, award or price.
    """

    def payments(self, results: Mapping[str, pd.DataFrame], standard: pd.DataFrame) -> pd.DataFrame:
        """One day's payments for the product's own items, in place of the `standard` ones.

        Args:
            results: the day's tables under their stored names, such as `flex_awards`, and
                `case/units`, `case/storage` and `case/resources`. A day that is only cleared has
                no `rt_` tables.
            standard: the ledger's rows for the product's items, without the operator's. Its columns
                are time, participant, stage (`da` or `rt`), item and usd. Received is positive.

        Returns:
            Rows with those columns. Rows of the same time, participant, stage and item are added
            up. The operator pays or keeps whatever they leave over.
        """
        return standard


def resettled(
    rules: type[Settlement], day: Day, product: Product, entries: Sequence[Entry]
) -> list[Entry]:
    """The entries, with the user's payments in those of the product's items."""
    own = [entry for entry in entries if entry.item in product.items]
    standard = ledger_rows(day.who.names, own)
    standard = standard[standard.participant != day.who.names[-1]].reset_index(drop=True)
    whose = f"The settlement {product.settlement} of {product.key}, on {day.hours[0]:%Y-%m-%d},"
    try:
        rows = rules().payments(_results(day), standard)
    except Exception as error:
        raise InputError(f"{whose} failed: {described(error, rules.__module__)}") from error
    if problem := _problem(rows, day, product):
        raise InputError(f"{whose} returned {problem}.")
    return [_paid(entry, day, rows) if entry.item in product.items else entry for entry in entries]


def described(error: Exception, module: str) -> str:
    """An error in the user's `module`, with the last of its lines that ran."""
    lines = [
        line
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__") == module
    ]
    place = f" at line {lines[-1]}" if lines else ""
    return f"{type(error).__name__}{place}: {error}"


def _results(day: Day) -> dict[str, pd.DataFrame]:
    """Copies, so that nothing the user does to them is stored."""
    case = day.case
    tables = {name: table for market in day.markets for name, table in market.tables.items()}
    results = {name: tables[name].copy() for name in (*_DAY_AHEAD, *_REAL_TIME) if name in tables}
    results["case/units"] = case.units.reset_index()
    results["case/storage"] = case.storage.reset_index()
    results["case/resources"] = case.resources.reset_index()
    return results


def _problem(rows: object, day: Day, product: Product) -> str | None:
    """What is wrong with the rows that the user returned, if anything is."""
    if not isinstance(rows, pd.DataFrame):
        return f"a {type(rows).__name__}, not a DataFrame with the columns {', '.join(COLUMNS)}"
    for column in COLUMNS:
        if list(rows.columns).count(column) != 1:
            return f"a table that does not have exactly one column {column}"

    case = day.case
    participants = day.who.names[:-1].difference(["lost_load", "surplus"])
    stages = [market.name for market in day.markets]
    usd = pd.to_numeric(rows.usd, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    in_time = np.where(rows.stage == "rt", rows.time.isin(day.intervals), rows.time.isin(day.hours))
    for column, valid, rule in (
        ("item", rows["item"].isin(list(product.items)), f"be {' or '.join(product.items)}"),
        ("stage", rows.stage.isin(stages), f"be one that ran: {' or '.join(stages)}"),
        (
            "participant",
            rows.participant.isin(participants),
            f"be a participant of {case.name}; the operator's rows are worked out for you",
        ),
        ("time", in_time, "start one of the day's hours (da) or quarter hours (rt)"),
        ("usd", np.isfinite(usd), "be a finite number"),
    ):
        if not valid.all():
            place = int(np.argmin(valid))
            value = rows[column].iloc[place]
            return f"{value} as the {column} of row {place}, which must {rule}"
    return None


def _paid(entry: Entry, day: Day, rows: pd.DataFrame) -> Entry:
    """Congestion rent stays as it was, so the operator takes the whole change."""
    rows = rows[(rows.stage == entry.stage) & (rows["item"] == entry.item)]
    who = day.who.names.get_indexer(pd.Index(rows.participant))
    when = entry.times.get_indexer(pd.DatetimeIndex(rows.time))
    usd = np.zeros(entry.usd.shape)
    np.add.at(usd, (who, when), rows.usd.to_numpy(dtype=float))
    if entry.operator_usd is None:
        return entry._replace(usd=usd)
    change = usd.sum(axis=0) - entry.usd[:-1].sum(axis=0)
    return entry._replace(usd=usd, operator_usd=entry.operator_usd - change)
