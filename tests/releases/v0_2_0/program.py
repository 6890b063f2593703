"""A user's program, written against the docs of pyflex 0.2.0. It never changes.

It uses what that release added, and runs beside the inputs and the stored folders. Its own runs
go to `mine/`.
"""

import pandas as pd

import pyflex

case = pyflex.load_case("folder", "coast", time_label="start")
settings = pyflex.Settings(
    task="sensitivity",
    study={"days": 1, "scenarios": 20, "replays": 1, "margin": 0.01},
    market={
        "network": "base",
        "deployment_factor": 0,
        "pricing": "fixed",
        "ir": {"matched": True},
        "fo": {"percentiles": [10, 50, 90]},
        "rt": {"commit_every_min": 720, "commit_window_min": 780},
    },
    sensitivity={"only": ["ir_ties"], "draws": 1},
    solver={"gap": 0.05},
    executor={"name": "inline"},
    out="mine/study",
)
results = pyflex.run(case, settings, report=False, progress=False)
assert results.products == ["ir", "fo"] and results.settings.market.network == "base"
assert isinstance(results.summary["warnings"], list)
comparison = results.summary["comparison"]["ir-fo"]
assert {"difference_usd", "low_usd", "high_usd", "gap_usd", "verdict"} <= set(comparison)
assert results.summary["products"]["fo"]["replays"]["count"] == 1
assert len(results.case_table("lines")) == 4 and results.has("study/replays")
replayed = results.table("replay_ledger", product="fo", day="2023-09-04", draw=1)
assert set(replayed.draw) == {1} and abs(replayed.usd.sum()) < 0.01
assert results.table("da_bus_prices", product="ir").bus.nunique() == 4
assert len(pd.read_parquet("mine/study/da_flows.parquet")) > 0
assert len(pyflex.analyse(results, "sensitivity")) == 1
assert pyflex.verify("mine/study") == []

stored = pyflex.Results("sensitivity")
assert len(pyflex.analyse(stored, "difference", pair=("fo", "none"))) > 0
assert pyflex.draw(stored, "difference", pair=("ir_matched", "fo")).data
assert len(pyflex.analyse("resolve", "strata")) > 0
assert len(pyflex.analyse("network", "congestion_rent")) > 0
assert pyflex.draw("network", "bus_prices").data

runs = [pyflex.Results("system_wide"), pyflex.Results("network")]
assert "deliverab" in pyflex.compare(runs, "comparison.html").read_text(encoding="utf-8").lower()
