"""Scenarios that are made a day at a time, as they stand among a case's tables."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NoReturn, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.model import UNCERTAIN_KINDS, ScenarioForecast
from pyflex.case.problems import Problems, listing
from pyflex.errors import InputError

_AS_ROWS = "export the case (task=export), which writes the scenarios of the chosen days as a table"


@dataclass(frozen=True, eq=False, repr=False)
class GeneratedScenarios:
    """Some of the resources of a source of scenarios, each times a factor.

    Attributes:
        source: generates the scenarios, or reads them, when a day is asked for.
        kinds: the kind of each of the source's resources, by name and in the source's order.
        factors: by the name of each of the case's resources, in the case's order.
    """

    source: ScenarioForecast
    kinds: pd.Series
    factors: pd.Series

    @staticmethod
    def of(forecast: ScenarioForecast, resources: pd.DataFrame) -> "GeneratedScenarios":
        if isinstance(forecast, GeneratedScenarios):
            return forecast.copy()
        kinds = resources.kind.copy()
        return GeneratedScenarios(forecast, kinds, pd.Series(1.0, kinds.index))

    def copy(self, deep: bool = True) -> Self:
        return replace(self, kinds=self.kinds.copy(), factors=self.factors.copy())

    @property
    def hours(self) -> pd.DatetimeIndex:
        return self.source.hours

    def scenarios(self, hours: pd.DatetimeIndex, most: int) -> NDArray[np.float64]:
        mw = self.source.scenarios(hours, most)
        if self._is_source:
            return mw
        places = self.kinds.index.get_indexer(self.factors.index)
        return mw[:, places] * self.factors.to_numpy()[:, None]

    def fingerprint(self) -> str:
        own = self.source.fingerprint()
        if self._is_source:
            return own
        return hashlib.sha256(json.dumps([own, list(self.factors.items())]).encode()).hexdigest()

    def scaled(self, names: Sequence[str], factor: float) -> Self:
        chosen = self.factors.index.isin(names)
        return replace(self, factors=self.factors.mask(chosen, self.factors * factor))

    def for_resources(self, resources: pd.DataFrame, problems: Problems) -> "GeneratedScenarios":
        """The scenarios of the rows of a `resources` table, which may have been edited."""
        names = resources.resource
        kinds = names.map(self.kinds)
        problems.rows(
            "resources",
            resources,
            resources.kind.notna() & (kinds != resources.kind),
            "resource",
            lambda r: f"the generated scenarios have no {r.kind} named {r.resource}",
            f"keep the names and kinds as they were, or {_AS_ROWS}",
        )
        factors = self.factors.reindex(pd.Index(names), fill_value=1.0)
        by_kind = factors.reindex(self.kinds.index, fill_value=0.0).groupby(self.kinds)
        alike = bool((by_kind.nunique() == 1).all())
        form = _Poolable if alike and hasattr(self.source, "pooled") else GeneratedScenarios
        return form(self.source, self.kinds.copy(), factors)

    @property
    def _is_source(self) -> bool:
        return self.factors.index.equals(self.kinds.index) and bool((self.factors == 1).all())

    def __repr__(self) -> str:
        return f"<scenarios of {listing(self.factors.index)}, made a day at a time>"

    def __getitem__(self, *_: Any) -> NoReturn:
        raise InputError(
            "These scenarios are made a day at a time, so they have no rows to read or edit. "
            f"Fix: scale them with case.scale, or {_AS_ROWS}."
        )

    __setitem__ = __getitem__


class _Poolable(GeneratedScenarios):
    """Where all resources of a kind have one factor, the source's totals by kind still hold."""

    def pooled(self) -> ScenarioForecast:
        by_kind = self.factors.groupby(self.kinds).first()
        factors = by_kind.reindex(list(UNCERTAIN_KINDS), fill_value=0.0)
        totals = self.source.pooled()  # type: ignore[attr-defined]
        return GeneratedScenarios(totals, factors.index.to_series(), factors)
