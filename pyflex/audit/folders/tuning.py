"""tune.json against the results folders of its candidates."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pyflex.audit.findings import USD, Checks
from pyflex.results.formats import read_record
from pyflex.results.reader import Results

FILE = "tune.json"
NUMBER = r"(?<=[=,\[])\d+\.?\d*(?:e[-+]?\d+)?"
FIGURES = ("cost_usd", "da_cost_usd", "rt_cost_usd", "da_penalty_usd", "gap_usd", "volume_mwh")


def check_tuning(check: Checks, folder: Path) -> None:
    """Each trial's figures, the choice among them, and the gain on days that did not choose."""
    record = read_record(folder / FILE)
    if set(record["days"]["choose"]) & set(record["days"]["report"]):
        check.report(FILE, "the gain is reported on a day that also made the choice")
    stored = {path.relative_to(folder).as_posix(): path for path in folder.glob("candidates/*")}
    daily = {}
    levers: dict[int, Any] = {}
    for trial in record["trials"]:
        scoped = check.within(trial["folder"])
        results = Results(stored[trial["folder"]])
        daily[trial["sample"], trial["candidate"]] = days = _daily_figures(results)
        _check_trial(scoped, trial, results, days, record["days"][trial["sample"]])
        settings = getattr(results.settings.market, results.products[0])
        if levers.setdefault(trial["candidate"], settings) != settings:
            scoped.report(FILE, "this candidate was reported with other settings than chose it")

    costs = {
        n: _mean(days, "cost_usd") for (sample, n), days in daily.items() if sample == "choose"
    }
    chosen = record["chosen"]
    check.equal(FILE, "the chosen one's cost", costs[chosen], min(costs.values()), tolerance=USD)
    rules = levers[chosen]
    printed = [float(number) for number in re.findall(NUMBER, record["overrides"])]
    wanted = [*rules.percentiles, rules.volume_penalty]
    if len(printed) != len(wanted) or not np.allclose(printed, wanted, rtol=1e-12, atol=0):
        check.report(FILE, "overrides do not give the chosen one's percentiles and M")
    for sample in ("choose", "report"):
        _check_gain(check, sample, record["gain"][sample], daily[sample, 0], daily[sample, chosen])


def _daily_figures(results: Results) -> pd.DataFrame:
    rows = []
    for day in results.days.day:
        solves, awards, scenarios = (
            results.table(name, day=day) for name in ("da_solves", "flex_awards", "oos_costs")
        )
        rows.append(
            {
                "cost_usd": solves.cost_usd.sum() + scenarios.total_usd.mean(),
                "da_cost_usd": solves.cost_usd.sum(),
                "rt_cost_usd": scenarios.total_usd.mean(),
                "da_penalty_usd": solves.penalty_usd.sum(),
                "gap_usd": max((solves.objective_usd - solves.bound_usd).sum(), 0),
                "volume_mwh": awards.mw[awards.side == "buy"].sum(),
            }
        )
    return pd.DataFrame(rows).join(results.days)


def _mean(days: pd.DataFrame, column: str) -> float:
    return float(np.average(days[column], weights=days.weight))


def _check_trial(
    check: Checks, trial: dict[str, Any], results: Results, days: pd.DataFrame, listed: list[str]
) -> None:
    rules = getattr(results.settings.market, results.products[0])
    if (tuple(trial["percentiles"]), trial["volume_penalty"]) != (
        rules.percentiles,
        rules.volume_penalty,
    ):
        check.report(f"{FILE} settings.yaml", "the trial's percentiles or M are not those it ran")
    if set(pd.to_datetime(listed)) != set(days.day):
        check.report(f"{FILE} study/days", "the trial's days are not those listed")
    for name in FIGURES:
        value = np.inf if trial[name] is None else trial[name]
        check.equal(FILE, name, value, _mean(days, name), tolerance=USD)


def _check_gain(
    check: Checks, sample: str, gain: dict[str, Any], start: pd.DataFrame, chosen: pd.DataFrame
) -> None:
    saved = start.assign(usd=start.cost_usd - chosen.cost_usd)
    usd = _mean(saved, "usd")
    moved = start is not chosen
    expected = {
        "usd": usd,
        "low_usd": usd - _mean(start, "gap_usd") if moved else 0.0,
        "high_usd": usd + _mean(chosen, "gap_usd") if moved else 0.0,
        "by_week_usd": saved.groupby("block").usd.mean(),
    }
    for name, value in expected.items():
        if gain[name] is not None or np.isfinite(value).all():
            check.equal(FILE, f"gain.{sample}.{name}", gain[name], value, tolerance=USD)
