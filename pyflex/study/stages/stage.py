"""What a stage is given, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import pandas as pd

from pyflex.case.model import Case
from pyflex.engine import Engine
from pyflex.forecast.outlook import Outlook, known_outlook, make_outlook
from pyflex.markets.results import DayAheadResult, RealTimeResult
from pyflex.markets.state import State, given_state
from pyflex.products import Product
from pyflex.settings import Settings, Solver
from pyflex.settlement.custom import Settlement
from pyflex.study.planning.jobs import Job


@dataclass(frozen=True)
class Day:
    """One job's day, with the results of the stages so far.

    Attributes:
        start: the state before the day.
        end: the state that the job hands to the next one.
        outlook: the forecast on which the day-ahead market cleared, in the job that cleared it.
        tomorrow: the next day's clearing, into which real time looks ahead.
        settlement: the user's class that settles the product, if one does.
    """

    case: Case
    settings: Settings
    job: Job
    product: Product
    solver: Solver
    engine: Engine
    start: State
    end: State
    outlook: Outlook | None = None
    day_ahead: DayAheadResult | None = None
    tomorrow: DayAheadResult | None = None
    real_time: RealTimeResult | None = None
    settlement: type[Settlement] | None = None

    @property
    def cleared(self) -> DayAheadResult:
        """The day-ahead result, for a stage that comes after it."""
        assert self.day_ahead is not None
        return self.day_ahead

    @property
    def rules(self) -> tuple[Case, Product, Solver, Engine]:
        """The first arguments of every market."""
        return self.case, self.product, self.solver, self.engine

    @property
    def stated(self) -> State:
        """What the case says of the state before this day."""
        if self.job.block.own_state and self.job.index == 0:
            return given_state(self.case)
        return State.unknown(self.case)

    def forecast(self, hours: pd.DatetimeIndex) -> Outlook:
        """What its product's day-ahead market knows of some hours."""
        if self.product.knows_actuals:
            return known_outlook(self.case, hours)
        joint = self.product.market.net_load == "joint"
        scenarios = self.settings.study.scenarios
        return make_outlook(self.case, hours, scenarios, self.settings.seed, joint)

    def under(self, product: Product) -> "Day":
        return replace(self, product=product)


@dataclass(frozen=True)
class StageResult:
    """The day with this stage's result in it, and what is to be stored.

    `totals` are those that its tables do not give. `seconds` are the parts of its time that are
    reported under names other than its own.
    """

    day: Day
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    totals: dict[str, float] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Stage:
    """Its time is reported in the summary as `timed_as`."""

    timed_as: str
    run: Callable[[Day], StageResult]
    applies: Callable[[Day], bool] = lambda _: True
