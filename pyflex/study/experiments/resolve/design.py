"""How much of each stratum is simulated, and the steps by which that grows."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.products import products_of
from pyflex.settings import Settings
from pyflex.statistics.allocation import Sizes
from pyflex.study.planning.pairs import headline_products
from pyflex.study.planning.plan import Block, Plan

FIRST_DRAWS = 4  # the fourth is of the highest 4% of net load, in which most scarcity lies
BENCHMARK_DAYS = 12  # of each stratum's day-ahead-only days: those that benchmark cases clear too
ALL_CLEARED = 0.1  # the strata within this share of the days, from the most stressed
FIRST_GAP = 3.0  # times study.margin. The gap that is proven is usually a third of that asked


class Step(NamedTuple):
    """One addition to a stratum, with its estimated computing cost, `work`.

    Its kind is a simulated `day`, a `draw` for all its days, a day for the day-ahead-only sample
    (`screen`), the `replay` of such a day, or a tighter `gap` for one product's clearing.
    """

    kind: Literal["day", "draw", "screen", "replay", "gap"]
    stratum: int
    work: float
    turn: int = 0
    product: str = ""
    gap: float = 0.0


@dataclass
class Design:
    """The size of the sample. Each list is by stratum.

    Attributes:
        days: how many are simulated whole, from the first turn on.
        draws: of each day with replays.
        day_ahead_only: how many more days are cleared, from the last turn backward.
        replayed: how many of those have replays, in the same order.
        gaps: the tighter ones, by stratum, turn and product.
    """

    settings: Settings
    strata: pd.DataFrame
    days: list[int]
    draws: list[int]
    day_ahead_only: list[int]
    replayed: list[int]
    gaps: dict[tuple[int, int, str], float] = field(default_factory=dict)

    @classmethod
    def after(cls, settings: Settings, strata: pd.DataFrame, steps: Iterable[Step]) -> "Design":
        count = strata.stratum.nunique()
        draws = [settings.study.replays or FIRST_DRAWS] * count
        design = cls(settings, strata, [0] * count, draws, [0] * count, [0] * count)
        for step in steps:
            design.take(step)
        return design

    @cached_property
    def compared(self) -> list[str]:
        """The products that clear every day of the day-ahead-only sample."""
        return headline_products(self.settings)

    @cached_property
    def with_replays(self) -> list[str]:
        products = products_of(self.settings).values()
        return [product.key for product in products if not product.knows_actuals]

    @cached_property
    def sizes(self) -> list[int]:
        return self.strata.groupby("stratum").size().tolist()

    @property
    def stressed(self) -> NDArray[np.bool_]:
        """The strata of which a few days say little, so that all are cleared."""
        return np.cumsum(self.sizes) <= ALL_CLEARED * sum(self.sizes)

    @property
    def has_day_ahead_only(self) -> bool:
        """Perfect foresight has no replays, so a comparison with it needs whole days."""
        return set(self.compared) <= set(self.with_replays)

    @property
    def first_gap(self) -> float:
        return min(self.settings.solver.gap, FIRST_GAP * self.settings.study.margin)

    def _counts(self) -> dict[str, list[int]]:
        """By the kind of step that adds to them."""
        return {
            "day": self.days,
            "draw": self.draws,
            "screen": self.day_ahead_only,
            "replay": self.replayed,
        }

    def take(self, step: Step) -> None:
        stratum = step.stratum
        if step.kind == "gap":
            self.gaps[stratum, step.turn, step.product] = step.gap
            return
        self._counts()[step.kind][stratum] += 1
        not_simulated = self.sizes[stratum] - self.days[stratum]
        self.replayed[stratum] = min(self.replayed[stratum], not_simulated)
        cleared = max(self.day_ahead_only[stratum], self.replayed[stratum])
        self.day_ahead_only[stratum] = min(cleared, not_simulated)

    def sample_sizes(self, after: Step | None = None) -> Sizes:
        """As they are, or as they would be after one more step."""
        counts = {kind: np.array(count) for kind, count in self._counts().items()}
        if after is not None:
            counts[after.kind][after.stratum] += 1
        cleared = counts["day"] + np.maximum(counts["screen"], counts["replay"])
        replayed = counts["day"] + counts["replay"]
        return Sizes(np.minimum(cleared, self.sizes), replayed, counts["draw"])

    def draws_of(self, stratum: int, turn: int) -> int:
        is_simulated = turn < self.days[stratum]
        is_replayed = turn >= self.sizes[stratum] - self.replayed[stratum]
        return self.draws[stratum] if is_simulated or is_replayed else 0

    def gap(self, stratum: int, turn: int, product: str) -> float:
        return self.gaps.get((stratum, turn, product), self.first_gap)

    def plan(self, first_day: pd.Timestamp, tables: dict[str, pd.DataFrame]) -> Plan:
        """Each day stands alone. The case's own state is that of its `first_day`."""
        blocks = []
        strata = []
        day_ahead_only = []
        benchmarks = [key for key in self.settings.products if key not in self.compared]
        for day, stratum, turn in self.strata[["day", "stratum", "turn"]].itertuples(index=False):
            size = self.sizes[stratum]
            draws = self.draws_of(stratum, turn)
            block = Block((day,), 0.0, own_state=day == first_day, draws=draws, own_warm_up=True)
            if turn < self.days[stratum]:
                gaps = self._gaps_of(stratum, turn, self.settings.products)
                blocks.append(replace(block, weight=size / self.days[stratum], gaps=gaps))
                strata.append((stratum, size))
            elif turn >= size - self.day_ahead_only[stratum]:
                gaps = self._gaps_of(stratum, turn, self.compared)
                block = replace(block, gaps=gaps, day_ahead_only=True)
                day_ahead_only.append((stratum, block))
                if benchmarks and turn >= size - BENCHMARK_DAYS:
                    gaps = self._gaps_of(stratum, turn, benchmarks)
                    day_ahead_only.append((stratum, replace(block, draws=0, gaps=gaps)))
        return Plan(
            tuple(blocks), tables, strata=tuple(strata), day_ahead_only=tuple(day_ahead_only)
        )

    def _gaps_of(
        self, stratum: int, turn: int, products: Iterable[str]
    ) -> tuple[tuple[str, float], ...]:
        return tuple((product, self.gap(stratum, turn, product)) for product in products)
