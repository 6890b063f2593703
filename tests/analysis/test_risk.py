"""Risk figures from a results folder written by hand: three days that weigh 1, 9 and 30."""

import json

import pandas as pd
import pytest
import yaml
from pytest import approx

from pyflex.analysis import risk
from pyflex.results.formats import FORMAT_VERSION
from pyflex.results.reader import Results, part_path
from pyflex.settings import Settings
from tests.settlement.given import COLUMNS, case_of

DAYS = pd.to_datetime(["2018-01-01", "2018-04-02", "2018-07-02"])
# Margins: `a` -100, 20 and 60; `b` 100, 0 (idle) and 0 (idle).
FO = {
    "ledger": [
        [("a", 500), ("a", -200), ("b", 100), ("town", -400)],
        [("a", 430), ("cell", 8), ("town", -430), ("operator", -8)],
        [("a", 460), ("town", -460)],
    ],
    "da_costs": [[("a", 300, 60, 40)]] * 3,
    "rt_costs": [[], [("a", 24, 0, -20)], []],
    "flex_awards": [[], [("a", "sell", "up", 1, 3), ("town", "buy", "up", 1, 3)], []],
    "exposure": [[("a", "up", 4, 400), ("b", "up", 4, 40)], [("a", "up", 8, 80)], []],
    "uplift": [[("a", 100)], [], []],
}
HEADERS = COLUMNS | {
    "ledger": ["participant", "usd"],
    "uplift": ["participant", "usd"],
    "exposure": ["participant", "direction", "mwh", "usd"],
}


def write_results(folder, tables):
    case = case_of(
        {"a": 20, "b": 30},
        {"town": "load"},
        units={"technology": "gas", "flex_bid_up_usd_per_mw": 2.0},
        storage=pd.DataFrame({"unit": ["cell"], "power_mw": 1.0, "energy_mwh": 1.0}),
    )
    files = {
        folder / "case" / f"{name}.parquet": getattr(case, name).reset_index()
        for name in ("units", "storage", "resources")
    }
    files[folder / "case" / "units.parquet"]["fast"] = True
    files[folder / "study" / "days.parquet"] = pd.DataFrame({"day": DAYS, "weight": [1, 9, 30]})
    for name, days in tables.items():
        types = {c: float if c.endswith(("usd", "mw", "mwh")) else str for c in HEADERS[name]}
        for day, rows in zip(DAYS, days, strict=True):
            frame = pd.DataFrame(rows, columns=HEADERS[name]).astype(types)
            files[part_path(folder, name, "fo", day)] = frame.assign(product="fo", time=day)
    for path, frame in files.items():
        path.parent.mkdir(exist_ok=True)
        frame.to_parquet(path)
    summary = {"format_version": FORMAT_VERSION, "products": {"fo": {}}}
    (folder / "summary.json").write_text(json.dumps(summary))
    (folder / "settings.yaml").write_text(yaml.safe_dump(Settings(products=["fo"]).to_dict()))
    return Results(folder)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return write_results(tmp_path_factory.mktemp("risk"), FO)


def test_a_margin_is_the_ledger_less_costs_and_bids(results):
    margins = risk.daily_margins(results).groupby("participant").margin_usd.agg(list)
    assert margins.to_dict() == {
        "a": [-100, 20, 60],
        "b": [100, 0, 0],
        "cell": [0, 8, 0],
        "town": [-400, -430, -460],
        "operator": [0, -8, 0],
    }


def test_statistics_follow_the_weights(results):
    table = risk.participant_risk(results).set_index("participant")
    # The worst 5% of 40 is the first day and one ninth of the second.
    variance = (147**2 + 9 * 27**2 + 30 * 13**2) / 40
    assert table.loc["a", risk.STATISTICS].tolist() == approx([47, variance**0.5, -40])
    assert table.loc["b", "mean_usd"] == approx(2.5)
    assert table.technology.tolist() == ["gas", "gas", "storage", "load", "operator"]


def test_a_technology_is_a_portfolio(results):
    gas = risk.technology_risk(results).set_index("technology").loc["gas"]
    assert gas[["participants", "mean_usd", "cvar_usd"]].tolist() == approx([2, 49.5, 10])


def test_totals_are_weighted_means_over_all_days(results):
    exposure = risk.exposure_totals(results).to_numpy().tolist()
    assert exposure == [["fo", "gas", "up", 2, approx(2), approx(29)]]
    assert risk.uplift_totals(results).to_numpy().tolist() == [["fo", "gas", 1, approx(2.5)]]


def test_a_clearing_without_real_time_or_uplift(tmp_path):
    tables = FO | {"exposure": [[]] * 3, "uplift": [[]] * 3}
    del tables["rt_costs"]
    results = write_results(tmp_path, tables)
    assert risk.participant_risk(results).mean_usd[0] == approx(47 + 4 * 9 / 40)
    assert risk.uplift_totals(results).to_dict("list") == {
        name: [] for name in ("product", "technology", "units", "usd_per_day")
    }
    assert risk.exposure_totals(results).empty
