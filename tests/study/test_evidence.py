"""Replays, the benchmark cases and study=resolve, on a small case from end to end."""

import json
import shutil
from functools import partial

import pandas as pd
import pytest
from pytest import approx

import pyflex
from pyflex.cli.closing import show_summary
from pyflex.report import answer, write_report
from pyflex.settings import changed
from pyflex.study.experiments.resolve.design import Step
from tests.audit.runs import change_one
from tests.properties.simulation import ENGINE
from tests.study import small
from tests.study.small import snapshot

pytestmark = pytest.mark.slow

run = partial(small.run, engine=ENGINE)
PRODUCTS = ["ir", "ir_matched", "fo", "none", "perfect"]
STUDY = {"scenarios": 50, "days": 1, "replays": 1, "out_of_sample": {"enabled": True}}


@pytest.fixture(scope="module")
def replayed(small_case, tmp_path_factory):
    return run(
        small_case, tmp_path_factory.mktemp("replayed") / "out", products=PRODUCTS, study=STUDY
    )


def test_matched_steps_follow_fo():
    settings = pyflex.Settings(market={"ir": {"matched": True}})
    assert settings.market.ir.up_prices == (78.75, 45, 22.5, 11.25)
    ir = changed(
        settings, {"market.fo.percentiles": [20, 60, 90], "market.fo.scarcity_down": -50}
    ).market.ir
    assert (ir.up_percentiles, ir.up_prices) == ((50, 80), (45,))
    assert (ir.down_percentiles, ir.down_prices) == ((50, 40, 10), (40, 20))
    with pytest.raises(pyflex.InputError, match="up_prices must be left out with design=matched"):
        pyflex.Settings(market={"ir": {"matched": True, "up_prices": [4, 3, 2, 1]}})


def test_every_product_but_perfect_meets_the_same_draw_and_all_is_audited(replayed):
    weather = replayed.table("replay_rt_actuals").pivot(
        index=["time", "participant"], columns="product", values="mw"
    )
    assert sorted(weather) == sorted(PRODUCTS[:-1]) and (weather.nunique(axis=1) == 1).all()
    actual = replayed.table("rt_actuals", "ir").set_index(["time", "participant"]).mw
    assert (weather.ir - actual).abs().mean() > 1
    known = replayed.table("da_forecast", "perfect").set_index(["time", "participant"]).mw
    assert known.to_numpy() == approx(actual[known.index].to_numpy())
    assert set(replayed.table("ir_demand", "ir_matched").query("direction == 'up'").price) == {22.5}
    assert pyflex.verify(replayed.path) == []


def test_replays_give_the_comparison_and_one_day_gives_no_verdict(replayed):
    cost = replayed.study_table("replays").set_index("product").eval("system_cost_usd - luck_usd")
    found = replayed.summary["comparison"]["fo-none"]
    assert found["difference_usd"] == approx(365 * (cost["fo"] - cost["none"]))
    assert (found["low_usd"], found["high_usd"], found["verdict"]) == (None, None, "unresolved")
    saved = pyflex.analyse(replayed, "savings").set_index("product")
    assert saved.saving_usd["fo"] == approx(cost["none"] - cost["fo"])
    assert set(pyflex.analyse(replayed, "findings").agreement) == {"cannot tell"}
    assert "too short to judge" in write_report(replayed).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("file", "column"),
    [
        ("replay_rt_dispatch.parquet/fo-draw001-2021-03-01.parquet", "mw"),
        ("replay_ledger.parquet/ir-draw001-2021-03-01.parquet", "usd"),
        ("study/replays.parquet", "share"),
        ("study/replays.parquet", "luck_usd"),
        ("foreseen.parquet/fo-2021-03-01.parquet", "rt_penalty_usd"),
        ("study/replays.parquet", "sellers_margin_usd"),
        ("tie_awards.parquet/ir-2021-03-01.parquet", "mw"),
        ("oos_ties.parquet/ir-2021-03-01.parquet", "total_alt_usd"),
    ],
)
def test_the_audit_sees_a_changed_value(replayed, tmp_path, file, column):
    copy = shutil.copytree(replayed.path, tmp_path / "out")
    table = pd.read_parquet(copy / file)
    table.loc[0, column] += 1e6 if file.startswith(("oos", "foreseen")) else 3
    table.to_parquet(copy / file)
    findings = pyflex.verify(copy, digests=False)
    assert findings and not any("could not be audited" in found.problem for found in findings)


def test_the_range_of_ties_encloses_the_awards_as_cleared(replayed):
    ir = pyflex.analyse(replayed, "tie_range").query("product == 'ir'").set_index("rule")
    for column in ("strike_up_usd_per_mwh", "out_of_sample_usd"):
        assert ir[column]["cheapest"] < ir[column]["as cleared"] < ir[column]["dearest"]


def test_the_audit_sees_a_changed_verdict(replayed, tmp_path):
    file = shutil.copytree(replayed.path, tmp_path / "out") / "summary.json"
    summary = json.loads(file.read_text())
    summary["comparison"]["ir-fo"]["verdict"] = "fo"
    file.write_text(json.dumps(summary))
    assert "the verdict on ir-fo is fo" in str(pyflex.verify(file.parent, digests=False))


def test_the_audit_sees_an_interval_that_the_days_cannot_support(replayed, tmp_path):
    file = shutil.copytree(replayed.path, tmp_path / "out") / "summary.json"
    summary = json.loads(file.read_text())
    found = summary["comparison"]["ir-fo"]
    found |= {"low_usd": found["difference_usd"] - 1e9, "high_usd": found["difference_usd"] + 1e9}
    file.write_text(json.dumps(summary))
    assert "these days cannot support" in pyflex.verify(file.parent, digests=False)[0].problem


def test_resolve_stops_at_its_budget_and_goes_on_with_a_larger_one(
    small_case, tmp_path, monkeypatch
):
    """One day is simulated and one replayed. Then that is simulated too, and a gap is tightened."""
    later = [Step("day", 0, 1), Step("gap", 0, 1, 1, "ir", 1e-4)]
    rounds = [[Step("day", 0, 1), Step("replay", 0, 1)], later, []]
    monkeypatch.setattr(
        "pyflex.study.experiments.resolve.next_steps", lambda design, *_: rounds[design.days[0]]
    )

    def resolve(minutes):
        study = {"scenarios": 50, "replays": 1, "budget_min": minutes}
        return run(small_case, tmp_path, products=["ir", "none"], study=study)

    first, before = resolve(1e-4), snapshot(tmp_path)
    assert (list(first.days.weight), first.summary["resolve"]["stopped_at"]) == ([2], "budget")
    assert first.table("screened_da_solves").time.nunique() == 1 and pyflex.verify(tmp_path) == []
    assert "1 of 2 days from March 2021, at random, and 1 more" in write_report(first).read_text(
        "utf-8"
    )
    replays = first.study_table("screened_replays").drop(columns="stratum")
    (day,) = replays.day.unique()
    assert first.table("replay_ledger", "ir", day).draw.unique().tolist() == [1]
    costs = pd.concat([replays, first.study_table("replays")]).groupby("product")
    usd = costs.system_cost_usd.mean() - costs.luck_usd.mean()
    found = first.summary["comparison"]["ir-none"]["difference_usd"]
    assert found == approx(365 * (usd["ir"] - usd["none"]))
    second, after = resolve(100), snapshot(tmp_path)
    assert (list(second.days.weight), second.summary["resolve"]["stopped_at"]) == (
        [1, 1],
        "exhausted",
    )
    same = second.study_table("replays").query("day == @day and product == 'none'")
    assert same.system_cost_usd.item() == approx(replays.system_cost_usd.iloc[-1])
    assert not second.has("study/screened_replays")
    assert sorted(second.table("da_solves", "ir").gap_asked) == [1e-4, 0.003]
    again = (f"{day:%m-%d}-screen", f"{day:%m-%d}-rt001")
    kept = [p for p in before if p.match("progress/*.json") and not p.stem.endswith(again)]
    assert len(kept) == 10 and all(after[path] == before[path] for path in kept)
    assert not any("screened_" in name for name in second.names) and pyflex.verify(tmp_path) == []


@pytest.fixture(scope="module")
def screened(tmp_path_factory):
    """One day is simulated. The other is cleared under every product, and then replayed.

    Every unit's strikes lie far from its cost, so any forecast error is dear, and perfect foresight
    saves much in any draw.
    """
    root = tmp_path_factory.mktemp("two")
    case = small.write_case(root / "case")
    units = pd.read_csv(case / "units.csv")
    units["strike_up_usd_per_mwh"] = units.cost_usd_per_mwh + 100
    units["strike_down_usd_per_mwh"] = units.cost_usd_per_mwh - 100
    units.to_csv(case / "units.csv", index=False)
    rounds = iter([[Step("day", 0, 1), Step("screen", 0, 1)], [Step("replay", 0, 1)], []])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pyflex.study.experiments.resolve.next_steps", lambda *_: next(rounds))
        study = {"scenarios": 50, "replays": 1, "budget_min": 9, "margin": 1e-5}
        return run(
            case,
            root / "out",
            products=["ir", "fo", "none", "perfect"],
            study=study,
        )


def test_a_saving_is_the_estimate_on_both_days_and_its_error_on_one(screened):
    replays = screened.study_table("replays").set_index("product")
    foreseen = screened.study_table("screened").set_index("product").foreseen_usd
    usd = replays.eval("system_cost_usd - luck_usd") + (foreseen - replays.foreseen_usd) / 2
    happened = screened.summary["products"]["perfect"]
    table = screened.table("foreseen", "perfect").eval("usd = rt_cost_usd + rt_penalty_usd")
    mean = happened["da_cost_usd"] + table.usd[1:].mean()
    missed = happened["rt_cost_usd"] + happened["rt_penalty_usd"] - table.usd[0]
    usd["perfect"] = (mean + foreseen["perfect"]) / 2 + missed
    saved = pyflex.analyse(screened, "savings").set_index("product")
    expected = usd["none"] - usd.drop("none")
    assert saved.saving_usd.to_dict() == approx((365 * expected).to_dict())
    assert saved.of_perfect_pct.to_dict() == approx(
        (100 * expected / expected["perfect"]).to_dict()
    )


def test_who_pays_counts_the_replays_of_screened_days(screened):
    replays = pd.concat(map(screened.study_table, ("replays", "screened_replays")))
    bill = pyflex.analyse(screened, "who_pays").set_index("amount").fo_usd["Load's whole bill"]
    assert bill == approx(365 * replays.query("product == 'fo'").load_bill_usd.mean())
    assert pyflex.analyse(screened, "strata").replayed.tolist() == [1]
    assert pyflex.verify(screened.path) == []


def test_a_figure_has_one_value(screened, capsys):
    """The summary, the terminal and every table agree, though the days are of three depths."""
    costs = pyflex.analyse(screened, "costs").set_index("product")
    parts = costs.da_cost_usd + costs.rt_cost_usd + costs.rt_penalty_usd
    assert parts.to_dict() == approx(costs.system_cost_usd.to_dict())
    for other in ("fo", "none", "perfect"):
        stored = screened.summary["comparison"][f"ir-{other}"]["difference_usd"]
        apart = costs.system_cost_usd["ir"] - costs.system_cost_usd[other]
        assert apart == approx(stored, abs=1e-3)
    best = pyflex.analyse(screened, "difference").iloc[0]
    assert best.fo_usd == approx(costs.system_cost_usd["fo"])
    assert best.gap_band_usd == approx(costs.da_gap_usd[["ir", "fo"]].max())
    findings = pyflex.analyse(screened, "findings").set_index("finding").ir
    assert findings["Day-ahead cost, a year"] == approx(costs.da_cost_usd["ir"])
    assert findings["Real-time cost, a year"] == approx(costs.rt_cost_usd["ir"])
    burdens = pyflex.analyse(screened, "who_pays").set_index("amount").ir_usd
    paid = pyflex.analyse(screened, "settlements").set_index("product")
    assert burdens["What the operator must raise elsewhere"] == approx(-paid.operator_usd["ir"])
    assert burdens["Real-time scarcity penalties"] == approx(costs.rt_penalty_usd["ir"])
    replays = pd.concat(map(screened.study_table, ("replays", "screened_replays")))
    premiums = replays.query("product == 'fo'").sellers_da_usd
    assert paid.da_sellers_usd["fo"] == approx(365 * premiums.mean())
    show_summary(screened)
    (row,) = (line for line in capsys.readouterr().out.splitlines() if "a year" in line)
    assert f"{costs.system_cost_usd['fo']:,.0f}" in row


def test_what_is_not_resolved_is_called_so(screened):
    facts = dict(answer.facts(screened))
    assert "IR less FO is estimated at" in facts["How sure"]
    assert facts["Savings"].count("is not resolved") == 3 and "share" not in facts["Savings"]
    assert facts["Who pays"].startswith("Which product costs load more is not resolved")
    assert not pyflex.analyse(screened, "who_pays").resolved.any()


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("study/screened", "foreseen_usd"),
        ("study/screened_replays", "rt_cost_usd"),
        ("study/screened_replays", "luck_usd"),
        ("screened_foreseen", "rt_cost_usd"),
    ],
)
def test_the_audit_sees_a_changed_value_of_a_screened_day(screened, tmp_path, table, column):
    copy = shutil.copytree(screened.path, tmp_path / "out")
    change_one(copy, table, column, 50)
    findings = pyflex.verify(copy, digests=False)
    assert any(table in found.tables for found in findings)
    assert not any("could not be audited" in found.problem for found in findings)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"task": "clear", "study": {"replays": 2}}, "study.replays needs real time"),
        ({"products": ["fo"], "study": {"budget_min": 1}}, "at least two"),
        ({"task": "sensitivity", "sensitivity": {"only": ["wind"]}}, "wind is not an assumption"),
        ({"study": {"precision": 0.001}}, "unless study=resolve"),
    ],
)
def test_mistakes_are_named_before_anything_is_run(small_case, tmp_path, settings, message):
    with pytest.raises(pyflex.InputError, match=message):
        run(small_case, tmp_path / "out", **settings)
    assert not (tmp_path / "out").exists()
