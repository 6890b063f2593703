"""A transmission grid, and where on it everyone is."""

from dataclasses import dataclass
from typing import Final, Literal

import pandas as pd

BASE_MVA = 100.0
Security = Literal["none", "base", "n-1"]
NO_LIMITS: Final = "none"


@dataclass(frozen=True, eq=False)
class Network:
    """One connected grid, checked. Buses are named by text.

    Attributes:
        buses: by `bus`: zone (empty where unknown), latitude and longitude (NaN where unknown).
        lines: those in service, by `line`: from_bus, to_bus, reactance_pu (on `BASE_MVA`, with any
            tap in it; never 0, and maybe negative), limit_mw and emergency_limit_mw (infinite for
            none), phase_shift_deg, and contingency: whether N-1 takes it out, which it never does
            to one whose loss splits the grid. A line carries `BASE_MVA` x (angle from - angle to -
            phase shift, in radians) / reactance_pu.
        links: DC links, by `line`: from_bus, to_bus, min_mw and max_mw of the transfer.
        shares: participant, bus and share. Every unit, store and resource has rows that add up to
            1, and a unit or store has just one.
        usual: what `market.network=auto` stands for.
        shared_overloads: a line pays only for its worst overload of the hour, over all states.
    """

    buses: pd.DataFrame
    lines: pd.DataFrame
    links: pd.DataFrame
    shares: pd.DataFrame
    usual: Security = "base"
    shared_overloads: bool = False
