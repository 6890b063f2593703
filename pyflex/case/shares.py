"""Where each unit, store and resource is: at one bus, or spread over several."""

from collections.abc import Mapping

import pandas as pd

from pyflex.case.buses import Buses
from pyflex.case.conform import conform, match_names
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import SHARES

ROUNDING = 0.001
_EXACT = 1e-9


def complete_shares(
    given: pd.DataFrame | None,
    participants: Mapping[str, pd.DataFrame],
    buses: Buses,
    problems: Problems,
) -> pd.DataFrame:
    """Participant, bus and share, in the order of `participants`, whose names come first."""
    spread = _spread(given, participants["resources"].resource, buses, problems)
    parts = []
    for table, frame in participants.items():
        rows = pd.DataFrame({"participant": frame.iloc[:, 0], "bus": frame.bus})
        rows = rows.dropna(subset="participant")
        has_bus, has_shares = rows.bus != "", rows.participant.isin(spread.participant)
        problems.rows(
            table,
            rows.participant,
            ~has_bus & ~has_shares,
            "bus",
            lambda name: f"{name} has no bus",
            "give it one" + ", or rows in the shares table" * (table == "resources"),
        )
        problems.rows(
            table,
            rows,
            has_bus & has_shares,
            "bus",
            lambda r: f"{r.participant} has both the bus {r.bus} and rows in the shares table",
            "empty the cell, or delete those rows",
        )
        parts.append(rows.assign(bus=buses.find(rows, table, "bus", "participant"), share=1.0))
    placed = pd.concat(parts)
    order = pd.Index(placed.participant.unique())
    rows = pd.concat([placed, spread[spread.share > 0]]).dropna()
    return rows.sort_values(
        "participant",
        key=lambda names: pd.Series(order.get_indexer(pd.Index(names))),
        kind="stable",
        ignore_index=True,
    )


def _spread(
    given: pd.DataFrame | None, resources: pd.Series, buses: Buses, problems: Problems
) -> pd.DataFrame:
    rows = conform(given, SHARES, problems)
    names = match_names(rows.resource, resources)
    problems.rows(
        "shares",
        rows.resource,
        rows.resource.notna() & names.isna(),
        "resource",
        lambda name: f"{name} is not in the resources table",
        "correct the name. A unit or store has one bus, in its own table",
    )
    rows = rows.assign(resource=names, bus=buses.find(rows, "shares", "bus", "resource"))
    rows = rows.dropna(subset="resource")
    problems.rows(
        "shares",
        rows,
        rows.duplicated(["resource", "bus"]) & rows.bus.notna(),
        "bus",
        lambda r: f"{r.resource} has a duplicate row for the bus {r.bus}",
        "give it one row there",
    )
    total = rows.share.groupby(rows.resource).transform("sum")
    total = total.mask(rows.resource.isin(rows.resource[rows.share.isna()]))
    miss = (total - 1).abs()
    problems.rows(
        "shares",
        rows.assign(total=total),
        (miss > ROUNDING + _EXACT) & ~rows.resource.duplicated(),
        "share",
        lambda r: f"the shares of {r.resource} add up to {r.total:.6g}, not 1",
        "write each as a fraction of the whole, such as 0.25",
    )
    if (rounded := miss.between(_EXACT, ROUNDING + _EXACT)).any():
        named = listing(rows.resource[rounded].unique())
        problems.note(f"The shares of {named} miss 1 by rounding, and are scaled to it.")
        rows["share"] = rows.share.mask(rounded, rows.share / total)
    return rows.rename(columns={"resource": "participant"})
