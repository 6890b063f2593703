"""Make a checked `Network` from tables in the columns of a case folder."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pyflex.case.buses import ENDS, Buses
from pyflex.case.conform import conform
from pyflex.case.limits import enforce
from pyflex.case.lines import complete_lines, complete_links
from pyflex.case.network import Network, Security
from pyflex.case.problems import SHOWN_PER_KIND, Problems, listing
from pyflex.case.schema import LINES, LINKS
from pyflex.case.shares import complete_shares
from pyflex.case.topology import Numbers, islands_and_bridges


@dataclass(frozen=True)
class Grid:
    """A network as it was given."""

    buses: pd.DataFrame | None = None
    lines: pd.DataFrame | None = None
    links: pd.DataFrame | None = None
    shares: pd.DataFrame | None = None
    usual: Security = "base"
    shared_overloads: bool = False

    def rows(self, table: str) -> int:
        frame = getattr(self, table)
        return 0 if frame is None else len(frame)


def make_network(
    grid: Grid, participants: Mapping[str, pd.DataFrame], problems: Problems
) -> Network | None:
    """None without lines, or with problems.

    `participants` are the tables units, storage and resources, each with its names in the first
    column, and `bus` (empty for none).
    """
    for table in ("buses", "lines", "links"):
        enforce(table, grid.rows(table), problems.files.get(table, table))
    if not grid.rows("lines") and not grid.rows("links"):
        unused = [f"the {table} table" for table in ("buses", "shares") if grid.rows(table)]
        unused += [f"bus in {name}" for name, rows in participants.items() if any(rows.bus != "")]
        if unused:
            problems.note(f"With no lines the case is a copper plate. Not used: {listing(unused)}.")
        return None
    before = len(problems.found)
    if not grid.rows("lines"):
        cause = "there are DC links but no lines, and a network is one AC grid"
        problems.add("links", cause, "add a lines table")
        return None
    lines = conform(grid.lines, LINES, problems)
    buses = Buses(grid.buses, lines, problems)
    enforce("buses", len(buses.table), problems.files.get("lines", "lines"))
    if buses.table.empty:
        return None
    links = complete_links(conform(grid.links, LINKS, problems), lines.line, buses, problems)
    network = Network(
        buses.table,
        complete_lines(lines, buses, problems).set_index("line"),
        links.set_index("line"),
        complete_shares(grid.shares, participants, buses, problems),
        grid.usual,
        grid.shared_overloads,
    )
    return _connected(network, problems) if len(problems.found) == before else None


def _connected(network: Network, problems: Problems) -> Network | None:
    """The largest island that holds anyone, with no contingency that would split it."""
    buses, lines = network.buses, network.lines
    start, end = (buses.index.get_indexer(pd.Index(lines[column])) for column in ENDS)
    island, bridge = islands_and_bridges(len(buses), start, end)
    ends = network.links[ENDS].rename_axis("participant").melt(value_name="bus", ignore_index=False)
    held = pd.concat([network.shares, ends.reset_index()])
    held["island"] = island[buses.index.get_indexer(pd.Index(held.bus))]
    if held.empty:
        return None
    occupied = np.unique(held.island)
    main = occupied[np.bincount(island)[occupied].argmax()]
    if len(occupied) > 1:
        _refuse_islands(held[held.island != main], island, buses.index, problems)
        return None
    kept = island == main
    if not kept.all():
        problems.note(
            f"Left out, as they hold nothing and are isolated from the grid: {(~kept).sum():,} "
            f"bus(es), {listing(buses.index[~kept])}."
        )
    if kept.sum() == 1:
        problems.note("Everyone is at one bus, which no line reaches: the case is a copper plate.")
        return None
    if (skipped := bridge & lines.contingency.to_numpy() & kept[start]).any():
        problems.note(f"N-1 skips the {skipped.sum():,} line(s) whose loss would split the grid.")
    lines = lines.assign(contingency=lines.contingency & ~bridge)
    return replace(network, buses=buses[kept], lines=lines[kept[start]])


def _refuse_islands(
    held: pd.DataFrame, island: Numbers, buses: pd.Index, problems: Problems
) -> None:
    fix = "join it to the rest by a line in service (a DC link is not enough), or leave it out"
    numbers = held.island.unique()
    for number in numbers[:SHOWN_PER_KIND]:
        cause = (
            f"an island of the bus(es) {listing(buses[island == number])} is cut off from the "
            f"grid, and holds {listing(held.participant[held.island == number].unique())}"
        )
        problems.add("lines", cause, fix)
    if len(numbers) > SHOWN_PER_KIND:
        problems.add("lines", f"there are {len(numbers) - SHOWN_PER_KIND:,} more such islands", fix)
