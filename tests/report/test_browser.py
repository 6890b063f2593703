"""Each kind of report in headless Chromium."""

import csv
import re

import pytest

import pyflex
from pyflex.report import write_report, write_tune_report
from tests.report import runs

pytestmark = pytest.mark.slow

# What Plotly really put on the page, for each plot.
PLOTS = """() => [...document.querySelectorAll("[data-plot]")].map((plot) => ({
  name: plot.dataset.plot,
  marks: [...plot.querySelectorAll(".point path, path.point, path.js-line, path.box")]
    .filter((mark) => !mark.closest(".legend"))
    .map((mark) => mark.getBBox()).filter((box) => box.width + box.height > 0).length,
  axes: [...plot.querySelectorAll("text")]
    .filter((text) => /^[xy]\\d*title$/.test(text.getAttribute("class")))
    .map((text) => text.textContent),
  text: [...plot.querySelectorAll("text")].map((text) => text.textContent),
}))"""
NAMED_AXES = {"Measure of cost", "Technology", "Product", "Run", "Participant", "Assumption"}
THE_PAPERS_FIGURES = {
    *("supply_curve", "interval_width", "calibration", "forecast_error", "tier_sizes"),
    *("ir_demand_curves", "rt_cost_against_error", "up_price_duration", "up_supplier_mix"),
    *("down_supplier_mix", "slow_units_committed", "flexibility_demand", "schedule_percentile"),
}


def opened(browser, path):
    """The page and its plots by name, once all that holds for every report has been checked."""
    page, problems, requests = browser.new_page(), [], []
    page.set_default_timeout(120_000)
    page.on("pageerror", lambda error: problems.append(error))
    page.on(
        "console", lambda said: said.type in ("error", "warning") and problems.append(said.text)
    )
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    page.wait_for_selector("body[data-drawn]")
    plots = {plot["name"]: plot for plot in page.evaluate(PLOTS)}
    assert problems == []
    assert requests == [path.as_uri()]
    assert page.evaluate("window.ran") is None
    assert plots
    for name, plot in plots.items():
        assert plot["marks"], name
        assert len(plot["axes"]) >= 2, name
        assert all(title in NAMED_AXES or title.endswith(")") for title in plot["axes"]), name
        assert "Synthetic data" in plot["text"], name
    assert not re.search(
        r"\b(nan|NaN|NaT|inf|None|undefined)\b",
        " ".join(page.locator("main p, main td, main th, main li, main text").all_text_contents()),
    )
    return page, plots


@pytest.fixture(scope="module")
def both(browser, stored):
    return opened(browser, write_report(stored("both")))


@pytest.mark.slow
def test_a_study_has_the_papers_figures_and_tables_and_our_own(both):
    page, plots = both
    assert THE_PAPERS_FIGURES | {"margin_change", "uplift_totals", "storage_charge"} <= set(plots)
    for name in (
        "costs",
        "settlements",
        "seller_cash_flows",
        "buyer_cash_flows",
        "exposure_totals",
    ):
        assert page.locator(f"#{name} tbody tr").count() >= 2
    assert page.locator("article:has(table):not(:has([data-csv]))").count() == 0
    assert page.inner_text(".headline") == "This run cannot say which of IR and FO is cheaper."


def test_users_text_is_shown_as_typed(both):
    page, plots = both
    cells = page.locator("#participant_risk td").all_inner_texts()
    assert {runs.SCRIPT, runs.FORMULA, runs.PATH, runs.DIGITS, "Müller wind"} <= set(cells)
    assert {runs.PICTURE, runs.LINK, runs.DIGITS} <= set(plots["technology_risk"]["text"])
    assert runs.LINK in plots["real_time_view"]["text"]
    assert page.inner_text(".subtitle").startswith(runs.PICTURE)
    assert page.locator("main img, main script, svg a").count() == 0


def test_a_download_holds_every_row_and_no_formula(both):
    page, _ = both
    with page.expect_download() as download:
        page.click("#participant_risk button")
    with open(download.value.path(), encoding="utf-8-sig", newline="") as file:
        names = {row["participant"] for row in csv.DictReader(file)}
    assert download.value.suggested_filename == "participant_risk.csv"
    assert names == {
        runs.SCRIPT,
        "'=1+1",
        runs.PATH,
        "001",
        "'@cell",
        "town",
        "Müller wind",
        "operator",
    }


def test_the_day_view_follows_the_choice_of_day(both, stored):
    page, _ = both
    page.click("[data-step='1']")
    shown = page.evaluate(
        "document.querySelector('[data-plot=real_time_view]').data.find(t => t.name == 'load').y"
    )
    dispatch = stored("both").table("rt_dispatch", "ir", "2021-03-02")
    assert shown[:96] == pytest.approx(list(-dispatch.mw[dispatch.participant == "town"]), abs=0.01)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*the forecast is certain")
@pytest.mark.parametrize(
    ("name", "present", "absent"),
    [
        ("one_day", "rt_cost_against_error", "difference"),
        ("clear", "difference", "real_time_view"),
        ("none", "day_ahead_view", "day_awards"),
        ("certain", "supply_curve", "tier_sizes"),
        ("weeks", "weekly_difference", "rt_cost_against_error"),
    ],
)
def test_a_partial_run_leaves_out_what_it_lacks(browser, stored, name, present, absent):
    page, plots = opened(browser, write_report(stored(name)))
    assert present in plots
    assert absent not in plots
    page.close()


def test_unlike_runs_side_by_side(browser, stored, tmp_path):
    path = pyflex.compare(map(stored, ["both", "one_day", "none"]), tmp_path / "all.html")
    page, plots = opened(browser, path)
    assert set(plots) == {"costs", "difference", "prices"}
    assert "not ranked" in page.inner_text(".answer")


@pytest.mark.slow
def test_a_tuning(browser, tmp_path):
    settings = pyflex.Settings(
        out=str(tmp_path),
        executor={"name": "inline"},
        study={"scenarios": 20, "out_of_sample": {"check_scenarios": 0}},
        tune={"budget": 2, "days": 1, "choose_weeks": 1, "report_weeks": 1},
    )
    found = pyflex.tune(runs.small_case(storage=False), settings)
    page, plots = opened(browser, write_tune_report(tmp_path))
    assert set(plots) == {"choose_days", "report_days"}
    assert page.inner_text("pre") == found["overrides"]
