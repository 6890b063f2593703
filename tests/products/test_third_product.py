"""One more file among the products is all that a study, its ledger and its report need."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

# Products are found when the package is first imported, so this takes a process of its own.
SCRIPT = """
import importlib.util, sys
spec = importlib.util.find_spec("pyflex.products")
spec.submodule_search_locations.append(sys.argv[1])
sys.modules[spec.name] = products = importlib.util.module_from_spec(spec)
spec.loader.exec_module(products)

import pyflex
rt = {"commit_every_min": 720, "commit_window_min": 780}
settings = pyflex.Settings(
    products=["none", "flat", "ir"], market={"flat": {"mw": 25}, "rt": rt},
    study={"days": 1, "scenarios": 20}, executor={"name": "inline"}, out=sys.argv[3],
)
results = pyflex.run(pyflex.load_case("folder", sys.argv[2]), settings)
pyflex.compare([results], results.path / "side.html")
print(*pyflex.verify(results.path), sep="\\n")
"""


@pytest.fixture(scope="module")
def third(tmp_path_factory):
    """The results folder, and what the audit said. The one unit bids $3 a MW for flexibility."""
    root = tmp_path_factory.mktemp("third")
    hours = pd.date_range("2021-03-01", periods=24, freq="h", name="time")
    (root / "units.csv").write_text(
        "unit,pmax_mw,cost_usd_per_mwh,flex_bid_up_usd_per_mw,must_run\ngas,200,20,3,yes\n"
    )
    (root / "resources.csv").write_text("resource,kind\ntown,load\n")
    spread = [pd.DataFrame({"percentile": q, "town": 90 + q / 5}, hours) for q in (0, 100)]
    pd.concat(spread).to_csv(root / "quantiles.csv")
    pd.DataFrame({"town": 104}, hours).to_csv(root / "actuals.csv")
    out = tmp_path_factory.mktemp("out")
    command = [sys.executable, "-c", SCRIPT, Path(__file__).parent / "third", root, out]
    return out, subprocess.check_output(command, text=True)


def test_the_market_buys_it_and_load_pays_the_bid(third):
    out, _ = third
    awards = pd.read_parquet(out / "flex_awards.parquet").query("product == 'flat'")
    assert list(awards.mw) == approx([25] * 24)
    ledger = pd.read_parquet(out / "ledger.parquet").query(
        "product == 'flat' and item == 'flex_up'"
    )
    usd = 24 * 25 * 3
    assert ledger.groupby("participant").usd.sum().to_dict() == approx({"gas": usd, "town": -usd})
    totals = json.loads((out / "summary.json").read_text())["products"]["flat"]
    assert totals["system_cost_usd"] == approx(24 * 104 * 20)
    assert totals["operator_balance_usd"] == 0
    assert (totals["sellers_da_usd"], totals["buyers_da_usd"]) == approx((usd, -usd))


def test_the_reports_use_its_words_and_compare_every_pair(third):
    report, side = ((third[0] / name).read_text("utf-8") for name in ("report.html", "side.html"))
    for words in ("Flat Reserve against Imbalance Reserves", "is 25 MW", "load pays for it"):
        assert words in report
    assert "The operator must raise elsewhere" in report and "$0 under Flat" in report
    for pair in ("IR less Flat", "IR less no product", "Flat less no product"):
        assert pair in report and pair in side


def test_the_audit_says_that_it_cannot_vouch_for_it(third):
    (finding,) = third[1].splitlines()
    assert "[flat]: could not be audited" in finding
