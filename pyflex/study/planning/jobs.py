"""A run as small jobs, each of which needs only the stored output of earlier ones."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import pandas as pd

from pyflex.products import BASELINE, product_of
from pyflex.settings import Settings
from pyflex.study.planning.plan import DAY, Block, Plan

Step = Literal["start", "da", "rt", "screen"]
_TITLES = {
    "start": "initial state",
    "da": "day-ahead",
    "rt": "real time",
    "screen": "day-ahead only",
}
# The shared warm-up is a day-ahead clearing with no product, which these parts of `market` miss.
_NOT_IN_A_WARM_UP = {"ir", "fo", "rt", "make_whole"}


@dataclass(frozen=True)
class Job:
    """A block's initial state, or one product's day-ahead or real-time market on one day.

    Real time with a `draw` is a replay, under other weather than the day's own. The step
    `screen` is a clearing of the day-ahead-only sample, whose real time a merit order estimates.
    With `own_start`, the product does not set out from the warm-up that the others share.
    """

    step: Step
    block: Block
    index: int = 0
    product: str = BASELINE
    draw: int = 0
    own_start: bool = False

    @property
    def gap(self) -> float | None:
        """That asked of a clearing, if it is not the settings'."""
        return dict(self.block.gaps).get(self.product) if self.step in ("da", "screen") else None

    @property
    def _is_shared(self) -> bool:
        return self.step == "start" and not (self.own_start or self.block.own_warm_up)

    @property
    def day(self) -> pd.Timestamp:
        return self.block.days[self.index]

    @property
    def name(self) -> str:
        owner = "all-products" if self._is_shared else self.product  # no product's name has a dash
        name = f"{owner}-{self.day:%Y-%m-%d}-{self.step}"
        return f"{name}{self.draw:03d}" if self.draw else name

    @property
    def title(self) -> str:
        owner = "" if self._is_shared else f" {self.product}"
        what = f"replay {self.draw}" if self.draw else _TITLES[self.step]
        return f"{self.day:%Y-%m-%d}{owner} {what}"

    @property
    def previous(self) -> "Job | None":
        """The job whose end state this one starts from. DA and RT each have a chain.

        A replay has other weather than the day before had, so it spins up from the DA state.
        """
        if self.step == "start":
            return None
        if self.index:
            return replace(
                self, step="da" if self.draw else self.step, index=self.index - 1, draw=0
            )
        return _start(self.block, self.product, self.own_start)

    @property
    def clearings(self) -> list["Job"]:
        """The clearings that real time follows: the day's, and the next for its look-ahead."""
        if self.step != "rt":
            return []
        ahead = 2 if self.day + DAY in self.block.days and not self.draw else 1
        step: Step = "screen" if self.block.day_ahead_only else "da"
        return [replace(self, step=step, index=self.index + i, draw=0) for i in range(ahead)]

    @property
    def needs(self) -> list["Job"]:
        return [job for job in (self.previous, *self.clearings) if job is not None]

    @property
    def rank(self) -> float:
        """Lower goes first: DA(d + 1) before RT(d), and all blocks abreast, to end together."""
        rank = self.index + {"start": -1, "da": 0, "screen": 0, "rt": 1.5}[self.step]
        return rank + 0.25 if self.draw else rank


def _has_own_start(settings: Settings, product: str) -> bool:
    """Whether the warm-up that the other products share would be wrong for this one.

    From a forecast's schedule, perfect foresight would meet the whole forecast error.
    """
    if product_of(settings, product).knows_actuals:
        return True
    defined = [key for key in settings.lineage(product) if key in settings.define]
    return any(settings.define[key].market.keys() - _NOT_IN_A_WARM_UP for key in defined)


def _start(block: Block, product: str, own_start: bool) -> Job:
    if own_start or block.own_warm_up:
        return Job("start", block, 0, product, own_start=own_start)
    return Job("start", block)


def list_jobs(settings: Settings, plan: Plan) -> Iterator[Job]:
    own_start = {product: _has_own_start(settings, product) for product in settings.products}
    # Perfect foresight would need a clearing for each draw.
    replayed = [key for key in settings.products if not product_of(settings, key).knows_actuals]

    def job(step: Step, block: Block, index: int, product: str, draw: int = 0) -> Job:
        return Job(step, block, index, product, draw, own_start[product])

    def replays(block: Block, index: int, product: str) -> list[Job]:
        draws = block.draws if product in replayed else 0
        return [job("rt", block, index, product, draw + 1) for draw in range(draws)]

    for _, block in plan.day_ahead_only:
        for product, _ in block.gaps:
            yield _start(block, product, own_start[product])
            yield job("screen", block, 0, product)
            yield from replays(block, 0, product)
    for block in plan.blocks:
        yield from dict.fromkeys(_start(block, key, own_start[key]) for key in settings.products)
        for index in range(len(block.days)):
            for product in settings.products:
                yield job("da", block, index, product)
                if settings.task == "study":
                    yield job("rt", block, index, product)
                yield from replays(block, index, product)
