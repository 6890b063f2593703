"""A week of the backcast, cleared as `task=clear` clears it, and the scores of all weeks."""

from pathlib import Path
from typing import Any

import pandas as pd

import pyflex
from benchmarks.backcast import FUELS
from benchmarks.backcast.figures import draw
from benchmarks.backcast.record import read_record
from benchmarks.backcast.scores import price_scores, scores
from benchmarks.work import Bench
from pyflex.case.model import LOST_LOAD
from pyflex.settings import Executor, Solver, Study

HOURS = "hours.parquet"


def week(bench: Bench, data: str, monday: str, scale: float, gap: float) -> dict[str, Any]:
    """The real load, wind and solar stand as a perfect forecast. The week begins in any state."""
    with bench.stage("data"):
        real = read_record(Path(data)).loc[pd.Timestamp(monday) :].iloc[:168]
        tables = pyflex.load_case(scale=scale).tables
        del tables["scenarios"], tables["actuals"]
        tables["forecast"] = scale * real[["load", "wind", "solar"]].rename_axis("time")
        tables["fuel_prices"] = real.gas_price.to_frame("gas").rename_axis("time")
        case = pyflex.make_case(**tables)
    settings = pyflex.Settings(
        task="clear",
        products=("none",),
        study=Study(days=7),
        solver=Solver(gap=gap, time_limit_s=bench.time_limit_s or Solver().time_limit_s),
        executor=Executor(name="inline"),
        out=str(bench.folder / "run"),
    )
    with bench.measured():
        results = pyflex.run(case, settings, report=False)
    schedule, prices = results.table("da_schedule"), results.table("da_prices")
    fuel_of = case.units.fuel.where(case.units.fuel == "gas", case.units.technology)
    names = schedule.participant.astype(str)
    fuel = names.map(fuel_of).fillna(names)
    mw = schedule.groupby(["time", fuel]).mw.sum().unstack() / scale
    hours = mw.reindex(columns=[*FUELS, LOST_LOAD]).fillna(0.0)
    hours["price"] = prices[prices.service == "energy"].set_index("time").price
    hours.to_parquet(bench.folder / HOURS)
    totals = results.summary["products"]["none"]
    return {
        "cost_usd": totals["da_cost_usd"],
        "gap": totals["da_gap_max"],
        "gap_met": not totals["da_gaps_missed"],
    }


def score(bench: Bench, data: str, **weeks: str) -> dict[str, Any]:
    with bench.measured():
        record = read_record(Path(data))
        model = pd.concat(pd.read_parquet(Path(folder, HOURS)) for folder in weeks.values())
        model = model.sort_index()
        draw(model, record.loc[model.index], bench.folder)
    zones = {zone: price_scores(model.price, record[zone]) for zone in record.filter(like="LZ_")}
    return scores(model, record) | {"zones": zones}
