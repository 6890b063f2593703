"""What a job computes. The output depends on the arguments alone, wherever it is run."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from pyflex.case.model import Case
from pyflex.engine import load_engine
from pyflex.engine.grid import Floats
from pyflex.forecast.draws import drawn_weather, net_load_paths, strata
from pyflex.forecast.outlook import (
    INJECTION_SIGN,
    Outlook,
    known_outlook,
    make_outlook,
)
from pyflex.markets.day_ahead import clear_day, warm_up
from pyflex.markets.outages import HOUR, QUARTER
from pyflex.markets.real_time import COMMITMENT_LAG, operate_day
from pyflex.markets.spin_up import spin_up
from pyflex.markets.state import State, given_state
from pyflex.markets.windows import PER_HOUR, actual_injections
from pyflex.products import BASELINE, PRODUCTS
from pyflex.results.reader import REPLAY, SCREENED
from pyflex.results.store import Inputs, Output, decode, encode
from pyflex.settings import Settings
from pyflex.settlement import settle
from pyflex.study.figures import day_figures
from pyflex.study.jobs import Job
from pyflex.study.merit_order import foresee, foresee_known, foreseen_figures
from pyflex.study.plan import DAY, clearing_hours, warm_up_day, whole_days

Tables = dict[str, pd.DataFrame]
PERCENTILES = np.arange(1, 100)
# The warm-up of a day that stands alone. It ends as near to a run of days as a whole day's does.
EVENING_HOURS = 8


def perform(case: Case, settings: Settings, job: Job, inputs: Inputs) -> Output:
    """Do one job, and encode what is to be stored."""
    work = _Work(case, settings, job)
    if inputs.state is None:
        tables: Tables = {}
        state = work.initial_state()
    else:
        state = State.from_frame(case, decode(inputs.state))
        tables, state = work.real_time(state, inputs) if job.step == "rt" else work.day_ahead(state)
    with work.timed("write"):
        figures = (
            day_figures(case, settings, job.product, tables, work.day_ahead_tables) | work.foreseen
        )
        if job.draw:
            tables = {REPLAY + name: table.assign(draw=job.draw) for name, table in tables.items()}
        if job.step == "screen":
            tables = {SCREENED + name: table for name, table in tables.items()}
        encoded = {name: encode(_with_product(t, job.product)) for name, t in tables.items()}
        end_state = encode(state.to_frame())
    return Output(encoded, end_state, figures, dict(work.seconds))


class _Work:
    def __init__(self, case: Case, settings: Settings, job: Job) -> None:
        self.case, self.settings, self.job = case, settings, job
        self.seconds = cast(dict[str, float], Counter())
        solver = settings.solver if job.gap is None else replace(settings.solver, gap=job.gap)
        self.rules = (case, settings.market, solver, load_engine(settings.engine))
        self.day_ahead_tables: Tables = {}  # those that real time follows
        self.foreseen: dict[str, float] = {}

    @contextmanager
    def timed(self, stage: str) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self.seconds[stage] += time.perf_counter() - began

    @property
    def stated(self) -> State:
        """What the case says of the state before this job's day."""
        if self.job.block.own_state and self.job.index == 0:
            return given_state(self.case)
        return State.unknown(self.case)

    def initial_state(self) -> State:
        """The case's own state where it holds. A plain clearing leaves the rest unknown."""
        state = self.stated
        needed = self.settings.task == "study" or self.settings.study.out_of_sample.enabled
        if state.complete or not needed:
            return state
        day, product = warm_up_day(self.case, self.job.day), self.job.product
        if PRODUCTS[product].knows_actuals and day not in whole_days(self.case):
            product = BASELINE
        hours = clearing_hours(self.case, day)
        if self.job.block.own_warm_up and day != self.job.day:
            hours = hours[-EVENING_HOURS:]
        outlook = self._outlook(hours, product)
        with self.timed("warm_up"):
            if day == self.job.day:
                return warm_up(*self.rules, outlook, state, None, product)
            # What the case gives holds at the end of the day before, not at its start.
            end = warm_up(*self.rules, outlook, State.unknown(self.case), self.job.day, product)
            return state.filled_from(end, self.case.units.pmin_mw.to_numpy(float))

    def day_ahead(self, state: State) -> tuple[Tables, State]:
        outlook = self._outlook(clearing_hours(self.case, self.job.day), self.job.product)
        stage = clear_day(*self.rules, self.job.product, outlook, state, self.job.step != "screen")
        self.seconds.update(stage.seconds)
        tables = dict(stage.tables)
        with self.timed("data"):
            tables["net_load_forecast"] = _net_load_forecast(outlook)
            initial = state.table_at(outlook.hours[0])
            tables["initial_state"] = initial if self.job.index == 0 else initial.iloc[:0]
        if self.settings.task != "study" or self.job.step == "screen":
            tables |= self._settle(stage.tables)
        if self.job.step == "screen" or self.job.block.draws:
            with self.timed("data"):
                tables["foreseen"] = self._foresee(tables, outlook.hours)
            if self.job.step == "screen" or PRODUCTS[self.job.product].knows_actuals:
                self.foreseen = foreseen_figures(tables)
        if self.job.step != "screen" and (rules := self.settings.study.out_of_sample).enabled:
            from pyflex.study.out_of_sample import evaluate_day

            with self.timed("out_of_sample"):
                seed = self.settings.seed
                tables |= evaluate_day(self.case, rules, stage.tables, outlook, state, seed)
        return tables, stage.state

    def real_time(self, state: State, inputs: Inputs) -> tuple[Tables, State]:
        with self.timed("data"):
            today, *later = (
                {
                    name.removeprefix(SCREENED): decode(content).drop(columns="product")
                    for name, content in day.items()
                }
                for day in inputs.clearings
            )
            if self.job.draw:
                rank = strata(self.job.day, self.job.draw, self.settings.seed)[-1].rank
                self.foreseen = foreseen_figures(today, rank)
                self.case = replace(self.case, actuals=self._weather(today, rank))
        self.day_ahead_tables = today
        rules = (self.case, *self.rules[1:])
        errors = self._errors_before(today)
        if self.job.index == 0 or self.job.draw:
            with self.timed("real_time"):
                state = spin_up(*rules, today, state, self.stated, self._last_hour(), errors)
        stage = operate_day(*rules, today, later[0] if later else None, state, errors)
        self.seconds.update(stage.seconds)
        return stage.tables | self._settle(today | stage.tables), stage.state

    def _last_hour(self) -> pd.DataFrame | None:
        """The actuals of the hour before the day, if the case has the day before.

        A replay's case has only its own day.
        """
        day = self.job.day
        if self.case.actuals is None or day - DAY not in whole_days(self.case):
            return None
        return self.case.actuals.loc[day - HOUR : day - QUARTER]

    def _errors_before(self, today: Tables) -> Floats | None:
        """The forecast errors from which persistence sets out.

        With no day before, the first interval's error is taken to have stood since then.
        """
        if self.settings.market.rt.foresight == "perfect":
            return None
        if self._last_hour() is None:
            forecast = _first_forecast(self.case, today).to_numpy(float)[:, None]
            first = pd.DatetimeIndex([today["da_forecast"].time.min()])
            return (actual_injections(self.case, first) - forecast).repeat(COMMITMENT_LAG, axis=1)
        eve = self._outlook(clearing_hours(self.case, self.job.day - DAY), self.job.product)
        forecast = eve.median().repeat(PER_HOUR, axis=1)[:, -COMMITMENT_LAG:]
        times = pd.date_range(end=self.job.day - QUARTER, periods=COMMITMENT_LAG, freq=QUARTER)
        return actual_injections(self.case, times) - forecast

    def _foresee(self, tables: Tables, hours: pd.DatetimeIndex) -> pd.DataFrame:
        case, settings = self.case, self.settings
        paths = net_load_paths(case, hours, settings.study.scenarios, settings.seed)
        known = PRODUCTS[self.job.product].knows_actuals
        return (foresee_known if known else foresee)(case, settings.market, tables, paths)

    def _weather(self, today: Tables, rank: float) -> pd.DataFrame:
        """Real time spins up in a draw's weather. Where the case states every unit's output it
        cannot, so the draw sets out from the forecast."""
        case, job, seed = self.case, self.job, self.settings.seed
        hours = clearing_hours(case, job.day)
        before = None
        if self.stated.complete:
            before = _first_forecast(case, today) * case.resources.kind.map(INJECTION_SIGN)
        return drawn_weather(case, hours, self.settings.study.scenarios, seed, rank, before)

    def _outlook(self, hours: pd.DatetimeIndex, product: str) -> Outlook:
        with self.timed("data"):
            if PRODUCTS[product].knows_actuals:
                return known_outlook(self.case, hours)
            settings, joint = self.settings, self.settings.market.net_load == "joint"
            return make_outlook(self.case, hours, settings.study.scenarios, settings.seed, joint)

    def _settle(self, tables: Tables) -> Tables:
        with self.timed("settle"):
            return settle(self.case, self.settings.market, self.job.product, tables)


def _first_forecast(case: Case, day_ahead: Tables) -> pd.Series:
    """Each resource's injection in the first hour."""
    first = day_ahead["da_forecast"].drop_duplicates("participant")
    return first.set_index("participant").mw[case.resources.index]


def _net_load_forecast(outlook: Outlook) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "time": outlook.hours.repeat(len(PERCENTILES)),
            "percentile": np.tile(PERCENTILES, len(outlook.hours)),
            "mw": outlook.net_load(PERCENTILES.tolist()).T.ravel(),
        }
    )


def _with_product(table: pd.DataFrame, product: str) -> pd.DataFrame:
    return table.assign(product=product)[["product", *table.columns]]
