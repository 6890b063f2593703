"""One stage of one day, through the functions that a study calls.

The case is the one in the folder of the job `written`, or else the one that the settings
`system` describe.
"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.work import Bench
from pyflex import load_case
from pyflex.case.model import Case
from pyflex.engine import load_engine
from pyflex.forecast.outlook import Outlook, make_outlook
from pyflex.markets.day_ahead import clear_day, warm_up
from pyflex.markets.frames import MarketDay
from pyflex.markets.real_time import operate_day
from pyflex.markets.reliability import commit_for_reliability
from pyflex.markets.results import DayAheadResult, RealTimeResult
from pyflex.markets.state import State, given_state
from pyflex.products import Product, product_of
from pyflex.settings import Settings, Solver
from pyflex.settlement import settle
from pyflex.study.planning.plan import clearing_hours
from pyflex.surrogate.expectations import expectations

Found = dict[str, Any]
NO_LIMIT_S = 1e7  # a rival is stopped from outside


def start(bench: Bench, day: str, market: Found | None = None, **system: Any) -> Found:
    """The state before `day`, from which every job on that day starts."""
    with bench.stage("data"):
        case = load_case(**system)
        outlook = _outlook(case, pd.Timestamp(day))
    engine, rules = load_engine("highs"), _product("none", market)
    with bench.measured():
        state = warm_up(case, rules, _solver(bench), engine, outlook, State.unknown(case))
    _write(bench, {"state": state.to_frame()})
    return {}


def day_ahead(
    bench: Bench,
    day: str,
    product: str,
    gap: float,
    strategy: str,
    engine: str,
    start: str | None = None,
    written: str | None = None,
    market: Found | None = None,
    **system: Any,
) -> Found:
    ready = load_engine(engine)
    with bench.stage("data"):
        case = _case(written, system)
        outlook = _outlook(case, pd.Timestamp(day))
        state = State.from_frame(case, _read(start)["state"]) if start else given_state(case)
    solver = _solver(bench, gap=gap, strategy=strategy)
    with bench.measured():
        stage = clear_day(case, _product(product, market), solver, ready, outlook, state)
    return _cleared(bench, stage)


def from_file(bench: Bench, system: str, path: str, gap: float) -> Found:
    """From the file to a priced schedule, as a peer is timed too."""
    engine, solver = load_engine("highs"), _solver(bench, gap=gap)
    with bench.measured():
        with bench.stage("data"):
            case = load_case(system, path)
            outlook = _outlook(case, case.forecast.hours[0])
        stage = clear_day(case, _product("none"), solver, engine, outlook, given_state(case))
    return _cleared(bench, stage) | {"asked_gap": gap}


def real_time(
    bench: Bench,
    start: str,
    cleared: str,
    product: str,
    engine: str,
    **system: Any,
) -> Found:
    ready = load_engine(engine)
    with bench.stage("data"):
        case = load_case(**system)
        today = DayAheadResult(case, _read(cleared))
        state = State.from_frame(case, _read(start)["state"]).without_awards()
    with bench.measured():
        stage = operate_day(case, _product(product), _solver(bench), ready, today, None, state)
    bench.stages |= stage.seconds
    with bench.stage("settle"):
        operated = RealTimeResult(case, stage.tables, "rtc")
        settled = settle(_product(product), today, operated)
    _write(bench, stage.tables | settled)
    costs = stage.tables["rt_costs"][["energy_usd", "no_load_usd", "startup_usd"]]
    return {"cost_usd": float(costs.sum().sum()), **_gaps(stage.tables["rt_solves"])}


def whole_day(
    bench: Bench, start: str, day: str, product: str, sequence: str, traders: bool, **system: Any
) -> Found:
    """Every market of one day. The traders may each bid a fortieth of the fleet's capacity."""
    engine = load_engine("highs")
    with bench.stage("data"):
        case = load_case(**system)
        if traders:
            size = case.units.pmax_mw.sum() / 40
            desks = {"trader": ["a", "b"], "max_mw": size, "margin_usd_per_mwh": [1.0, 3.0]}
            case = replace(case, traders=pd.DataFrame(desks).set_index("trader"))
        outlook = _outlook(case, pd.Timestamp(day))
        state = State.from_frame(case, _read(start)["state"])
    rules = (case, _product(product, {"sequence": sequence}), _solver(bench), engine)
    with bench.measured():
        with bench.stage("expectations"):
            expected = expectations(*rules, outlook, state)
        with bench.stage("day_ahead"):
            market = clear_day(*rules, outlook, state, expected=expected)
        with bench.stage("reliability"):
            cleared = DayAheadResult(case, market.tables)
            ruc = commit_for_reliability(*rules, outlook, state, cleared, market.state)
        with bench.stage("real_time"):
            today = DayAheadResult(case, market.tables | ruc.tables)
            operated = operate_day(*rules, today, None, state.without_awards())
    return _gaps(pd.concat([market.tables["da_solves"], operated.tables["rt_solves"]]))


def _product(name: str, market: Found | None = None) -> Product:
    return product_of(Settings.from_dict({"market": market or {}}), name)


def _case(written: str | None, system: dict[str, Any]) -> Case:
    return load_case("folder", f"{written}/case") if written else load_case(**system)


def _solver(bench: Bench, **settings: Any) -> Solver:
    return Solver(time_limit_s=bench.time_limit_s or NO_LIMIT_S, **settings)


def _outlook(case: Case, day: pd.Timestamp) -> Outlook:
    defaults = Settings()
    return make_outlook(case, clearing_hours(case, day), defaults.study.scenarios, defaults.seed)


def _cleared(bench: Bench, stage: MarketDay) -> Found:
    bench.stages |= stage.seconds
    _write(bench, stage.tables)
    solves = stage.tables["da_solves"]
    totals = {
        name: float(solves[name].sum()) for name in ("cost_usd", "objective_usd", "bound_usd")
    }
    return totals | _gaps(solves) | {"limits_enforced": len(stage.tables.get("da_flows", ()))}


def _gaps(solves: pd.DataFrame) -> Found:
    return {"gap": float(solves.gap.max()), "gap_met": bool(solves.gap_met.all())}


def _write(bench: Bench, tables: Mapping[str, pd.DataFrame]) -> None:
    with bench.stage("write"):
        for name, table in tables.items():
            table.to_parquet(bench.folder / f"{name}.parquet")


def _read(folder: str) -> dict[str, pd.DataFrame]:
    return {path.stem: pd.read_parquet(path) for path in Path(folder).glob("*.parquet")}
