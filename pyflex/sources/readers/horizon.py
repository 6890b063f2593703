"""The rows of a case that has one horizon, no dates and a certain forecast."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pyflex.case.build import make_case
from pyflex.case.limits import enforce
from pyflex.case.model import Case
from pyflex.case.problems import Problems

START = "2018-01-01"
FIRM_PRICE = 1e5


class Horizon:
    """Rows by table, gathered for `make_case`."""

    def __init__(self, file: str, periods: int) -> None:
        enforce("days", periods // 24, file)
        self.file, self.periods = file, periods
        self.hours = pd.date_range(START, periods=periods, freq="h", name="time")
        self.rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self._profiles: dict[str, np.ndarray] = {}

    def add(self, table: str, **row: Any) -> None:
        self.rows[table].append(row)

    def resource(self, name: str, kind: str, mw: np.ndarray, **columns: Any) -> None:
        self.add("resources", resource=name, kind=kind, **columns)
        enforce("resources", len(self.rows["resources"]), self.file)
        enforce("cells in one table", len(self.rows["resources"]) * self.periods, self.file)
        if name != "time":
            self._profiles[name] = mw

    def offers(self, unit: str, blocks: Sequence[tuple], **when: Any) -> None:
        for top, price in blocks:
            self.add("offers", unit=unit, up_to_mw=top, price_usd_per_mwh=price, **when)

    def bus_loads(self, buses: Sequence[str], mw: np.ndarray) -> None:
        """Loads by [bus, hour]. What is negative is a fixed injection, which is never shed.

        Buses that all follow exactly one profile are one resource with shares.
        """
        for name, kind, part in (("load", "load", mw), ("injection", "fixed", -mw)):
            used = np.flatnonzero((part > 0).any(axis=1))
            part = np.maximum(part[used], 0.0)
            total, shares = part.sum(axis=0), part.sum(axis=1) / (part.sum() or 1.0)
            if len(used) > 1 and np.allclose(part, np.outer(shares, total), rtol=1e-13, atol=0):
                self.resource(name, kind, total)
                for at, share in zip(used.tolist(), shares, strict=True):
                    self.add("shares", resource=name, bus=buses[at], share=share)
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
        arguments: dict[str, Any] = tables | rest
        for table in (*tables, "forecast", "requirements"):
            problems.labels.setdefault(table, self.file)
        return make_case(
            name=name,
            forecast=pd.DataFrame(self._profiles, self.hours),
            notes=(
                f"{form} has no dates, actuals or forecast errors: the hours are counted from "
                f"{START}, and the forecast is certain.",
            ),
            single_horizon=True,
            firm_price=FIRM_PRICE,
            problems=problems,
            **arguments,
        )
