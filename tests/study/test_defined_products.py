"""Products under `define`, side by side through every kind of study."""

import json
from dataclasses import replace
from functools import partial
from itertools import combinations

import pandas as pd
import pytest
from pytest import approx

import pyflex
from pyflex.results.claim import Claim
from pyflex.results.folder import default_folder
from pyflex.settings import changed
from pyflex.study.planning.jobs import list_jobs
from pyflex.study.planning.pairs import headline_pairs, pairs_of
from pyflex.study.planning.plan import Block, Plan
from tests.properties.simulation import ENGINE
from tests.study import small

run = partial(small.run, engine=ENGINE)
RAMP = {"reserves": [{"name": "ramp_up", "direction": "up", "mw": [20], "prices": [55]}]}
ONE_DAY = {"scenarios": 50, "days": 1}


def test_every_two_products_are_a_pair_and_those_that_trade_lead():
    define = {"ramp": RAMP, "oracle": {"like": "perfect"}, "lean": {"like": "ir"}}
    settings = pyflex.Settings(products=["oracle", "none", "lean", "ramp", "ir"], define=define)
    assert headline_pairs(settings) == [("ir", "ramp"), ("ir", "lean"), ("ramp", "lean")]
    assert len(pairs_of(settings)) == 10 and ("none", "oracle") in pairs_of(settings)


def test_a_product_shares_the_warm_up_unless_its_market_could_change_that():
    define = {
        "lean": {"like": "ir", "market": {"ir": {"ties": "cheapest"}}},
        "all": {"like": "none", "market": {"storage": {"refill_daily": False}}},
        "heir": {"like": "all"},
        "oracle": {"like": "perfect"},
    }
    settings = pyflex.Settings(products=["none", *define], define=define)
    jobs = list(list_jobs(settings, Plan((Block((pd.Timestamp("2021-03-01"),), draws=1),))))
    starts = {job.product: job.previous.product for job in jobs if job.step == "da"}
    assert starts == {"none": "none", "lean": "none"} | {key: key for key in list(define)[1:]}
    assert len({job.name for job in jobs}) == len(jobs)
    assert all(set(job.needs) <= set(jobs) for job in jobs)
    assert {job.product for job in jobs if job.draw} == {"none", "lean", "all", "heir"}


def claim(**define):
    return Claim(pyflex.Settings(products=["lean", "ramp"], define=define), "input", [])


def test_only_the_definitions_in_use_decide_a_runs_folder():
    stored = claim(lean={"like": "ir"}, ramp=RAMP, spare={"like": "fo"})
    for asked in (
        claim(lean={"like": "ir"}, ramp=RAMP),
        claim(lean={"like": "ir"}, ramp=RAMP, spare={"like": "none"}),
    ):
        assert stored.conflict(asked) is None
        assert default_folder("case", asked) == default_folder("case", stored)


@pytest.mark.parametrize(
    ("other", "named"),
    [
        ({"lean": {"like": "fo"}, "ramp": RAMP}, "define.lean.like was"),
        ({"lean": {"like": "ir", "market": {"make_whole": True}}, "ramp": RAMP}, "make_whole was"),
        ({"lean": {"like": "base"}, "ramp": RAMP, "base": {"like": "ir"}}, "define was"),
        ({"ramp": RAMP, "lean": {"like": "ir"}}, "define was"),
    ],
)
def test_another_definition_is_another_run(other, named):
    one = claim(lean={"like": "ir"}, ramp=RAMP)
    assert named in one.conflict(claim(**other))
    assert named in claim(**other).conflict(one)
    assert default_folder("case", one) != default_folder("case", claim(**other))


def test_a_definition_matches_its_curves_to_fo_whatever_the_runs_own_are():
    define = {"twin": {"like": "ir", "market": {"ir": {"matched": True}}}}
    settings = changed(pyflex.Settings(define=define), {"market.ir.up_prices": [4, 3, 2, 1]})
    assert settings.market_of("twin").ir.up_prices == (78.75, 45, 22.5, 11.25)


def assert_same_rows(one, first, other, second):
    for name in one.names:
        if not name.startswith("replay_") or first != "perfect":
            rows = one.table(name, first).drop(columns="product")
            pd.testing.assert_frame_equal(rows, other.table(name, second).drop(columns="product"))


@pytest.mark.slow
def test_a_product_like_a_benchmark_case_gives_its_results(small_case, tmp_path):
    define = {"Oracle_2": {"like": "perfect"}, "as_now": {"like": "none"}}
    study = ONE_DAY | {"replays": 1}
    results = run(
        small_case, tmp_path, products=["none", "perfect", *define], define=define, study=study
    )
    assert_same_rows(results, "none", results, "as_now")
    assert_same_rows(results, "perfect", results, "Oracle_2")
    compared = results.summary["comparison"]
    assert compared["as_now-Oracle_2"] == compared["none-perfect"]


@pytest.mark.slow
def test_a_product_with_its_own_market_gives_what_a_run_in_that_market_does(small_case, tmp_path):
    own = {"net_load": "joint", "ir": {"up_prices": [30, 20, 10, 5]}}
    define = {"lean": {"like": "ir", "market": own}}
    study = ONE_DAY | {"out_of_sample": {"enabled": True, "check_scenarios": 0}}
    shared = {"task": "clear", "study": study}
    beside = run(
        small_case, tmp_path / "a", products=["none", "lean"], define=define, market={}, **shared
    )
    alone = run(small_case, tmp_path / "b", products=["ir"], market=own, **shared)
    assert_same_rows(alone, "ir", beside, "lean")


@pytest.mark.slow
def test_sensitivity_varies_each_product_only_as_far_as_its_definition_lets_it(
    small_case, tmp_path
):
    """`twin` derives its curves from FO's probabilities, and `fixed` has set its own."""
    define = {
        "twin": {"like": "ir", "market": {"ir": {"matched": True}}},
        "fixed": {"like": "fo", "market": {"fo": {"probability": "lower"}}},
        "ramp": RAMP,
    }
    results = run(
        small_case,
        tmp_path / "study",
        task="sensitivity",
        products=list(define),
        define=define,
        study=ONE_DAY,
        sensitivity={"only": ["fo_probability", "ir_tail"]},
    )
    outcomes = json.loads((results.path / "sensitivity.json").read_text())["variants"]
    assert [(each["assumption"], each["pair"]) for each in outcomes] == [
        ("fo_probability", "twin-fixed"),
        ("fo_probability", "twin-ramp"),
    ]
    assert pyflex.Results(results.path / outcomes[0]["folder"]).products == ["twin"]
    settings = changed(results.settings, {"market.fo.probability": "midpoint"})
    case = pyflex.load_case("folder", small_case)
    own = pyflex.run(case, replace(settings, out=str(tmp_path / "own")), report=False)
    for outcome in outcomes:
        expected = own.summary["comparison"][outcome["pair"]]["difference_usd"]
        assert outcome["difference_usd"] == approx(expected, abs=1)
    assert pyflex.verify(results.path) == []


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*load is unserved")
def test_resolve_runs_whole_and_gives_every_pair_an_interval(tmp_path, monkeypatch):
    """No precision is that fine, so it goes on past its pilot until every day has its replay."""
    monkeypatch.setattr("pyflex.study.experiments.resolve.allocate.MOST_DRAWS", 1)
    monkeypatch.setattr("pyflex.study.experiments.resolve.allocate.LEAST_GAP", 1.0)
    study = {"scenarios": 50, "replays": 1, "budget_min": 1000, "precision": 1e-9}
    products = ["ir", "ramp", "none"]
    case = small.write_tight_case(tmp_path / "case", days=8)
    market = small.MARKET | {"sequence": "paper"}  # under which the products' costs differ
    settings = {"products": products, "define": {"ramp": RAMP}, "study": study, "market": market}
    results = run(case, tmp_path / "out", **settings)

    assert results.summary["resolve"]["stopped_at"] == "exhausted"
    stored = [name for name in ("replays", "screened_replays") if results.has(f"study/{name}")]
    replays = pd.concat(map(results.study_table, stored))
    usd = replays.set_index(["day", "product"]).eval("system_cost_usd - luck_usd").unstack()
    assert usd[["ir", "ramp"]].count().tolist() == [8, 8]
    compared = results.summary["comparison"]
    assert compared["ir-ramp"]["difference_usd"] == approx(365 * (usd.ir - usd.ramp).mean())
    for pair in combinations(products, 2):
        found = compared["-".join(pair)]
        assert found["low_usd"] <= found["difference_usd"] <= found["high_usd"]
    weather = results.table("replay_rt_actuals").groupby(["time", "participant"]).mw
    assert (weather.nunique() == 1).all()
    assert pyflex.verify(results.path) == []
