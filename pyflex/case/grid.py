"""Make a checked `Network` from tables in the columns of a case folder."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pyflex.case.buses import ENDS, Buses
from pyflex.case.conform import conform
from pyflex.case.interfaces import complete_interfaces
from pyflex.case.islands import N_1_SKIPS, in_use, numbered_ends
from pyflex.case.limits import enforce
from pyflex.case.lines import complete_lines, complete_links
from pyflex.case.model import Case
from pyflex.case.network import NO_LIMITS, Network, Security
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import LINES, LINKS
from pyflex.case.shares import complete_shares
from pyflex.case.topology import cancel_out, islands_and_bridges

_AT_HAND = "A network is at hand"
_BRANCHES = ["lines", "links"]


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
    """None with neither lines nor links, or with problems.

    `participants` are the tables units, storage and resources, each with its names in the first
    column, and `bus` (empty for none). Any bids and traders have a row and a `kind` for each name.
    """
    for table in ("buses", "lines", "links"):
        enforce(table, grid.rows(table), problems.files.get(table, table))
    if any(_unreadable([table], problems) and not grid.rows(table) for table in _BRANCHES):
        return None
    if not grid.rows("lines") and not grid.rows("links"):
        _explain_copper_plate(grid, participants, problems)
        return None
    before = len(problems.found)
    lines = conform(grid.lines, LINES, problems)
    links = conform(grid.links, LINKS, problems)
    buses = Buses(grid.buses, {"lines": lines, "links": links}, problems)
    enforce("buses", len(buses.table), problems.files.get("lines", "lines"))
    if buses.table.empty:
        return None
    network = Network(
        buses=buses.table,
        links=complete_links(links, lines.line, buses, problems).set_index("line"),
        lines=complete_lines(lines, buses, problems).set_index("line"),
        shares=complete_shares(grid.shares, participants, buses, problems),
        usual=grid.usual,
        shared_overloads=grid.shared_overloads,
    )
    named = pd.concat([lines.line, links.line])
    sound = len(problems.found) == before and not _unreadable(_BRANCHES, problems)
    used = in_use(network, _kinds(participants), problems) if sound else None
    carrying = (used or network).lines.index.append((used or network).links.index)
    interfaces = complete_interfaces(grid.interfaces, named, carrying, problems)
    if used is None:
        return None
    used = replace(used, interfaces=interfaces)
    _check_whole(used, buses.listed, problems)
    return used


def _kinds(participants: Mapping[str, pd.DataFrame]) -> pd.Series:
    """By participant: `unit`, `storage`, or the kind of resource or of bidder."""
    trading = [participants[table] for table in ("bids", "traders") if table in participants]
    kinds = pd.concat(
        [
            pd.Series("unit", participants["units"].unit),
            pd.Series("storage", participants["storage"].unit),
            participants["resources"].set_index("resource").kind,
            *(rows.set_index(rows.columns[0]).kind for rows in trading),
        ]
    )
    return kinds[~kinds.index.duplicated()]


def _explain_copper_plate(
    grid: Grid, participants: Mapping[str, pd.DataFrame], problems: Problems
) -> None:
    if grid.rows("interfaces"):
        cause = "there are interfaces, but no lines and no links"
        problems.add("interfaces", cause, "add the table that holds their members")
    unused = [f"the {table} table" for table in ("buses", "shares") if grid.rows(table)]
    unused += [f"bus in {name}" for name, rows in participants.items() if any(rows.bus != "")]
    if unused:
        problems.note(f"With no lines the case is a copper plate. Not used: {listing(unused)}.")


def _unreadable(tables: list[str], problems: Problems) -> bool:
    """Whether one of their files has a fault, after which the grid's shape would mislead."""
    files = {problems.files.get(table) for table in tables}
    return any(problem.file in files for problem in problems.found)


def as_given(network: Network) -> tuple[Grid, pd.Series]:
    """Tables that give this network again, and the bus of each participant that has just one."""
    # Whether a loss splits the grid follows from the lines, and so from an edit of them.
    bridge = islands_and_bridges(*numbered_ends(network.buses.index, network.lines))[1]
    lines = network.lines.assign(contingency=network.lines.contingency | bridge)
    alike = lines.emergency_limit_mw == lines.limit_mw
    lines["emergency_limit_mw"] = lines.emergency_limit_mw.mask(alike)
    shares = network.shares
    spread = shares.participant.duplicated(keep=False) | (shares.share != 1)
    grid = Grid(
        network.buses.reset_index(),
        lines.reset_index(),
        network.links.reset_index(),
        network.interfaces,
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
    applies = {_AT_HAND: limits == NO_LIMITS, N_1_SKIPS: limits == "n-1"}
    idle = tuple(start for start in applies if not applies[start])
    return tuple(note for note in case.notes if not note.startswith(idle))


def _check_whole(network: Network, listed: bool, problems: Problems) -> None:
    lines, reactance = network.lines, network.lines.reactance_pu
    ends = numbered_ends(network.buses.index, lines)
    if (reactance < 0).any() and cancel_out(*ends, reactance.to_numpy()):
        cause = (
            f"the negative reactance of {listing(lines.index[reactance < 0])} cancels the others "
            "around a loop, so that no flows follow from the injections"
        )
        problems.add("lines", cause, "correct it", column="reactance_pu")
    unlimited = np.isinf(lines[["limit_mw", "emergency_limit_mw"]].to_numpy(float)).all()
    if len(lines) and unlimited and network.interfaces is None:
        problems.note("No line has a limit, so none can be congested.")
    if not listed:
        named = pd.concat([rows[end] for rows in (lines, network.links) for end in ENDS])
        if len(dead := named[~named.duplicated(keep=False) & ~named.isin(network.shares.bus)]):
            problems.note(
                f"Only one line names each of the bus(es) {listing(dead)}, and nothing is there. "
                "If that is a misspelling, the line carries nothing."
            )
    if network.usual == NO_LIMITS:
        problems.note(
            f"{_AT_HAND}, with {len(network.buses):,} buses and {len(lines):,} lines. It is used "
            "only with market.network=base or n-1."
        )
