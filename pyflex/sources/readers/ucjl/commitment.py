"""When a thermal unit is on: its initial state, the hours that are fixed, and its starts and stops.

The rules are those of UnitCommitment.jl's default formulation, after Morales-España, Latorre and
Ramos (2013). Its ramps bound the output above Pmin in the hours of a start and of a stop too.
"""

import math
from typing import Any

import numpy as np

from pyflex.sources.readers.horizon import runs
from pyflex.sources.readers.json_tree import Node
from pyflex.sources.readers.ucjl.reading import Reading

LIMITS = {
    "ramp_up_mw_per_h": "Ramp up limit (MW)",
    "ramp_down_mw_per_h": "Ramp down limit (MW)",
    "startup_limit_mw": "Startup limit (MW)",
    "shutdown_limit_mw": "Shutdown limit (MW)",
}
TIMES = {"min_up_h": "Minimum uptime (h)", "min_down_h": "Minimum downtime (h)"}
POWER = "Initial power (MW)"
HOURS = "Initial status (h)"
MUST_RUN = "Must run?"
STATUS = "Commitment status"
_TOLERANCE = 1e-6

Status = list[bool | None]
"""For each hour, whether the unit is on, or None where the market decides."""


class Commitment:
    """Reads one unit's keys into `unit`, its row of the units table.

    `top_mw` is its maximum in each hour. Limits that hold in one hour only are taken off it.
    """

    def __init__(self, file: Reading, node: Node, unit: dict[str, Any], top_mw: np.ndarray) -> None:
        self.file = file
        self.node = node
        self.unit = unit
        self.top_mw = top_mw.copy()
        self.was_on: bool | None = None
        self.was_too_high_to_stop = False

    def read(self) -> None:
        unit = self.unit
        for column, key in LIMITS.items():
            unit[column] = self.file.limit(self.node, key)
        for column, key in TIMES.items():
            unit[column] = self.node.get(key, 1).number()
            self.node.get(key).expect(unit[column] >= 0, "at least 0")
        if (np.diff(self.top_mw) < 0).any() and self._ramps_down_slowly():
            cause = "pyflex lets a unit follow a falling maximum faster than it ramps"
            self.file.leave_out(self.node, LIMITS["ramp_down_mw_per_h"], cause, "remove it")
        reach_mw = unit["pmin_mw"] + unit["ramp_down_mw_per_h"]
        unit["shutdown_limit_mw"] = min(unit["shutdown_limit_mw"], reach_mw)
        self._initial_state()
        if unit["shutdown_limit_mw"] < unit["pmin_mw"] - _TOLERANCE:
            unit["shutdown_limit_mw"] = unit["pmin_mw"]
            unit["min_up_h"] = max(unit.get("initial_hours", 0), 0) + self.file.periods
            never = "Once on, these never stop, as their shutdown limit is below their minimum"
            self.file.remark(never, unit["unit"])
        self._limit_starts(self._hold())
        self.file.derate(unit["unit"], self.top_mw, unit["pmax_mw"])

    def _ramps_down_slowly(self) -> bool:
        span_mw = self.unit["pmax_mw"] - self.unit["pmin_mw"]
        return bool(self.unit["ramp_down_mw_per_h"] < span_mw - _TOLERANCE)

    def _initial_state(self) -> None:
        node, unit = self.node, self.unit
        if node.get(POWER).value is None and node.get(HOURS).value is None:
            unknown = "These have no initial state, so it comes from a first clearing"
            self.file.remark(unknown, unit["unit"])
            return
        mw = node[POWER].number()
        hours = node[HOURS].number()
        node[HOURS].expect(hours != 0, "hours on, or hours off with a minus sign")
        self.was_on = hours > 0
        unit["initial_hours"] = hours
        if not self.was_on:
            node[POWER].expect(mw <= 1e-3, "0 for a unit that is off")
            unit["initial_mw"] = 0.0
            return
        self.was_too_high_to_stop = mw > unit["shutdown_limit_mw"] + _TOLERANCE
        unit["initial_mw"] = min(max(mw, unit["pmin_mw"]), self.top_mw[0])
        if abs(unit["initial_mw"] - mw) > _TOLERANCE:
            self._start_off_curve(mw)

    def _start_off_curve(self, mw: float) -> None:
        """A case's initial output lies on the cost curve, but the ramps count from `mw`."""
        unit = self.unit
        moved_mw = unit["initial_mw"]
        stops_alike = self.was_too_high_to_stop == (
            moved_mw > unit["shutdown_limit_mw"] + _TOLERANCE
        )
        if mw < moved_mw:
            reach_mw = mw + unit["ramp_up_mw_per_h"]
            exact = reach_mw >= unit["pmin_mw"] - _TOLERANCE
            if exact and reach_mw < self.top_mw[0]:
                self.top_mw[0] = max(reach_mw, unit["pmin_mw"])
        else:
            exact = mw - unit["ramp_down_mw_per_h"] <= unit["pmin_mw"] + _TOLERANCE
        if not (exact and stops_alike) and abs(mw - moved_mw) > 1e-3:
            cause = f"pyflex cannot ramp or stop a unit from {mw:g} MW, which is off its cost curve"
            self.file.leave_out(self.node, POWER, cause, f"write {moved_mw:g}")

    def _hold(self) -> Status:
        """Must-run holds a unit on, and an outage holds it off. Returns what is fixed."""
        file, unit = self.file, self.unit
        given = file.flags(self.node.get(STATUS), may_be_null=True)
        unit["must_run"] = file.always(self.node, MUST_RUN, False)
        if unit["must_run"]:
            if False in given:
                cause = "the unit must run, and is also held off"
                raise self.node[STATUS].refused(cause, f"remove {MUST_RUN}")
            return [True] * file.periods
        carried = self._carried_over()
        if True not in given and False not in given:
            return carried

        status = self._completed(given, carried)
        held_on = any(on and not before for on, before in zip(status, carried, strict=True))
        held_off = [hours for on, hours in runs(status) if on is False]
        obstacle = self._obstacle(status, held_on, held_off)
        if obstacle:
            file.leave_out(self.node, STATUS, obstacle, "give null in every hour")
            return carried
        for hours in held_off:
            file.outage(unit["unit"], hours, 0.0)
            file.remark("The hours in which these are held off are outages", unit["unit"])
            if hours.start > 0:
                last = hours.start - 1
                self.top_mw[last] = min(self.top_mw[last], unit["shutdown_limit_mw"])
        if held_on:
            # Every hour is fixed, and the outages keep the minimum down time.
            unit["must_run"] = True
            unit["min_down_h"] = min(unit["min_down_h"], abs(unit.get("initial_hours", math.inf)))
        return status

    def _least_hours(self, on: bool) -> float:
        return float(self.unit["min_up_h" if on else "min_down_h"])

    def _carried_over(self) -> Status:
        """The first hours, in which the unit must stay as it was."""
        status: Status = [None] * self.file.periods
        if self.was_on is not None:
            left = math.ceil(self._least_hours(self.was_on) - abs(self.unit["initial_hours"]))
            left = min(max(left, int(self.was_too_high_to_stop)), len(status))
            status[:left] = [self.was_on] * left
        return status

    def _completed(self, given: Status, carried: Status) -> Status:
        """The given hours, and those that the minimum times then fix."""
        status: Status = []
        before = self.was_on
        stays_until = len(carried) - carried.count(None)
        for hour, on in enumerate(given):
            if hour < stays_until:
                if on is not None and on != before:
                    cause = f"hour {hour + 1} breaks the unit's minimum times or its shutdown limit"
                    raise self.node[STATUS].refused(cause, "give a status that the unit can keep")
                on = before
            elif on is not None and before is not None and on != before:
                stays_until = hour + math.ceil(self._least_hours(on))
            status.append(on)
            before = on
        return status

    def _may_start(self, status: Status, hour: int) -> bool:
        before = status[hour - 1] if hour else self.was_on
        return status[hour] is not False and before is not True

    def _obstacle(self, status: Status, held_on: bool, held_off: list[range]) -> str | None:
        """Why the status cannot be kept exactly. An outage overrides ramps and minimum times."""
        if held_on and None in status:
            return "pyflex cannot hold a unit on in some hours and leave it free in others"
        for hours in held_off:
            if hours.start == 0:
                continue
            too_late = range(
                max(hours.start - math.ceil(self._least_hours(True)) + 1, 0), hours.start
            )
            if self._ramps_down_slowly():
                key = LIMITS["ramp_down_mw_per_h"]
            elif hours.start == 1 and self.was_too_high_to_stop and not held_on:
                key = LIMITS["shutdown_limit_mw"]
            elif any(self._may_start(status, hour) for hour in too_late):
                key = TIMES["min_up_h"]
            elif len(hours) < self._least_hours(False) and hours.stop < len(status):
                key = TIMES["min_down_h"]
            else:
                continue
            return f"pyflex cannot keep the {key} of a unit held off in hour {hours.start + 1}"
        return None

    def _limit_starts(self, status: Status) -> None:
        """The ramp bounds every start but one in the first hour. A case has one limit for all."""
        unit = self.unit
        reach_mw = unit["pmin_mw"] + unit["ramp_up_mw_per_h"]
        first_mw = min(unit["startup_limit_mw"], self.top_mw[0])
        if self.was_on is False and self._may_start(status, 0) and first_mw > reach_mw + _TOLERANCE:
            if not any(self._may_start(status, hour) for hour in range(1, len(status))):
                return
            cause = (
                f"UnitCommitment.jl lets this unit start at {first_mw:g} MW in the first hour, but "
                f"only at its ramp's {reach_mw:g} MW later, and pyflex has one limit for both"
            )
            key = LIMITS["startup_limit_mw"]
            self.file.leave_out(self.node, key, cause, f"write {reach_mw:g} or less")
        unit["startup_limit_mw"] = min(unit["startup_limit_mw"], reach_mw)
