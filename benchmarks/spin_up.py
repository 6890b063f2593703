"""How near a first hour of real time comes to that of a run which began the day before.

    python -m benchmarks.spin_up runs/spin-up-builtin
    python -m benchmarks.spin_up runs/spin-up-rts --system rts_gmlc --path RTS-GMLC

All starts follow the same day-ahead schedules, so they differ only in real time's first state.
Each date's clearings and results are kept in the folder, and the same command goes on from them.
"""

import argparse
import pickle
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd

import pyflex
from pyflex.case.model import Case
from pyflex.engine import Engine, load_engine
from pyflex.forecast.outlook import make_outlook
from pyflex.markets.day_ahead import clear_day
from pyflex.markets.frames import MarketDay
from pyflex.markets.outages import HOUR, QUARTER, after_trips
from pyflex.markets.real_time import Operator, operate_day
from pyflex.markets.real_time_tables import Log
from pyflex.markets.results import DayAheadResult
from pyflex.markets.spin_up import spin_up
from pyflex.markets.state import State
from pyflex.markets.windows import PER_HOUR
from pyflex.products import Product, product_of
from pyflex.results.atomic import write_atomic
from pyflex.settings import Settings, Solver
from pyflex.study.planning.plan import DAY, clearing_hours, whole_days

PRODUCTS = ("ir", "fo", "none")  # the dates take them in turn
SOLVER = Solver(gap=0.02, time_limit_s=4)
SCENARIOS = 100
REFERENCE = "began earlier"
SPIKE = 1000.0  # $/MWh

Kept = TypeVar("Kept")
Rules = tuple[Case, Product, Solver, Engine]
Tables = dict[str, pd.DataFrame]


def kept(file: Path, make: Callable[[], Kept]) -> Kept:
    if not file.exists():
        write_atomic(file, pickle.dumps(make()))
    return pickle.loads(file.read_bytes())


def clearings(rules: Rules, day: pd.Timestamp) -> tuple[MarketDay, MarketDay]:
    """The day before, from a free state, and then the day."""
    case = rules[0]
    state = State.unknown(case)
    stages = []
    for each in (day - DAY, day):
        outlook = make_outlook(case, clearing_hours(case, each), SCENARIOS, seed=0)
        stages.append(clear_day(*rules, outlook, state, choices=False))
        state = stages[-1].state
    return stages[0], stages[1]


def run_up_to(rules: Rules, eve: Tables, today: DayAheadResult, hours: int) -> State:
    """The state after the last `hours` of real time on the day before, from a cold start."""
    case = rules[0]
    begin = today.times[0] - hours * HOUR
    schedule = eve["da_schedule"].query("time < @begin").pivot(index="participant", columns="time")
    stored = eve["da_storage"].query("time < @begin").groupby("participant").stored_mwh.last()
    state = State.unknown(case).after(
        schedule["on"].loc[case.units.index].to_numpy(bool),
        1.0,
        mw=schedule["mw"].loc[case.units.index].to_numpy(float)[:, -1],
        stored_mwh=stored[case.storage.index].to_numpy(float),
    )
    rest = {name: rows[rows.time >= begin] for name, rows in eve.items()}
    return operate_day(*rules, DayAheadResult(case, rest), today, state).state


def first_hour(rules: Rules, today: DayAheadResult, state: State) -> dict[str, float]:
    operator = Operator(*rules, [today], state)
    plan = operator.plan
    state = after_trips(rules[0], state, plan.times[0])
    log = Log(plan, operator.grid, state, operator.deployment.requirements)
    operator.run(state, log, PER_HOUR)
    tables = {n: rows[rows.time < plan.times[PER_HOUR]] for n, rows in log.tables(SOLVER).items()}
    prices = tables["rt_prices"].query("service == 'energy'").groupby("stage").price
    return {
        "rtc_price": prices.mean()["rtc"],
        "rtd_price": prices.mean()["rtd"],
        "top_price": prices.max().max(),
        "penalty_usd": tables["rt_shortfalls"].usd.sum(),
        "startup_usd": tables["rt_costs"].startup_usd.sum(),
        "fast_units_on": state.on[plan.fleet.fast].sum(),
    }


def measure(rules: Rules, out: Path, day: pd.Timestamp, hours: int) -> pd.DataFrame:
    """A row for each way to start the day."""
    case = rules[0]
    product = rules[1].key
    assert case.actuals is not None
    name = f"{day:%Y-%m-%d}-{product}"
    eve, cleared = kept(out / f"{name}.cleared", partial(clearings, rules, day))
    today = DayAheadResult(case, cleared.tables)
    earlier = partial(run_up_to, rules, eve.tables, today, hours)
    spun = partial(spin_up, *rules, today, eve.state, State.unknown(case))
    starts: dict[str, Callable[[], State]] = {
        REFERENCE: partial(kept, out / f"{name}-{hours}h.state", earlier),
        "cold": eve.state.without_awards,
        "spun up": partial(spun, case.actuals.loc[day - HOUR : day - QUARTER]),
        "spun up, no earlier data": spun,
    }
    rows = []
    for start, make in starts.items():
        began = time.process_time()
        state = make()
        labels = {"day": day, "product": product, "start": start}
        rows.append(
            labels | {"cpu_s": time.process_time() - began} | first_hour(rules, today, state)
        )
    return pd.DataFrame(rows)


def summary(rows: pd.DataFrame) -> str:
    lines = [f"{rows.day.nunique()} dates"]
    for column in ("rtc_price", "rtd_price", "startup_usd"):
        by_start = rows.pivot(index="day", columns="start", values=column)
        apart = by_start.drop(columns=REFERENCE).sub(by_start[REFERENCE], axis="index")
        table = apart.abs().quantile([0.5, 0.75, 0.9, 1.0]).T.assign(signed_mean=apart.mean())
        lines += [f"\n{column}: quantiles of its distance from '{REFERENCE}'", str(table.round(2))]
    totals = rows.assign(spikes=rows.top_price >= SPIKE).groupby("start")
    lines += [
        "\nSums over the dates",
        str(totals[["spikes", "penalty_usd", "cpu_s"]].sum().round()),
    ]
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="a folder of its own for each system")
    parser.add_argument("--system", default="ercot_like")
    parser.add_argument("--path", help="where the system's files are")
    parser.add_argument("--scale", type=float, help="of the built-in system")
    parser.add_argument("--dates", type=int, default=20)
    parser.add_argument("--day", action="append", help="in place of the seeded dates; repeatable")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--hours",
        type=int,
        default=23,
        choices=range(1, 24),
        help="of real time that the earlier run has behind it at midnight",
    )
    asked = parser.parse_args()
    options = {} if asked.scale is None else {"scale": asked.scale}
    case = pyflex.load_case(asked.system, asked.path, **options)
    days = whole_days(case)
    days = days[(days - DAY).isin(days)]
    chosen = days[np.random.default_rng(asked.seed).permutation(len(days))[: asked.dates]]
    if asked.day:
        chosen = pd.DatetimeIndex(asked.day)
    found = []
    for number, day in enumerate(chosen):
        product = PRODUCTS[number % len(PRODUCTS)]
        file = asked.out / f"{day:%Y-%m-%d}-{product}-{asked.hours}h.rows"
        rules = (case, product_of(Settings(), product), SOLVER, load_engine("highs"))
        found.append(kept(file, partial(measure, rules, asked.out, day, asked.hours)))
        shown = found[-1].to_string(index=False, header=number == 0, float_format="{:.2f}".format)
        print(shown, flush=True)
    print(summary(pd.concat(found)))


if __name__ == "__main__":
    main()
