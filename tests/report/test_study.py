"""The report's numbers and words, and the Python calls, on real runs."""

from itertools import permutations

import pytest
from pytest import approx

from pyflex import InputError, Settings, analyse, compare, draw
from pyflex.analysis import PAIRED, comparison
from pyflex.products import products_of
from pyflex.products.labels import Labels
from pyflex.report import DAY_FIGURES, DRAWINGS, answer, write_report, write_tune_report
from pyflex.statistics.sample import Estimate
from pyflex.statistics.verdict import Comparison

pytestmark = pytest.mark.slow

ON_A_NETWORK = {"bus_prices", "da_price_spread", "rt_price_spread"}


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
    for name in [*DRAWINGS.keys() - {"sensitivity"} - ON_A_NETWORK, *DAY_FIGURES]:
        results = stored("weeks" if name == "week_weights" else "both")
        assert draw(results, name).data, name


def test_a_product_keeps_its_colour_whatever_else_is_run(stored):
    ir, fo = draw(stored("both"), "up_price_duration").data
    (alone,) = draw(stored("one_day"), "up_price_duration").data
    assert ir.line.color != fo.line.color == alone.line.color


@pytest.mark.parametrize(
    ("usd", "error", "headline"),
    [
        (-30, 1, "IR is cheaper than FO, by $3,000 a year (0.30%)."),
        (1, 1, "IR and FO cost the same, to within 0.1%."),
        (30, 20, "Which of IR and FO is cheaper is not resolved."),
        (30, float("nan"), "This run cannot say which of IR and FO is cheaper."),
    ],
)
def test_the_headline_is_the_verdict(usd, error, headline):
    found = Comparison(("ir", "fo"), Estimate(usd, error), 10_000, 2, 0.001)
    assert (
        answer.verdict(found, Labels(products_of(Settings()).values()), 100, "a year") == headline
    )


def test_two_days_support_no_claim(stored):
    results = stored("both")
    assert answer.headline(results).startswith("This run cannot say")
    assert "cannot compare risk" in dict(answer.facts(results))["Risk"]
    assert set(analyse(results, "findings").agreement) == {"cannot tell"}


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
        for name in PAIRED.keys() - {"sensitivity", "who_pays"}:
            assert draw(results, name, pair=(first, second)).data
    report = write_report(results).read_text(encoding="utf-8")
    for title in ("IR less FO", "IR less no product", "FO less no product"):
        assert f"{title}, over 1 day" in report
