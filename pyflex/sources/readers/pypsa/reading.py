"""A network's components, one at a time, and the refusals of what pyflex cannot represent."""

import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyflex.case.limits import enforce
from pyflex.case.problems import Problems, listing
from pyflex.sources.readers.horizon import Horizon
from pyflex.sources.readers.pypsa import attributes
from pyflex.sources.readers.pypsa.snapshots import Snapshots

TOLERANCE_MW = 1e-7
_ELECTRIC = re.compile(r"(hv)?(ac|dc)|el|power|.*(elec\b|electricity|voltage).*|", re.IGNORECASE)
_BUS_COLUMN = r"^bus\d*$"


@dataclass(frozen=True)
class Objection:
    """What is wrong with one attribute of some components of one kind."""

    list_name: str
    attribute: str
    cause: str
    fix: str
    may_ignore: bool


class Unreadable(Exception):
    """Ends the reading of one component, whose fault has been recorded."""


class Reading(Horizon):
    """The rows of the case so far.

    Attributes:
        for_study: the series are actuals, and the markets clear a day at a time. Otherwise the
            case is the one problem that PyPSA solves.
        buses: the electric ones.
    """

    def __init__(
        self, network: Any, file: str, snapshots: Snapshots, for_study: bool, problems: Problems
    ) -> None:
        super().__init__(file, int(snapshots.hours.sum()), snapshots.start)
        self.network = network
        self.snapshots = snapshots
        self.for_study = for_study
        self.problems = problems
        self._objections: dict[Objection, dict[str, None]] = defaultdict(dict)
        buses = network.c.buses.static
        is_electric = buses.carrier.map(_ELECTRIC.fullmatch).notna()
        self.buses = buses[is_electric]
        self._other_buses = buses.index[~is_electric]
        for name in self._other_buses:
            cause = "the carrier is not electricity, and pyflex has no other sector"
            self.refuse("buses", name, "carrier", cause, "write AC or DC if it is electricity")
            self.remark("Left out with all that is connected to them, the buses", name)

    def refuse(self, list_name: str, name: str, attribute: str, cause: str, fix: str) -> None:
        """Refuse what cannot be represented, unless `system.ignore` names it. Reading goes on."""
        self.object_to(name, Objection(list_name, attribute, cause, fix, may_ignore=True))

    def object_to(self, name: str, objection: Objection) -> None:
        self._objections[objection][name] = None

    def report(self) -> None:
        """One problem for all the components that share an objection."""
        for objection, names in self._objections.items():
            component = self.network.c[objection.list_name].name
            place = f"{self.file}, {component} {listing(names)}"
            key = objection.list_name
            if objection.attribute:
                place += f", attribute {objection.attribute}"
                key += f".{objection.attribute}"
            if not objection.may_ignore:
                self.problems.add(place, objection.cause, objection.fix)
            elif self.problems.ignored(key, objection.attribute or key):
                self.problems.note(f"So {key} is not as in PyPSA for {listing(names)}.")
            else:
                self.problems.unread(key, place, objection.cause, objection.fix)
        self.note_remarks(self.problems)

    def in_use(self, list_name: str) -> pd.DataFrame:
        """The static attributes of the components that are active, and wholly electric."""
        static = self.network.c[list_name].static
        if static.empty or self.problems.ignored(list_name):
            return static.iloc[:0]
        if "active" in static:
            for name in static.index[~static.active]:
                self.remark(f"Not active, and left out of the {list_name}", name)
            static = static[static.active]
        elsewhere = static.filter(regex=_BUS_COLUMN).isin(self._other_buses).any(axis=1)
        return static[~elsewhere]

    def read_each(self, list_name: str, read: Callable[["Component"], None]) -> None:
        """Refuse the attributes that are not read, and hand each component in use to `read`."""
        static = self.in_use(list_name)
        enforce("cells in one table", len(static) * self.periods, f"{self.file}, {list_name}")
        self._refuse_unread(list_name, static)
        self._check_own_columns(list_name, static)
        for name, values in static.to_dict("index").items():
            with suppress(Unreadable):
                read(Component(self, list_name, str(name), values))

    @cached_property
    def plenty_mw(self) -> float:
        """Stands for an infinite p_nom: twice all the load and all the finite capacity."""
        loads = self.network.get_switchable_as_dense("Load", "p_set").abs()
        total = (loads * self.network.c.loads.static.sign.abs()).sum(axis=1).max()
        for list_name in ("generators", "storage_units", "links", "lines", "transformers"):
            static = self.network.c[list_name].static
            capacity = static.get("p_nom", static.get("s_nom")) * static.get("sign", 1.0)
            total += capacity[np.isfinite(capacity)].abs().sum()
        return 2 * float(total)

    def _refuse_unread(self, list_name: str, static: pd.DataFrame) -> None:
        components = self.network.c[list_name]
        defaults = components.defaults
        inputs = defaults.index[defaults.status != "Output"]
        ports = static.filter(regex=_BUS_COLUMN).columns
        for attribute in inputs.union(ports):
            if attribute in attributes.READ[list_name] or attributes.NO_EFFECT.fullmatch(attribute):
                continue
            default = "" if attribute in ports else defaults.default[attribute]
            given = _differs(static[attribute], default)
            if attribute in components.dynamic:
                series = components.dynamic[attribute].filter(items=static.index)
                given[series.columns] = _differs(series, default).any()
            if components.has_piecewise(attribute):
                given |= static.index.isin(components.piecewise[attribute].columns.unique("name"))
            reason = attributes.REASONS.get(attribute.rstrip("0123456789"), attributes.UNKNOWN)
            for name in static.index[given]:
                self.refuse(list_name, name, attribute, *reason)

    def _check_own_columns(self, list_name: str, static: pd.DataFrame) -> None:
        """PyPSA keeps a user's own columns and never uses them, even if they are misspellings."""
        defaults = self.network.c[list_name].defaults
        unset = [
            attribute
            for attribute in defaults.index[defaults.status != "Output"].intersection(
                static.columns
            )
            if not _differs(static[attribute], defaults.default[attribute]).any()
        ]
        for column in static.columns.difference(defaults.index):
            meant = attributes.probably_meant(column, unset)
            if meant is None:
                continue
            for name in static.index:
                cause = "PyPSA has no attribute of that name"
                self.refuse(list_name, name, column, cause, f"rename it {meant}")


def _differs(values: Any, default: Any) -> Any:
    return values.notna() & (values != default)


@dataclass(frozen=True)
class Component:
    """One generator, load, storage unit or branch. Indexing gives a static attribute."""

    reading: Reading
    list_name: str
    name: str
    static: dict[Any, Any]

    def __getitem__(self, attribute: str) -> Any:
        return self.static[attribute]

    def refuse(self, attribute: str, cause: str, fix: str) -> None:
        self.reading.refuse(self.list_name, self.name, attribute, cause, fix)

    def expect(self, holds: Any, attribute: str, wanted: str) -> None:
        """A value with which PyPSA has no solution either cannot be ignored."""
        if not np.all(holds):
            objection = Objection(
                self.list_name, attribute, f"it is not {wanted}", "correct it", may_ignore=False
            )
            self.reading.object_to(self.name, objection)
            raise Unreadable

    def bus(self, attribute: str = "bus") -> str:
        self.expect(self[attribute] in self.reading.buses.index, attribute, "one of the buses")
        return self[attribute]

    def hourly(self, attribute: str) -> np.ndarray:
        """A value for each hour. It is NaN only if that is the attribute's default."""
        components = self.reading.network.c[self.list_name]
        series = components.dynamic.get(attribute)
        if series is None or self.name not in series:
            return np.full(self.reading.periods, float(self[attribute]))
        values = pd.to_numeric(series[self.name], errors="coerce").to_numpy(float)
        is_number = np.isfinite(values)
        if pd.isna(components.defaults.default[attribute]):
            is_number |= series[self.name].isna().to_numpy()
        first_bad = series.index[is_number.argmin()]
        self.expect(is_number, attribute, f"a number at the snapshot {first_bad}")
        return values.repeat(self.reading.snapshots.hours)

    def steady(self, attribute: str) -> float:
        """What PyPSA lets change with time, and pyflex does not. If it does, the static value."""
        values = np.unique(self.hourly(attribute))
        if len(values) == 1:
            return float(values[0])
        self.refuse(attribute, "pyflex cannot change this from hour to hour", "give one value")
        return float(self[attribute])

    def mw(self, per_unit: Any) -> Any:
        """So many times p_nom."""
        self.expect(self["p_nom"] >= 0, "p_nom", "at least 0")
        if np.isfinite(self["p_nom"]):
            return per_unit * self["p_nom"]
        self.reading.remark("An infinite p_nom is read as more than could ever be used", self.name)
        return np.sign(per_unit) * self.reading.plenty_mw / abs(self.static.get("sign", 1.0))

    def dispatch_range(self) -> tuple[np.ndarray, np.ndarray]:
        """The least and the most of `p` in each hour, for a component that is always on."""
        least = self.mw(self.hourly("p_min_pu"))
        most = self.mw(self.hourly("p_max_pu"))
        self.expect(least <= most + TOLERANCE_MW, "p_min_pu", "at most p_max_pu in every snapshot")
        p_set = self.hourly("p_set")
        is_free = np.isnan(p_set)
        fits = (least - TOLERANCE_MW <= p_set) & (p_set <= most + TOLERANCE_MW)
        self.expect(is_free | fits, "p_set", "within p_min_pu and p_max_pu times p_nom")
        most = np.where(is_free, most, p_set)
        least = np.where(is_free, np.minimum(least, most), p_set)
        return least, most
