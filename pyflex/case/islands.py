"""A network's AC islands: which are in use, and whether each can be served."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pyflex.case.buses import ENDS
from pyflex.case.network import Network
from pyflex.case.problems import SHOWN_PER_KIND, Problems, listing
from pyflex.case.topology import Numbers, islands_and_bridges
from pyflex.case.trading import VIRTUAL

N_1_SKIPS = "N-1 skips"


def numbered_ends(buses: pd.Index, branches: pd.DataFrame) -> tuple[int, Numbers, Numbers]:
    """How many buses there are, and the place among them of each branch's start and end."""
    start, end = (buses.get_indexer(pd.Index(branches[column])) for column in ENDS)
    return len(buses), start, end


def in_use(network: Network, kinds: pd.Series, problems: Problems) -> Network | None:
    """The network without the parts that hold nobody, and with no contingency that splits it.

    Args:
        kinds: by participant, `unit`, `storage`, or the kind of resource or of bidder.

    Returns:
        None if it is a single bus, or has a problem.
    """
    buses = network.buses.index
    branches = pd.concat([network.lines[ENDS], network.links[ENDS]])
    part = islands_and_bridges(*numbered_ends(buses, branches))[0]
    placed = network.shares.assign(
        part=part[buses.get_indexer(pd.Index(network.shares.bus))],
        kind=network.shares.participant.map(kinds),
    )
    if placed.empty or not _check_separate_parts(placed, part, buses, problems):
        return None
    kept = np.isin(part, placed.part)
    if not kept.all():
        problems.note(
            f"Left out, as they hold nothing and are isolated from the grid: {(~kept).sum():,} "
            f"bus(es), {listing(buses[~kept])}."
        )
    if kept.sum() == 1:
        problems.note("Everyone is at one bus, which no line reaches: the case is a copper plate.")
        return None
    lines = network.lines[network.lines.from_bus.isin(buses[kept])]
    links = network.links[network.links.from_bus.isin(buses[kept])]
    network = replace(network, buses=network.buses[kept], lines=lines, links=links)
    return _without_splitting_contingencies(network, problems)


def _without_splitting_contingencies(network: Network, problems: Problems) -> Network:
    lines = network.lines
    bridge = islands_and_bridges(*numbered_ends(network.buses.index, lines))[1]
    if bridge.any():
        problems.note(f"{N_1_SKIPS} the {bridge.sum():,} line(s) whose loss would split the grid.")
    unlisted = ~lines.contingency & ~bridge
    if unlisted.any():
        problems.note(
            f"{N_1_SKIPS} {unlisted.sum():,} line(s) that are not given as contingencies."
        )
    return replace(network, lines=lines.assign(contingency=lines.contingency & ~bridge))


def _check_separate_parts(
    placed: pd.DataFrame, part: Numbers, buses: pd.Index, problems: Problems
) -> bool:
    """Parts that no line or link joins must each have both load and supply.

    One that lacks either is almost surely a missing or misspelt line. Returns whether all is well.
    """
    if placed.part.nunique() == 1:
        return True
    withdraws = placed.kind.isin(["load", "fixed", "demand", "tie"]).groupby(placed.part).any()
    injects = (~placed.kind.isin(["load", "demand", VIRTUAL])).groupby(placed.part).any()
    physical = placed.participant.where(placed.kind != VIRTUAL)
    several = physical.groupby(placed.part).nunique() > 1
    stranded = withdraws.index[~(withdraws & injects & several)]
    if len(stranded) == len(withdraws):
        stranded = stranded.drop(stranded[np.bincount(part)[stranded].argmax()])
    table = "links" if "links" in problems.files and "lines" not in problems.files else "lines"
    fix = "join it to the rest by a line or a link in service, or leave it out"
    for number in stranded[:SHOWN_PER_KIND]:
        held = placed.participant[placed.part == number].unique()
        cause = (
            f"an island of the bus(es) {listing(buses[part == number])} is cut off from the "
            f"grid, and holds only {listing(held)}"
        )
        problems.add(table, cause, fix)
    if len(stranded) > SHOWN_PER_KIND:
        more = len(stranded) - SHOWN_PER_KIND
        problems.add(table, f"there are {more:,} more such islands", fix)
    if stranded.empty:
        problems.note(
            f"The grid has {len(withdraws):,} parts that no line or link joins. Each serves its "
            f"own load. Their first buses are {listing(buses[withdraws.index])}."
        )
    return stranded.empty
