"""Totals against hand calculations, and what a user must be warned of."""

import json
import math
from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import pytest

import pyflex
from pyflex.case.build import make_case
from pyflex.cli.main import main
from pyflex.engine import search
from pyflex.study.planning.jobs import Job
from pyflex.study.planning.plan import Block, Plan
from pyflex.study.totals.solve_warnings import find_warnings, open_prices
from pyflex.study.totals.summary import summarise
from tests.study import small

HOURS = pd.date_range("2021-03-01", periods=24, freq="h", name="time")


def flat_case(actual_mw):
    """80 MW at $10 and 40 MW at $30, for a load that is forecast at 100 MW."""
    return make_case(
        units=pd.DataFrame({"unit": ["a", "b"], "pmax_mw": [80, 40], "cost_usd_per_mwh": [10, 30]}),
        resources=pd.DataFrame({"resource": ["town"], "kind": ["load"]}),
        forecast=pd.DataFrame({"town": 100.0}, HOURS),
        actuals=pd.DataFrame({"town": actual_mw}, HOURS),
    )


def test_a_flat_day_by_hand(tmp_path):
    settings = pyflex.Settings(products=["none"], executor={"name": "inline"}, out=tmp_path)
    with pytest.warns(RuntimeWarning, match="unserved"):
        summary = pyflex.run(flat_case(125.0), settings, report=False).summary
    totals = summary["products"]["none"]
    day_ahead, real_time, unserved = 24 * (80 * 10 + 20 * 30), 24 * 20 * 30, 24 * 5
    expected = {
        "days": 1,
        "da_cost_usd": day_ahead,
        "rt_cost_usd": real_time,
        "rt_lost_load_mwh": unserved,
        "rt_penalty_usd": unserved * 9000,
        "system_cost_usd": day_ahead + real_time + unserved * 9000,
        "operator_balance_usd": 0,
        "da_price_mean": 30,
        "rt_price_mean": 9000,
    }
    assert {key: totals[key] for key in expected} == pytest.approx(expected)
    assert totals["annual"]["da_cost_usd"] == pytest.approx(365 * day_ahead)
    assert summary["warnings"] == ["none: 120.0 MWh of load is unserved in the real-time market."]


def test_sellers_buyers_and_the_operator_balance(small_run):
    totals = pyflex.Results(small_run).summary["products"]
    for product in totals.values():
        keys = [f"{side}_{stage}_usd" for side in ("sellers", "buyers") for stage in ("da", "rt")]
        paid = sum(product[key] for key in keys)
        assert paid == pytest.approx(-product["operator_balance_usd"], abs=1e-4)
    assert totals["fo"]["sellers_da_usd"] == pytest.approx(-totals["fo"]["buyers_da_usd"])
    assert totals["fo"]["sellers_da_usd"] != 0
    assert totals["ir"]["buyers_da_usd"] == totals["ir"]["sellers_rt_usd"] == 0


def summary_of(*days):
    """The summary of clearings given as (product, weight, cost, bound)."""
    records, blocks = [], {}
    for product, weight, cost, bound in days:
        totals = dict.fromkeys(("da_cost_usd", "da_objective_usd"), cost) | {
            **{"hours": 24, "uncertain_hours": 24, "da_price_sum": 0, "da_gaps_missed": 0},
            **{"da_bound_usd": bound, "da_gap_max": 1 - bound / cost, "da_ties_left": 0},
        }
        day = HOURS[0] + pd.Timedelta(days=sum(job.product == product for job, _ in records))
        job = Job("da", blocks.setdefault(day, Block((day,), weight)), product=product)
        records.append((job, {"totals": totals, "seconds": {}}))
    settings = pyflex.Settings(task="clear", products=list(dict.fromkeys(day[0] for day in days)))
    return summarise(flat_case(100.0), settings, Plan(tuple(blocks.values())), records)


def test_a_year_weights_each_week_by_its_cluster():
    totals = summary_of(("fo", 3, 100, 100), ("fo", 1, 500, 500))["products"]["fo"]
    assert totals["da_cost_usd"] == 600
    assert totals["annual"]["da_cost_usd"] == pytest.approx(365 * 200)


def test_unequal_gaps_are_pointed_out():
    assert not summary_of(("ir", 1, 1000, 997), ("fo", 1, 1000, 996))["warnings"]
    (warning,) = summary_of(("ir", 1, 1000, 999.5), ("fo", 1, 1000, 996))["warnings"]
    assert "fo was solved more loosely than ir" in warning and "0.400% and 0.050%" in warning


def test_a_bound_that_was_never_proven_is_null():
    summary = summary_of(("fo", 1, 100, -math.inf), ("fo", 1, 100, 100))
    totals = json.loads(json.dumps(summary, allow_nan=False))["products"]["fo"]
    assert totals["da_bound_usd"] is None and totals["da_gap_max"] is None


def test_a_study_that_tightens_gaps_does_not_name_the_settings_gap():
    settings = pyflex.Settings(study={"budget_min": 5}, solver={"gap": 0.01})
    totals = {"da_gap": 0.005, "da_gaps_missed": 2, "da_gap_max": 0.009}
    (warning,) = find_warnings({"none": totals}, settings)
    assert "the gap that the study asked of each, the worst at 0.900%" in warning


def test_a_solve_above_the_asked_gap_says_so(small_case, tmp_path, monkeypatch, capsys):
    solve = search.solve

    def stopped_early(*arguments, **options):
        cleared = solve(*arguments, **options)
        return replace(cleared, bound_usd=cleared.bound_usd - 10_000)

    monkeypatch.setattr(search, "solve", stopped_early)
    assert main([*small.overrides(small_case, tmp_path), "task=clear", "executor=inline"]) == 0
    warning = "fo: 2 day-ahead solve(s) stopped above the asked gap of 0.500%"
    assert warning in capsys.readouterr().err
    assert warning in (tmp_path / "report.html").read_text(encoding="utf-8")
    results = pyflex.Results(tmp_path)
    assert any(warning in text for text in results.summary["warnings"])
    assert not results.table("da_solves").gap_met.any()


def test_days_whose_prices_the_gap_leaves_open_are_named():
    def day(number, low, high):
        job = SimpleNamespace(product="ir", day=pd.Timestamp(2021, 3, number))
        return job, {"totals": {"da_price_low": low, "da_price_high": high}}

    assert not list(open_prices([day(1, 30, 33), day(2, 0, 0.9)]))
    (said,) = open_prices([day(1, 30, 34), day(2, 33, 63), day(3, 20, 20)])
    assert "on 2 day(s)" in said and "from $33.00 to $63.00/MWh on 2021-03-02" in said
