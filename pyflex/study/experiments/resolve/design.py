"""How much of each stratum is simulated, and the steps by which that grows."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.products import product_of
from pyflex.settings import Settings
from pyflex.study.planning.pairs import headline_products
from pyflex.study.planning.plan import Block, Plan

FIRST_DRAWS = 4  # the fourth is of the highest 4% of net load, in which most scarcity lies
YARDSTICK_DAYS = 12  # of each stratum's screened days: those that the other products clear too
ALL_CLEARED = 0.1  # the strata within this share of the days, from the most stressed
FIRST_GAP = 3.0  # times study.margin. The gap that is proven is usually a third of that asked


class Step(NamedTuple):
    """A stratum's next day, draw, screened day or replayed one; or a tighter `gap` for a clearing.

    `work` is in days of real time for one product.
    """

    kind: Literal["day", "draw", "screen", "replay", "gap"]
    stratum: int
    work: float
    turn: int = 0
    product: str = ""
    gap: float = 0.0


@dataclass
class Design:
    """By stratum, how many `days` are taken in turn, the `draws` of each, and how many more are
    `screened`, from the last turn backward. The first of those are `replayed` too."""

    settings: Settings
    strata: pd.DataFrame
    days: list[int]
    draws: list[int]
    screened: list[int]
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

    @property
    def compared(self) -> list[str]:
        """The products that are screened."""
        return headline_products(self.settings)

    @cached_property
    def sizes(self) -> list[int]:
        return self.strata.groupby("stratum").size().tolist()

    @property
    def stressed(self) -> NDArray[np.bool_]:
        """The strata of which a few days say little, so that all are cleared."""
        return np.cumsum(self.sizes) <= ALL_CLEARED * sum(self.sizes)

    @property
    def screens(self) -> bool:
        """Perfect foresight has no replays, so a comparison with it needs whole days."""
        return not any(product_of(self.settings, key).knows_actuals for key in self.compared)

    @property
    def counts(self) -> dict[str, list[int]]:
        """By the kind of step that adds to them."""
        kinds = ("day", "draw", "screen", "replay")
        return dict(zip(kinds, (self.days, self.draws, self.screened, self.replayed), strict=True))

    def take(self, step: Step) -> None:
        if step.kind == "gap":
            self.gaps[step.stratum, step.turn, step.product] = step.gap
            return
        h = step.stratum
        self.counts[step.kind][h] += 1
        self.replayed[h] = min(self.replayed[h], left := self.sizes[h] - self.days[h])
        self.screened[h] = min(max(self.screened[h], self.replayed[h]), left)

    def draws_of(self, stratum: int, turn: int) -> int:
        replayed = not self.days[stratum] <= turn < self.sizes[stratum] - self.replayed[stratum]
        return self.draws[stratum] * replayed

    def gap(self, stratum: int, turn: int, product: str) -> float:
        first = min(self.settings.solver.gap, FIRST_GAP * self.settings.study.margin)
        return self.gaps.get((stratum, turn, product), first)

    def plan(self, first_day: pd.Timestamp, tables: dict[str, pd.DataFrame]) -> Plan:
        """Each day stands alone. The case's own state is that of its `first_day`."""
        blocks, strata, screened, sizes = [], [], [], self.sizes
        yardsticks = [key for key in self.settings.products if key not in self.compared]
        for day, stratum, turn in self.strata[["day", "stratum", "turn"]].itertuples(index=False):
            if turn < self.days[stratum]:
                gaps = tuple((key, self.gap(stratum, turn, key)) for key in self.settings.products)
                weight = sizes[stratum] / self.days[stratum]
                blocks.append(
                    Block((day,), weight, day == first_day, self.draws[stratum], True, gaps)
                )
                strata.append((stratum, sizes[stratum]))
            elif turn >= sizes[stratum] - self.screened[stratum]:
                gaps = tuple((key, self.gap(stratum, turn, key)) for key in self.compared)
                draws = self.draws_of(stratum, turn)
                block = Block((day,), 0.0, day == first_day, draws, True, gaps, screened=True)
                screened.append((stratum, block))
                if yardsticks and turn >= sizes[stratum] - YARDSTICK_DAYS:
                    gaps = tuple((key, self.gap(stratum, turn, key)) for key in yardsticks)
                    screened.append((stratum, replace(block, draws=0, gaps=gaps)))
        return Plan(tuple(blocks), tables, strata=tuple(strata), screened=tuple(screened))
