"""A run as small jobs, each of which needs only the stored output of earlier ones."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import pandas as pd

from pyflex.products import BASELINE, PRODUCTS
from pyflex.settings import Settings
from pyflex.study.planning.plan import DAY, Block, Plan

Step = Literal["start", "da", "rt", "screen"]
_TITLES = {"start": "initial state", "da": "day-ahead", "rt": "real time", "screen": "screening"}


@dataclass(frozen=True)
class Job:
    """A block's initial state, or one product's day-ahead or real-time market on one day.

    Real time with a `draw` is a replay, under other weather than the day's own. Screening is
    a day-ahead market whose real time is foreseen by a merit order, and may be replayed.
    """

    step: Step
    block: Block
    index: int = 0
    product: str = BASELINE
    draw: int = 0

    @property
    def gap(self) -> float | None:
        """That asked of a clearing, if it is not the settings'."""
        return dict(self.block.gaps).get(self.product) if self.step in ("da", "screen") else None

    @property
    def _is_shared(self) -> bool:
        return self.step == "start" and not _warms_up_alone(self.block, self.product)

    @property
    def day(self) -> pd.Timestamp:
        return self.block.days[self.index]

    @property
    def name(self) -> str:
        owner = "all" if self._is_shared else self.product
        return f"{owner}-{self.day:%Y-%m-%d}-{self.step}" + f"{self.draw:03d}" * bool(self.draw)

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
        return _start(self.block, self.product)

    @property
    def clearings(self) -> list["Job"]:
        """The clearings that real time follows: the day's, and the next for its look-ahead."""
        if self.step != "rt":
            return []
        ahead = 2 if self.day + DAY in self.block.days and not self.draw else 1
        step: Step = "screen" if self.block.screened else "da"
        return [replace(self, step=step, index=self.index + i, draw=0) for i in range(ahead)]

    @property
    def needs(self) -> list["Job"]:
        return [job for job in (self.previous, *self.clearings) if job is not None]

    @property
    def rank(self) -> float:
        """Lower goes first: DA(d + 1) before RT(d), and all blocks abreast, to end together."""
        return (
            self.index
            + {"start": -1, "da": 0, "screen": 0, "rt": 1.5}[self.step]
            + 0.25 * bool(self.draw)
        )


def _warms_up_alone(block: Block, product: str) -> bool:
    """Perfect foresight always does: from a forecast's schedule, it would meet the whole error."""
    return block.own_warm_up or PRODUCTS[product].knows_actuals


def _start(block: Block, product: str) -> Job:
    return Job("start", block, 0, product if _warms_up_alone(block, product) else BASELINE)


def list_jobs(settings: Settings, plan: Plan) -> Iterator[Job]:
    steps: tuple[Step, ...] = ("da", "rt") if settings.task == "study" else ("da",)
    for _, block in plan.screened:
        for product, _ in block.gaps:
            yield from (Job("start", block, 0, product), Job("screen", block, 0, product))
            yield from (Job("rt", block, 0, product, draw + 1) for draw in range(block.draws))
    for block in plan.blocks:
        yield from dict.fromkeys(_start(block, product) for product in settings.products)
        for index in range(len(block.days)):
            for product in settings.products:
                for step in steps:
                    yield Job(step, block, index, product)
                # Perfect foresight would need a clearing for each draw.
                for draw in range(0 if PRODUCTS[product].knows_actuals else block.draws):
                    yield Job("rt", block, index, product, draw + 1)
