"""Make a checked `Network` from tables in the columns of a case folder."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pyflex.case.buses import ENDS, Buses
from pyflex.case.conform import conform
from pyflex.case.limits import enforce
from pyflex.case.lines import complete_lines, complete_links
from pyflex.case.model import Case
from pyflex.case.network import NO_LIMITS, Network, Security
from pyflex.case.problems import SHOWN_PER_KIND, Problems, listing
from pyflex.case.schema import LINES, LINKS
from pyflex.case.shares import complete_shares
from pyflex.case.topology import Numbers, cancel_out, islands_and_bridges

_AT_HAND, _SKIPS = "A network is at hand", "N-1 skips"


@dataclass(frozen=True)
class Grid:
    """A network as it was given."""

    buses: pd.DataFrame | None = None
    lines: pd.DataFrame | None = None
    links: pd.DataFrame | None = None
    interfaces: pd.DataFrame | None = None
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
    if _unreadable(["lines"], problems) and not grid.rows("lines"):
        return None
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
    if len(problems.found) > before or _unreadable(["lines", "links"], problems):
        return None
    if (connected := _connected(network, problems)) is not None:
        _check_whole(connected, buses.listed, problems)
    return connected


def _unreadable(tables: list[str], problems: Problems) -> bool:
    """Whether one of their files has a fault, after which the grid's shape would mislead."""
    files = {problems.files.get(table) for table in tables}
    return any(problem.file in files for problem in problems.found)


def as_given(network: Network) -> tuple[Grid, pd.Series]:
    """Tables that give this network again, and the bus of each participant that has just one."""
    # Whether a loss splits the grid follows from the lines, and so from an edit of them.
    bridge = islands_and_bridges(*_numbered_ends(network))[1]
    lines = network.lines.assign(contingency=network.lines.contingency | bridge)
    alike = lines.emergency_limit_mw == lines.limit_mw
    lines["emergency_limit_mw"] = lines.emergency_limit_mw.mask(alike)
    shares = network.shares
    spread = shares.participant.duplicated(keep=False) | (shares.share != 1)
    grid = Grid(
        network.buses.reset_index(),
        lines.reset_index(),
        network.links.reset_index(),
        None,
        shares[spread].rename(columns={"participant": "resource"}),
        network.usual,
        network.shared_overloads,
    )
    return grid, shares[~spread].set_index("participant").bus


def without_network(case: Case, fault: str) -> Case:
    """The copper plate of a case whose network is at fault."""
    first = fault.split("\n- ")[:2][-1].split(" Fix: ")[0]
    note = f"The network cannot be used, so the system is one bus. {first}"
    notes = (*(own for own in case.notes if not own.startswith(_AT_HAND)), note)
    return replace(case, network=None, network_fault=fault, notes=notes)


def notes_under(case: Case, limits: Security) -> tuple[str, ...]:
    """The case's notes, without those on limits other than the ones that hold."""
    applies = {_AT_HAND: limits == NO_LIMITS, _SKIPS: limits == "n-1"}
    idle = tuple(start for start in applies if not applies[start])
    return tuple(note for note in case.notes if not note.startswith(idle))


def _numbered_ends(network: Network) -> tuple[int, Numbers, Numbers]:
    """How many buses there are, and the place among them of each line's start and end."""
    buses = network.buses.index
    start, end = (buses.get_indexer(pd.Index(network.lines[column])) for column in ENDS)
    return len(buses), start, end


def _check_whole(network: Network, listed: bool, problems: Problems) -> None:
    lines, reactance = network.lines, network.lines.reactance_pu
    if (reactance < 0).any() and cancel_out(*_numbered_ends(network), reactance.to_numpy()):
        cause = (
            f"the negative reactance of {listing(lines.index[reactance < 0])} cancels the others "
            "around a loop, so that no flows follow from the injections"
        )
        problems.add("lines", cause, "correct it", column="reactance_pu")
    if np.isinf(lines[["limit_mw", "emergency_limit_mw"]].to_numpy()).all():
        problems.note("No line has a limit, so none can be congested.")
    if not listed:
        ends = pd.concat([rows[end] for rows in (lines, network.links) for end in ENDS])
        if len(dead := ends[~ends.duplicated(keep=False) & ~ends.isin(network.shares.bus)]):
            problems.note(
                f"Only one line names each of the bus(es) {listing(dead)}, and nothing is there. "
                "If that is a misspelling, the line carries nothing."
            )
    if network.usual == NO_LIMITS:
        problems.note(
            f"{_AT_HAND}, with {len(network.buses):,} buses and {len(lines):,} lines. It is used "
            "only with market.network=base or n-1."
        )


def _connected(network: Network, problems: Problems) -> Network | None:
    """The largest island that holds anyone, with no contingency that would split it."""
    buses, lines = network.buses, network.lines
    count, start, end = _numbered_ends(network)
    island, bridge = islands_and_bridges(count, start, end)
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
    if (skipped := bridge & kept[start]).any():
        problems.note(f"{_SKIPS} the {skipped.sum():,} line(s) whose loss would split the grid.")
    if (unlisted := ~lines.contingency & ~bridge & kept[start]).any():
        problems.note(f"{_SKIPS} {unlisted.sum():,} line(s) that are not given as contingencies.")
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
