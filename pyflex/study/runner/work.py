"""What a job computes. The output depends on the arguments alone, wherever it is run."""

import time
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from pyflex.case.model import Case
from pyflex.engine import load_engine
from pyflex.markets.outages import as_known_to
from pyflex.markets.results import DayAheadResult
from pyflex.markets.state import State
from pyflex.products import Product, product_of
from pyflex.results.encoding import decode, encode, encode_declared
from pyflex.results.schema import REPLAY, SCREENED
from pyflex.results.store import Inputs, Output
from pyflex.settings import Settings
from pyflex.settlement.custom_files import class_of
from pyflex.study.planning.jobs import Job
from pyflex.study.stages import STAGES
from pyflex.study.stages.stage import Day
from pyflex.study.totals.day_totals import day_totals


def perform(case: Case, settings: Settings, job: Job, inputs: Inputs) -> Output:
    """Run the job's stages, and encode what is to be stored."""
    seconds: dict[str, float] = defaultdict(float)
    began = time.perf_counter()
    day = _opened(case, settings, job, inputs)
    seconds["data"] = time.perf_counter() - began

    tables: dict[str, pd.DataFrame] = {}
    totals: dict[str, float] = {}
    for stage in STAGES[job.step]:
        if not stage.applies(day):
            continue
        began = time.perf_counter()
        result = stage.run(day)
        seconds[stage.timed_as] += time.perf_counter() - began - sum(result.seconds.values())
        for name, part in result.seconds.items():
            seconds[name] += part
        day = result.day
        tables |= result.tables
        totals |= result.totals

    began = time.perf_counter()
    followed = dict(day.cleared.tables) if day.real_time else None
    totals |= day_totals(case, day.product, tables, followed)
    encoded = dict(_stored(job, name, table) for name, table in tables.items())
    end_state = encode(day.end.to_frame())
    seconds["write"] = time.perf_counter() - began
    return Output(encoded, end_state, totals, dict(seconds))


def _opened(case: Case, settings: Settings, job: Job, inputs: Inputs) -> Day:
    """The job's day, with the results of the jobs that it follows."""
    solver = settings.solver if job.gap is None else replace(settings.solver, gap=job.gap)
    state = State.unknown(case)
    if inputs.state is not None:
        state = State.from_frame(case, decode(inputs.state))
    product = _product(settings, job)
    case = as_known_to(case, product)
    day = Day(case, settings, job, product, solver, load_engine(settings.engine), state, state)
    if inputs.settlement is not None:
        day = replace(day, settlement=class_of(settings, job.product, inputs.settlement))
    today, tomorrow, *_ = [*(_clearing(case, each) for each in inputs.clearings), None, None]
    return replace(day, day_ahead=today, tomorrow=tomorrow)


def _product(settings: Settings, job: Job) -> Product:
    """A warm-up buys no flexibility, unless its block asks for each product's own."""
    product = product_of(settings, job.product)
    if job.step == "start" and not job.block.own_warm_up:
        return Product(product.key, product.market, knows_actuals=product.knows_actuals)
    return product


def _clearing(case: Case, stored: Mapping[str, bytes]) -> DayAheadResult:
    tables = {
        name.removeprefix(SCREENED): decode(content).drop(columns="product")
        for name, content in stored.items()
    }
    return DayAheadResult(case, tables)


def _stored(job: Job, name: str, table: pd.DataFrame) -> tuple[str, bytes]:
    table = table.assign(product=job.product)
    if job.draw:
        name = REPLAY + name
        table = table.assign(draw=job.draw)
    elif job.step == "screen":
        name = SCREENED + name
    return name, encode_declared(name, table)
