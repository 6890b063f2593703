"""Products of the user's own in the analyses and the report."""

import shutil
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pyflex import InputError, Results, Settings, analyse, compare, draw
from pyflex.analysis import ANALYSES, PAIRED
from pyflex.products import products_of
from pyflex.products.labels import PRESET_LABELS, Labels
from pyflex.report import DRAWINGS, answer, write_report
from pyflex.report.assumptions import assumptions, setting_texts
from pyflex.statistics.sample import Estimate
from pyflex.statistics.verdict import Comparison

UNITS_AND_STORES = ("units", "storage")
pytestmark = pytest.mark.slow


def sellers_rows(results, product):
    sellers = pd.concat([results.case_table(name).unit for name in UNITS_AND_STORES])
    ledger = results.table("ledger", product)
    return ledger[ledger.participant.isin(sellers)]


@pytest.mark.slow
@pytest.mark.parametrize("run", ["defined", "like"])
def test_every_analysis_and_figure_is_made(stored, run):
    results = stored(run)
    filled = {name for name in [*ANALYSES, *PAIRED] if len(analyse(results, name))}
    assert {"demand_curves", "reserve_totals", "every_pair", "prices"} <= filled
    for name in [*filled & DRAWINGS.keys(), "day_awards", "day_flexibility_prices"]:
        assert draw(results, name).data, name
    page = write_report(results).read_text(encoding="utf-8")
    assert all(f'id="{name}"' in page for name in ("every_pair", "demand_curves", "day_awards"))
    assert 'id="ir_demand_curves"' not in page
    assert len(analyse(results, "every_pair")) == len(list(combinations(results.products, 2)))


def test_settlements_are_the_ledgers_and_counted_energy_is_energy(stored):
    results = stored("defined")
    paid = analyse(results, "settlements").set_index("product")
    assert paid.filter(like="_usd").sum(axis=1).to_numpy() == approx(0, abs=1e-5)
    rows = sellers_rows(results, "call").groupby(["stage", "item"]).usd.sum()
    assert rows["da", "call_up_energy"] > 1
    assert paid.da_sellers_usd["call"] == approx(rows["da", "call_up"])
    assert paid.rt_sellers_usd["call"] == approx(rows["rt", "call_up"])
    ledger = results.table("ledger", "call").query("stage == 'da'")
    energy = ledger[ledger["item"].isin(["energy", "call_up_energy"])]
    bill = energy.usd[energy.participant.isin(["town", "Müller wind"])].sum()
    flows = analyse(results, "daily_cash_flows").set_index("product")
    assert flows.buyers_da_energy_usd["call"] == approx(bill)


def test_each_reserve_has_its_own_award_and_an_option_its_strike(stored):
    results = stored("defined")
    totals = analyse(results, "reserve_totals").set_index("reserve")
    held = results.table("da_reserves", "margin").query("service == 'quick'").mw.sum() / 24
    assert totals.mean_mw["quick"] == approx(held) and held >= 10 - 1e-6
    volume = analyse(results, "prices").set_index("product")
    assert volume.up_mw["margin"] == approx(totals.mean_mw[["quick", "slow"]].sum())
    assert volume.down_mw["ramp"] == 0
    option = totals.loc["call_up"]
    assert option.strike_usd_per_mwh == approx(option.expected_rt_price_usd_per_mwh - 2)
    assert option.rt_sellers_usd < 0
    curves = analyse(results, "demand_curves").query("reserve == 'slow'")
    assert list(curves.mean_mw) == approx([20, 20])
    assert list(curves.price_usd_per_mw) == approx([90, 30])


def test_a_product_is_read_under_its_own_market(stored):
    results = stored("defined")
    view = analyse(results, "real_time_view").query("product == 'margin'")
    prices = results.table("rt_prices", "margin").query("service == 'energy' and stage == 'rtd'")
    assert list(view["price:energy"]) == approx(list(prices.price))
    (said,) = [point for point in assumptions(results) if "energy settles" in point]
    assert "dispatch's price" in said.partition("For margin: ")[2]
    assert len(analyse(stored("like"), "tier_sizes")) == 2


def test_bidders_keep_their_money_and_their_own_place_in_the_dispatch(stored, tmp_path):
    folder = shutil.copytree(stored("defined").path, tmp_path / "run")
    before = analyse(folder, "day_ahead_view").query("product == 'ramp'")
    for table, column, amount in (("da_schedule", "mw", 7.0), ("ledger", "usd", -30.0)):
        (file,) = folder.glob(f"{table}.parquet/ramp-*")
        rows = pd.read_parquet(file)
        extra = rows.head(1).assign(participant="fund", **{column: amount})
        if table == "ledger":
            extra = extra.assign(stage="da", item="ramp_up")
        pd.concat([rows, extra]).to_parquet(file)
    results = Results(folder)
    after = analyse(results, "day_ahead_view").query("product == 'ramp'")
    assert after.pop("dispatch_mw:bidders and traders").sum() == 7
    pd.testing.assert_frame_equal(after, before, check_like=True)
    margins = analyse(results, "daily_margins").set_index(["product", "participant"]).margin_usd
    assert margins["ramp", "fund"] == -30 and margins["fo", "fund"] == 0
    old, new = (
        analyse(run, "settlements").set_index("product") for run in (stored("defined"), results)
    )
    assert new.da_buyers_usd["ramp"] == approx(old.da_buyers_usd["ramp"] - 30)


@pytest.mark.slow
def test_a_product_like_perfect_stands_beside_replays(stored):
    results = stored("replayed")
    assert list(analyse(results, "savings")["product"]) == ["ramp", "seer"]
    assert set(analyse(results, "imbalance_risk")["product"]) == {"none", "ramp"}
    assert set(analyse(results, "every_pair").measure) == {"replayed"}
    assert "ramp less seer" in write_report(results).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("dearer", "headline"),
    [
        (
            {"fo": 50, "ramp": 40, "margin": 30, "none": 60},
            "call is the cheapest of the 5 designs.",
        ),
        ({"fo": 50, "ramp": 40, "none": 60}, "None of the 5 designs is shown to be cheaper than"),
        ({}, "The 5 designs cost the same, to within 0.1%."),
    ],
)
def test_the_cheapest_of_many_must_beat_every_other(stored, monkeypatch, dearer, headline):
    def compared(_, pair):
        usd = dearer.get(pair[0], 0) - dearer.get(pair[1], 0)
        return Comparison(pair, Estimate(usd, 1), 10_000, 2, 0.001)

    monkeypatch.setattr(answer, "_best", compared)
    assert answer.headline(stored("defined")).startswith(headline)


def test_runs_with_different_products_are_compared(stored, tmp_path):
    runs = [stored("defined"), stored("like")]
    page = compare(runs, tmp_path / "both.html").read_text(encoding="utf-8")
    assert "define.ramp.reserves.0.prices" in page and "lean less floor" in page


def test_any_number_of_products_have_colours_of_their_own():
    define = {f"p{number}": {"like": "ir"} for number in range(16)}
    labels = Labels(products_of(Settings(products=list(define), define=define)).values())
    colours = [label.colour for label in [*PRESET_LABELS.values(), *labels.values()]]
    assert len(set(colours)) == len(colours)
    chosen = np.array([list(bytes.fromhex(each[1:])) for each in colours[:-6]], dtype=float)
    assert min(np.linalg.norm(one - other) for one, other in combinations(chosen, 2)) > 45


def test_the_settings_show_what_a_definition_sets():
    reserve = {"name": "up", "direction": "up", "mw": [5], "prices": [9], "strike": {"margin": 1}}
    define = {"own": {"reserves": [reserve]}, "idle": {"like": "ir"}}
    texts = setting_texts(Settings(products=["own"], define=define))
    assert {key: text for key, text in texts.items() if key.startswith("define")} == {
        "define.own.reserves.0.name": "up",
        "define.own.reserves.0.direction": "up",
        "define.own.reserves.0.mw": "[5]",
        "define.own.reserves.0.prices": "[9]",
        "define.own.reserves.0.strike.margin": "1",
    }


def test_a_product_cannot_take_the_name_of_a_verdict():
    with pytest.raises(InputError, match=r"define\.equivalent"):
        Settings(define={"equivalent": {"like": "ir"}})
