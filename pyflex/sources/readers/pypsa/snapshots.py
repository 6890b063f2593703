"""A network's snapshots as consecutive hours."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyflex.case.limits import enforce
from pyflex.case.problems import Problems, refusal
from pyflex.case.series import CLOCK
from pyflex.sources.readers.horizon import START


@dataclass(frozen=True)
class Snapshots:
    """The first hour, and how many hours each snapshot is held for."""

    start: pd.Timestamp
    hours: np.ndarray


def read_snapshots(network: Any, file: str, problems: Problems) -> Snapshots:
    if network.has_scenarios:
        cause = "the network is stochastic, and pyflex reads one series"
        raise refusal(f"{file}, scenarios", cause, "export one of them, from n.get_scenario(name)")
    if network.has_periods:
        cause = "pyflex dispatches one fleet, and does not plan over several periods"
        fix = "export the snapshots of one period, with the assets that are active in it"
        raise refusal(f"{file}, investment_periods", cause, fix)

    weightings = network.snapshot_weightings
    hours = weightings.objective.to_numpy(float)
    fault = _fault_of_weightings(weightings, network.c.generators)
    if fault is not None:
        fix = "give the network hourly snapshots, with weightings of 1"
        problems.unread("snapshot_weightings", f"{file}, snapshot_weightings", fault, fix)
        hours = np.ones(len(hours))
    enforce("days", int(hours.sum()) // 24, file)
    if (hours > 1).any():
        problems.note("Each snapshot is held for as many hours as its weighting.")

    times = network.snapshots
    if times.inferred_type == "string" and times.str.fullmatch(r"\d{4}-[\d :T-]{5,14}").all():
        # pypsa leaves them as text where they are the first column of snapshots.csv.
        times = pd.to_datetime(times, format="ISO8601", errors="coerce")
    if not isinstance(times, pd.DatetimeIndex):
        problems.note(f"The snapshots are not times, so the hours are counted from {START}.")
        return Snapshots(pd.Timestamp(START), hours.astype(int))
    if times.hasnans:
        raise refusal(f"{file}, snapshots", "one of them has no time", "give it one")
    start = times[0].floor("h")
    expected = start + pd.to_timedelta(np.cumsum(hours) - hours, unit="h")
    misplaced = np.flatnonzero(times != expected)
    if len(misplaced) and fault is None:
        first = misplaced[0]
        cause = (
            f"by the weightings, {times[first]:{CLOCK}} would be {expected[first]:{CLOCK}}, and "
            "pyflex's hours follow each other without a gap"
        )
        fix = "give consecutive snapshots that begin on the hour"
        problems.unread("snapshots", f"{file}, snapshots", cause, fix)
    if len(misplaced):
        problems.note(f"The hours are counted on from {start:{CLOCK}}, whatever the snapshots say.")
    return Snapshots(start, hours.astype(int))


def _fault_of_weightings(weightings: pd.DataFrame, generators: Any) -> str | None:
    """Why the snapshots cannot be held for whole hours at the same least cost."""
    hours = weightings.objective
    if not ((hours >= 1) & (hours % 1 == 0)).all():
        return "they are not all whole hours, and pyflex clears whole hours"
    if not weightings.eq(hours, axis=0).all(axis=None):
        return "those of the objective, the stores and the generators differ"
    if (hours == 1).all():
        return None
    active = generators.static[generators.static.active]
    has_ramps = active.filter(like="ramp_limit").notna().any(axis=None)
    for attribute in ("ramp_limit_up", "ramp_limit_down"):
        has_ramps |= generators.dynamic[attribute].columns.isin(active.index).any()
    if active.committable.any() or has_ramps:
        return (
            "snapshots last several hours, while pyflex would commit and ramp the generators in "
            "each hour"
        )
    return None
