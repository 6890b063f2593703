"""A transmission grid, and where on it everyone is."""

from dataclasses import dataclass
from typing import Final, Literal

import pandas as pd

BASE_MVA = 100.0
Security = Literal["none", "base", "n-1"]
NO_LIMITS: Final = "none"


@dataclass(frozen=True, eq=False)
class Network:
    """A checked grid of one or more AC islands. Buses are named by text.

    Attributes:
        buses: by `bus`: zone (empty where unknown), latitude and longitude (NaN where unknown).
        lines: those in service, by `line`: from_bus, to_bus, reactance_pu (on `BASE_MVA`, with any
            tap in it; never 0, and maybe negative), limit_mw and emergency_limit_mw (infinite for
            none), phase_shift_deg, and contingency: whether N-1 takes it out, which it never does
            to one whose loss splits the grid. A line carries `BASE_MVA` x (angle from - angle to -
            phase shift, in radians) / reactance_pu. Where any line has its own, there is also
            overload_usd_per_mwh (NaN for the market's).
        links: DC links and transfer limits, by `line`: from_bus, to_bus, min_mw and max_mw.
        shares: participant, bus and share. Every unit, store, resource, bidder and trader has rows
            that add up to 1. A unit, a store or a physical bidder has just one.
        usual: what `market.network=auto` stands for.
        shared_overloads: a line pays only for its worst overload of the hour, over all states.
        interfaces: a row for each member in service: interface, line, weight, and the interface's
            min_mw and max_mw (infinite for none) and overload_usd_per_mwh (NaN for the market's).
    """

    buses: pd.DataFrame
    lines: pd.DataFrame
    links: pd.DataFrame
    shares: pd.DataFrame
    usual: Security = "base"
    shared_overloads: bool = False
    interfaces: pd.DataFrame | None = None

    def tables(self) -> dict[str, pd.DataFrame]:
        """As a results folder stores them."""
        tables = {name: getattr(self, name).reset_index() for name in ("buses", "lines", "links")}
        tables["shares"] = self.shares
        if self.interfaces is not None:
            tables["interfaces"] = self.interfaces
        return tables
