"""The rows of a case that has one horizon, no dates and a certain forecast."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from pyflex.case.build import SERIES_KEYS, make_case
from pyflex.case.limits import enforce
from pyflex.case.model import LOST_LOAD, OPERATOR, SURPLUS, Case
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import LARGEST

START = "2018-01-01"
FIRM_PRICE = 1e5
"""The price of a MWh by which a balance or a reserve is missed, where the format allows none."""
HARD_LIMIT_PRICE = 1e10
"""The same for a limit on flow. It is so high that shedding load comes first."""
NEXT_TO_NOTHING_MW = 1e-7
"""Stands for a plain 0 MW, which in a case would turn a unit off, or be no limit on a line."""


class Horizon:
    """Rows by table, gathered for `make_case`."""

    def __init__(self, file: str, periods: int, start: str | pd.Timestamp = START) -> None:
        enforce("days", periods // 24, file)
        self.file, self.periods = file, periods
        self.hours = pd.date_range(start, periods=periods, freq="h", name="time")
        self.rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self.firm_price = FIRM_PRICE
        self.profiles: dict[str, np.ndarray] = {}
        self._names = {OPERATOR, LOST_LOAD, SURPLUS, *SERIES_KEYS}
        self._remarks: dict[str, dict[str, None]] = defaultdict(dict)

    def own_name(self, name: str, what: str) -> str:
        """Take a name for a unit, store or resource. One that is in use gets `what` after it."""
        while name in self._names:
            name = f"{name} ({what})"
        self._names.add(name)
        return name

    def remark(self, text: str, name: str) -> None:
        """One note for all the names that `text` holds for."""
        self._remarks[text][name] = None

    def note_remarks(self, problems: Problems) -> None:
        for text, names in self._remarks.items():
            problems.note(f"{text}: {listing(names)}.")

    def add(self, table: str, **row: Any) -> None:
        self.rows[table].append(row)

    def resource(self, name: str, kind: str, mw: np.ndarray, **columns: Any) -> str:
        """Add a resource, and return its name. In these formats only a load can be shed."""
        name = self.own_name(name, kind)
        withdraws = kind == "fixed" and bool((mw < 0).any())
        self.add("resources", resource=name, kind=kind, sheddable=not withdraws, **columns)
        enforce("resources", len(self.rows["resources"]), self.file)
        self.profiles[name] = mw
        return name

    def offers(self, unit: str, blocks: Sequence[tuple], **when: Any) -> None:
        for top, price in blocks:
            self.add("offers", unit=unit, up_to_mw=top, price_usd_per_mwh=price, **when)

    def derate(self, unit: str, mw: np.ndarray, full_mw: float) -> None:
        """Cap a unit or store in each hour in which `mw` is below `full_mw`."""
        if mw.min() >= full_mw:
            return
        for left_mw, hours in runs(mw.tolist()):
            if left_mw < full_mw:
                self.outage(unit, hours, max(left_mw, min(NEXT_TO_NOTHING_MW, full_mw)))

    def outage(self, unit: str, hours: range, left_mw: float) -> None:
        start = self.hours[hours.start]
        end = start + np.timedelta64(len(hours), "h")
        self.add("outages", unit=unit, start=start, end=end, available_mw=left_mw)

    def interface(
        self, name: str, weights: Mapping[str, float], least: float, most: float, price: float
    ) -> None:
        """Limit a weighted sum of flows. An infinite limit is none."""
        limits = {
            column: mw for column, mw in (("min_mw", least), ("max_mw", most)) if abs(mw) <= LARGEST
        }
        if not limits:
            return
        for line, weight in weights.items():
            row = {"interface": name, "line": line, "weight": weight}
            self.add("interfaces", **row, **limits, overload_usd_per_mwh=price)

    def bus_loads(self, buses: Sequence[str], mw: np.ndarray) -> None:
        """Loads by [bus, hour]. What is negative is a fixed injection, which is never shed.

        Buses that all follow exactly one profile are one resource with shares.
        """
        for name, kind, part in (("load", "load", mw), ("injection", "fixed", -mw)):
            used = np.flatnonzero((part > 0).any(axis=1))
            part = np.maximum(part[used], 0.0)
            total, shares = part.sum(axis=0), part.sum(axis=1) / (part.sum() or 1.0)
            if len(used) > 1 and np.allclose(part, np.outer(shares, total), rtol=1e-13, atol=0):
                spread = self.resource(name, kind, total)
                for at, share in zip(used.tolist(), shares, strict=True):
                    self.add("shares", resource=spread, bus=buses[at], share=share)
                continue
            for at, own in zip(used.tolist(), part, strict=True):
                self.resource(f"{name} {buses[at]}", kind, own, bus=buses[at])
        if not (mw > 0).any():
            self.resource("load", "load", np.zeros(self.periods), bus=buses[0])

    def case(self, name: str, form: str, problems: Problems, **rest: Any) -> Case:
        """`rest` is for `make_case`. With no lines and no links, the buses are one copper plate."""
        if not self.rows["units"]:
            problems.add(
                self.file, "there is no unit to dispatch", "add one, or put one in service"
            )
        problems.raise_if_any()
        tables = {table: pd.DataFrame(rows) for table, rows in self.rows.items() if rows}
        if not {"lines", "links"} & {*tables, *rest}:
            tables = {
                table: rows.drop(columns="bus", errors="ignore")
                for table, rows in tables.items()
                if table not in ("buses", "shares")
            }
        for table in (*tables, "forecast", "actuals", "requirements"):
            problems.labels.setdefault(table, self.file)
        usual: dict[str, Any] = {
            "forecast": pd.DataFrame(self.profiles, self.hours),
            "notes": (
                f"{form} has no dates, actuals or forecast errors: the hours are counted from "
                f"{START}, and the forecast is certain.",
            ),
            "single_horizon": True,
            "firm_price": self.firm_price,
        }
        return make_case(name=name, problems=problems, **(usual | tables | rest))


def runs(values: Sequence[Any]) -> Iterator[tuple[Any, range]]:
    """Each run of equal values, with its hours."""
    first = 0
    for value, alike in groupby(values):
        end = first + len(list(alike))
        yield value, range(first, end)
        first = end
