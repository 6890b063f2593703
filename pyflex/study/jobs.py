"""A run as small jobs, each of which needs only the stored output of earlier ones."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import pandas as pd

from pyflex.products import BASELINE
from pyflex.settings import Product, Settings
from pyflex.study.plan import DAY, Block, Plan

Step = Literal["start", "da", "rt"]
_TITLES = {"start": "initial state", "da": "day-ahead", "rt": "real time"}


@dataclass(frozen=True)
class Job:
    """A block's initial state, or one product's day-ahead or real-time market on one day."""

    step: Step
    block: Block
    index: int = 0
    product: Product = BASELINE

    @property
    def day(self) -> pd.Timestamp:
        return self.block.days[self.index]

    @property
    def name(self) -> str:
        owner = "all" if self.step == "start" else self.product
        return f"{owner}-{self.day:%Y-%m-%d}-{self.step}"

    @property
    def title(self) -> str:
        owner = "" if self.step == "start" else f" {self.product}"
        return f"{self.day:%Y-%m-%d}{owner} {_TITLES[self.step]}"

    @property
    def previous(self) -> "Job | None":
        """The job whose end state this one starts from. DA and RT each have a chain."""
        if self.step == "start":
            return None
        return replace(self, index=self.index - 1) if self.index else Job("start", self.block)

    @property
    def clearings(self) -> list["Job"]:
        """The clearings that real time follows: the day's, and the next for its look-ahead."""
        if self.step != "rt":
            return []
        ahead = 2 if self.day + DAY in self.block.days else 1
        return [replace(self, step="da", index=self.index + i) for i in range(ahead)]

    @property
    def needs(self) -> list["Job"]:
        return [job for job in (self.previous, *self.clearings) if job is not None]

    @property
    def rank(self) -> float:
        """Lower goes first: DA(d + 1) before RT(d), and all blocks abreast, to end together."""
        return self.index + {"start": -1, "da": 0, "rt": 1.5}[self.step]


def list_jobs(settings: Settings, plan: Plan) -> Iterator[Job]:
    steps: tuple[Step, ...] = ("da", "rt") if settings.task == "study" else ("da",)
    for block in plan.blocks:
        yield Job("start", block)
        for index in range(len(block.days)):
            for product in settings.products:
                for step in steps:
                    yield Job(step, block, index, product)
