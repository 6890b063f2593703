"""The report's numbers and words, and the Python calls, on real runs."""

from itertools import combinations, permutations

import pandas as pd
import pytest
from pytest import approx

from pyflex import InputError, analyse, compare, draw
from pyflex.analysis import PAIRED, comparison
from pyflex.report import DAY_FIGURES, DRAWINGS, answer, write_report, write_tune_report


def test_tables_agree_with_the_summary(stored):
    results = stored("both")
    costs, paid = (analyse(results.path, n).set_index("product") for n in ("costs", "settlements"))
    for product, totals in results.summary["products"].items():
        assert costs.system_cost_usd[product] == approx(totals["system_cost_usd"])
        assert paid.da_sellers_usd[product] == approx(totals["sellers_da_usd"])
        assert paid.operator_usd[product] == approx(totals["operator_balance_usd"], abs=1e-6)


def test_characteristic_weeks_are_weighted_to_the_summarys_year(stored):
    results = stored("weeks")
    annual = results.summary["products"]["fo"]["annual"]
    fo = analyse(results, "difference").set_index("measure").fo_usd
    assert fo["day_ahead"] == approx(annual["da_cost_usd"])
    assert fo["out_of_sample"] == approx(annual["da_cost_usd"] + annual["out_of_sample_cost_usd"])
    daily = comparison.costs({"x": results}).set_index("product").da_cost_usd
    assert 365 * daily["fo"] == approx(annual["da_cost_usd"])


def test_the_day_view_balances(stored):
    for view in ("day_ahead_view", "real_time_view"):
        dispatch = analyse(stored("both"), view).filter(like="dispatch_mw:")
        assert dispatch["dispatch_mw:load"].max() < -100
        assert dispatch.sum(axis=1).abs().max() < 0.01


def test_every_figure_is_one_that_plotly_accepts(stored):
    for name in [*DRAWINGS, *DAY_FIGURES]:
        results = stored("weeks" if name == "week_weights" else "both")
        assert draw(results, name).data, name


def test_a_product_keeps_its_colour_whatever_else_is_run(stored):
    ir, fo = draw(stored("both"), "up_price_duration").data
    (alone,) = draw(stored("one_day"), "up_price_duration").data
    assert ir.line.color != fo.line.color == alone.line.color


@pytest.mark.parametrize(
    ("verdict", "usd", "sampling", "words"),
    [
        ("fo", 9e6, 2e6, "FO is lower by $9.00 million (1.5%), more than the ±$3.00 million"),
        ("inside_sum", -4e6, 2e6, "IR is lower by $4.00 million (1.5%), which is inside the sum"),
        ("too_few_weeks", 9e6, float("nan"), "FO is lower by $9.00 million"),
    ],
)
def test_the_answer_says_when_a_difference_is_not_resolved(verdict, usd, sampling, words):
    row = {"verdict": verdict, "difference_usd": usd, "sampling_margin_usd": sampling}
    sentence = answer.certainty(
        pd.Series(row | {"gap_band_usd": 3e6, "difference_pct": 1.5}), ("ir", "fo"), 1
    )
    assert sentence.startswith(words)
    assert ("not resolved" in sentence) == (verdict != "fo")


@pytest.mark.parametrize(
    ("verdicts", "headline"),
    [
        (["ir"], "IR is cheaper, by $21.0 million a year."),
        (["inside_gap", "fo"], "Which product is cheaper in the simulated market is not resolved."),
        (["ir", "fo"], "Which product is cheaper depends on how real time is valued."),
    ],
)
def test_the_headline_names_no_winner_where_the_measures_disagree(verdicts, headline):
    measures = pd.DataFrame({"verdict": verdicts, "difference_usd": -21e6})
    assert answer.cheaper({("ir", "fo"): measures}, "a year") == headline


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda run: analyse(run, "cost"), "no analysis 'cost'.*costs"),
        (lambda run: analyse(3, "costs"), "pyflex.Results"),
        (lambda run: draw(run, "costs"), "no figure 'costs'"),
        (lambda run: draw(run, "difference"), "nothing to draw"),
        (lambda run: draw(run, "day_awards", day="soon"), "soon is not one of the days"),
        (lambda run: draw(run, "supply_curve", day="2021-03-01"), "whole run"),
        (lambda run: analyse(run, "difference", pair=("fo", "ir")), "two of the run's products"),
        (lambda run: draw(run, "supply_curve", pair=("fo", "ir")), "does not compare two"),
        (lambda run: compare([], run.path / "x.html"), "no runs"),
        (lambda run: write_tune_report(run.path), "tune.json is missing"),
    ],
)
def test_mistakes_are_named(stored, call, message):
    with pytest.raises(InputError, match=message):
        call(stored("one_day"))


def test_any_pair_is_compared_in_either_order(stored):
    results = stored("three")
    cost = {key: totals["da_cost_usd"] for key, totals in results.summary["products"].items()}
    assert list(analyse(results, "difference").columns[1:3]) == ["ir_usd", "fo_usd"]
    for first, second in permutations(cost, 2):
        table = analyse(results, "difference", pair=(first, second))
        assert ("out_of_sample" in set(table.measure)) == ("none" not in (first, second))
        row = table.iloc[0]
        assert row[f"{second}_usd"] == approx(cost[second])
        assert row.difference_usd == approx(cost[first] - cost[second], abs=1e-6)
        for name in PAIRED:
            assert draw(results, name, pair=(first, second)).data
    report = write_report(results).read_text(encoding="utf-8")
    for title in ("IR less FO", "IR less no product", "FO less no product"):
        assert f"{title}, over 1 day" in report


@pytest.mark.parametrize(
    ("verdicts", "headline"),
    [
        (["fo", "inside_gap", "fo"], "FO is cheapest, by $5.00 a year."),
        (["ir", "none", "none"], "Having no product is cheapest, by $5.00 a year."),
        (["fo", "ir", "inside_gap"], "Which product is cheapest is not resolved."),
    ],
)
def test_the_cheapest_of_three_must_beat_both_others(verdicts, headline):
    compared = {
        pair: pd.DataFrame({"verdict": [verdict], "difference_usd": usd})
        for pair, verdict, usd in zip(
            combinations(["ir", "fo", "none"], 2), verdicts, [9.0, 7.0, -5.0], strict=True
        )
    }
    assert answer.cheaper(compared, "a year") == headline
