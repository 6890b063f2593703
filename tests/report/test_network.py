"""Real runs on a small grid: their tables against the summary, and their pages."""

import shutil

import pytest
from pytest import approx

import pyflex
from pyflex import analyse, draw
from pyflex.analysis import deliverability
from pyflex.report import write_report
from pyflex.report.network import NO_NETWORK
from tests.report import runs
from tests.report.test_browser import opened


@pytest.mark.slow
def test_tables_agree_with_the_summary(stored):
    results = stored("grid")
    rent, limits, short = (
        analyse(results, name).groupby("product").sum(numeric_only=True)
        for name in ("congestion_rent", "da_limits", "undelivered")
    )
    for product, totals in results.summary["products"].items():
        assert totals["da_congestion_usd"] > 100
        assert rent.da_congestion_usd[product] == approx(totals["da_congestion_usd"])
        assert rent.rt_congestion_usd[product] == approx(totals["rt_congestion_usd"], abs=1e-6)
        assert limits.rent_usd[product] == approx(totals["da_congestion_usd"], abs=0.1)
        assert short.awarded_mwh[product] == approx(totals["awarded_mwh"])
    for name in ("bus_prices", "da_price_spread", "rt_price_spread"):
        assert draw(results, name).data


@pytest.mark.slow
def test_the_page_has_a_map_whose_menu_changes_the_prices(browser, stored):
    results = stored("grid")
    page, plots = opened(browser, write_report(results))
    assert {runs.LINK, runs.DIGITS, runs.SCRIPT} <= set(plots["bus_prices"]["text"])
    assert runs.PICTURE in page.locator("#da_limits td").all_inner_texts()
    page.click("#bus_prices .updatemenu-header")
    page.click("#bus_prices .updatemenu-dropdown-button:has-text('FO, real time')")
    page.wait_for_function("document.querySelector('#bus_prices .plot').data.at(-1).visible")
    buses = page.evaluate("document.querySelector('#bus_prices .plot').data[1].marker.color")
    prices = results.table("rt_bus_prices", "fo").groupby("bus").price.mean()
    assert sorted(buses) == approx(sorted(prices), abs=0.01)
    assumed = page.inner_text("#assumed")
    assert "no network" not in assumed and "The deployment factor is 1" in assumed
    assert "FO on a network is this project's own" in assumed
    assert NO_NETWORK in page.inner_text("#out_of_sample_costs")


def test_a_copper_plate_says_that_it_is_one(stored):
    page = write_report(stored("none")).read_text("utf-8")
    assert "There is no network, no outage and no strategic" in page
    assert 'id="network"' not in page


@pytest.mark.slow
def test_deliverability_is_shown_for_the_products_of_both_twins(stored, tmp_path):
    nodal, wide = stored("grid"), stored("grid_wide")
    page = pyflex.compare([wide, nodal], tmp_path / "twins.html").read_text("utf-8")
    assert "Deliverable FO" in page and "Deliverable IR" not in page
    assert "Only a random sample gives intervals" in page
    change = deliverability.costs(deliverability.Twins(nodal, wide)).set_index("amount").change_usd
    first, second = (run.summary["products"]["fo"] for run in (nodal, wide))
    assert change["Day-ahead objective"] > 1
    for amount, key in (("Day-ahead cost", "da_cost_usd"), ("System cost", "system_cost_usd")):
        assert change[amount] == approx(first[key] - second[key])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "old", "new"),
    [("settings.yaml", "seed: 0", "seed: 1"), ("run.json", '"input": "', '"input": "0')],
)
def test_runs_that_differ_in_more_are_no_twins(stored, tmp_path, file, old, new):
    other = shutil.copytree(stored("grid_wide").path, tmp_path / "other")
    both = {"nodal": stored("grid"), "wide": pyflex.Results(other)}
    assert [name for name, _ in deliverability.twins(both)] == ["nodal"]
    (other / file).write_text((other / file).read_text().replace(old, new))
    assert not list(deliverability.twins(both))
