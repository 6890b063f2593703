"""Check the tables of those who trade without a plant of their own: `bids` and `traders`."""

import pandas as pd

from pyflex.case.buses import plain
from pyflex.case.conform import conform, keyword
from pyflex.case.held import at_time
from pyflex.case.problems import Problems
from pyflex.case.schema import BIDS, TRADERS

PRICE = "price_usd_per_mwh"
VIRTUAL = "virtual"


def complete_bids(given: pd.DataFrame | None, problems: Problems) -> pd.DataFrame:
    """The rows in the order that `Case.bids` has. The index is still the file's row."""
    rows = conform(given, BIDS, problems).dropna(subset=["bidder", "side", "mw", PRICE])
    _check_spellings(rows.bidder.drop_duplicates(), problems)
    rows["bus"] = _one_for_each_bidder(rows, plain(rows.bus).mask(rows.bus == ""), problems)
    rows["bus"] = rows.bus.fillna("")
    rows[VIRTUAL] = _one_for_each_bidder(rows, rows.virtual, problems)
    problems.rows(
        "bids",
        rows,
        rows.duplicated() & (rows.mw > 0),
        "mw",
        lambda r: f"{r.bidder} has a duplicate row for {r.mw:g} MW{at_time(r.time)}",
        "keep one of the rows, or add them up into one block",
    )
    _check_self_trade(rows, problems)
    _check_lost_sides(rows, problems)
    is_demand = rows.side == "demand"
    keys = rows[["bidder", "time"]].assign(
        is_demand=is_demand,
        is_empty=rows.mw == 0,
        merit=rows[PRICE].mask(is_demand, -rows[PRICE]),
        mw=rows.mw,
    )
    return rows.loc[keys.sort_values(list(keys.columns), na_position="first").index]


def complete_traders(given: pd.DataFrame | None, problems: Problems) -> pd.DataFrame:
    """The rows in order of name. The index is still the file's row."""
    return conform(given, TRADERS, problems).sort_values("trader", kind="stable")


def bidder_rows(bids: pd.DataFrame) -> pd.DataFrame:
    """A row for each bidder: its name, bus and kind (`supply`, `demand`, `tie` or `virtual`)."""
    has_both_sides = bids.groupby("bidder").side.transform("nunique") > 1
    kind = bids.side.mask(has_both_sides, "tie").mask(bids.virtual, VIRTUAL)
    return bids[["bidder", "bus"]].assign(kind=kind).drop_duplicates("bidder")


def most_supply_mw(bids: pd.DataFrame) -> float:
    """The sum of each physical bidder's greatest supply."""
    supply = bids[(bids.side == "supply") & ~bids.virtual]
    by_set = supply.groupby(["bidder", "time"], dropna=False).mw.sum()
    return float(by_set.groupby("bidder").max().sum())


def _check_spellings(names: pd.Series, problems: Problems) -> None:
    """A slip in one row would make a second bidder, whose block no later row replaces."""
    first = names.groupby(names.map(keyword)).transform("first")
    problems.rows(
        "bids",
        pd.DataFrame({"own": names, "other": first}),
        names != first,
        "bidder",
        lambda r: f"{r.own} may or may not be the bidder {r.other}",
        "spell them alike, or give them names that differ more",
    )


def _one_for_each_bidder(rows: pd.DataFrame, cells: pd.Series, problems: Problems) -> pd.Series:
    """By row, the first value that its bidder has in a column. No row may have another."""
    first = cells.groupby(rows.bidder).transform("first")
    problems.rows(
        "bids",
        rows.bidder,
        cells.notna() & (cells != first),
        str(cells.name),
        lambda name: f"{name} has another value here than in its first row",
        "make them alike, or give these rows a bidder of their own",
    )
    return first


def _check_self_trade(rows: pd.DataFrame, problems: Problems) -> None:
    offered = rows[PRICE].where((rows.side == "supply") & (rows.mw > 0))
    cheapest = offered.groupby([rows.bidder, rows.time], dropna=False).transform("min")
    problems.rows(
        "bids",
        rows.assign(cheapest=cheapest),
        (rows.side == "demand") & (rows.mw > 0) & (rows[PRICE] > cheapest),
        PRICE,
        lambda r: (
            f"{r.bidder} would trade with itself{at_time(r.time)}, as it buys at {r[PRICE]:g} "
            f"and sells at {r.cheapest:g}"
        ),
        "keep its demand prices at or below its supply prices, or make it two bidders",
    )


def _check_lost_sides(rows: pd.DataFrame, problems: Problems) -> None:
    """A side that has no times would end, unseen, at the first time of the other side."""
    timed = rows.time.notna()
    bidder_is_timed = timed.groupby(rows.bidder).transform("any")
    side_is_timed = timed.groupby([rows.bidder, rows.side]).transform("any")
    problems.rows(
        "bids",
        rows,
        bidder_is_timed & ~side_is_timed & (rows.mw > 0),
        "time",
        lambda r: f"the {r.side} of {r.bidder} has no time, and would end at the bidder's first",
        "repeat it at each of the bidder's times, or end it there with mw 0",
    )
