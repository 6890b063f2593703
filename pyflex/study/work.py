"""What a job computes. The output depends on the arguments alone, wherever it is run."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

import numpy as np
import pandas as pd

from pyflex.case.model import Case
from pyflex.engine import load_engine
from pyflex.forecast.outlook import Outlook, make_outlook
from pyflex.markets.day_ahead import clear_day, warm_up
from pyflex.markets.real_time import operate_day
from pyflex.markets.state import State, given_state
from pyflex.results.store import Inputs, Output, decode, encode
from pyflex.settings import Settings
from pyflex.settlement import settle
from pyflex.study.figures import day_figures
from pyflex.study.jobs import Job
from pyflex.study.plan import clearing_hours, warm_up_day

Tables = dict[str, pd.DataFrame]
PERCENTILES = np.arange(1, 100)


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
        figures = day_figures(case, settings, job.product, tables)
        encoded = {name: encode(_with_product(t, job.product)) for name, t in tables.items()}
        end_state = encode(state.to_frame())
    return Output(encoded, end_state, figures, dict(work.seconds))


class _Work:
    def __init__(self, case: Case, settings: Settings, job: Job) -> None:
        self.case, self.settings, self.job = case, settings, job
        self.seconds = cast(dict[str, float], Counter())
        self.rules = (case, settings.market, settings.solver, load_engine(settings.engine))

    @contextmanager
    def timed(self, stage: str) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self.seconds[stage] += time.perf_counter() - began

    def initial_state(self) -> State:
        """The case's own state where it holds. A plain clearing leaves the rest unknown."""
        state = given_state(self.case) if self.job.block.own_state else State.unknown(self.case)
        needed = self.settings.task == "study" or self.settings.study.out_of_sample.enabled
        if state.complete or not needed:
            return state
        outlook = self._outlook(day := warm_up_day(self.case, self.job.day))
        with self.timed("warm_up"):
            if day == self.job.day:
                return warm_up(*self.rules, outlook, state)
            # What the case gives holds at the end of the day before, not at its start.
            end = warm_up(*self.rules, outlook, State.unknown(self.case), self.job.day)
            return state.filled_from(end, self.case.units.pmin_mw.to_numpy(float))

    def day_ahead(self, state: State) -> tuple[Tables, State]:
        outlook = self._outlook(self.job.day)
        stage = clear_day(*self.rules, self.job.product, outlook, state)
        self.seconds.update(stage.seconds)
        tables = dict(stage.tables)
        with self.timed("data"):
            tables["net_load_forecast"] = _net_load_forecast(outlook)
            initial = state.to_frame()
            initial.insert(0, "time", outlook.hours[0])
            tables["initial_state"] = initial if self.job.index == 0 else initial.iloc[:0]
        if self.settings.task != "study":
            tables |= self._settle(stage.tables)
        if (rules := self.settings.study.out_of_sample).enabled:
            from pyflex.study.out_of_sample import evaluate_day

            with self.timed("out_of_sample"):
                seed = self.settings.seed
                tables |= evaluate_day(self.case, rules, stage.tables, outlook, state, seed)
        return tables, stage.state

    def real_time(self, state: State, inputs: Inputs) -> tuple[Tables, State]:
        with self.timed("data"):
            today, *later = (
                {name: decode(content).drop(columns="product") for name, content in day.items()}
                for day in inputs.clearings
            )
        stage = operate_day(*self.rules, today, later[0] if later else None, state)
        self.seconds.update(stage.seconds)
        return stage.tables | self._settle(today | stage.tables), stage.state

    def _outlook(self, day: pd.Timestamp) -> Outlook:
        with self.timed("data"):
            hours = clearing_hours(self.case, day)
            return make_outlook(self.case, hours, self.settings.study.scenarios, self.settings.seed)

    def _settle(self, tables: Tables) -> Tables:
        with self.timed("settle"):
            return settle(self.case, self.settings.market, self.job.product, tables)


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
