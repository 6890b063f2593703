"""A user's program, written against pyflex 0.1.0. It uses every public name, and never changes.

It runs beside the inputs and the stored folders. Its own runs go to `mine/`.
"""

from pathlib import Path

import pandas as pd

import pyflex

INLINE = {"name": "inline"}

case = pyflex.load_case("folder", "valley")
settings = pyflex.Settings(
    study={"days": 1, "scenarios": 20},
    market={
        "fo": {"percentiles": [10, 50, 90], "volume_penalty": 10},
        "rt": {"commit_every_min": 720, "commit_window_min": 780},
    },
    products=["fo"],
    solver={"gap": 0.05},
    executor=INLINE,
    out="mine/study",
    seed=1,
)
results = pyflex.run(case, settings, report=False, progress=False)
assert results.path == Path("mine/study") and results.products == ["fo"]
assert results.settings.market.fo.volume_penalty == 10
assert results.summary["products"]["fo"]["system_cost_usd"] > 0
assert {"day", "block", "weight"} <= set(results.days) and len(results.study_table("days")) == 1
assert "ledger" in results.names and results.has("ledger") and not results.has("study/weeks")
assert list(results.case_table("units").unit) == ["mill", "weir", "quarry"]
prices = results.table("da_prices", product="fo", day="2023-05-01", columns=["service", "price"])
assert (prices.service == "energy").sum() == 24
assert abs(pd.read_parquet("mine/study/ledger.parquet").usd.sum()) < 0.01
assert pyflex.verify("mine/study", digests=False) == []

built_in = pyflex.load_case("ercot_like", seed=1, scale=0.02, battery_gw=0.1)
cleared = pyflex.run(
    built_in,
    pyflex.Settings(
        task="clear",
        study={"days": 1, "scenarios": 20},
        products=["none"],
        solver={"gap": 0.3},
        executor=INLINE,
        out="mine/built_in",
    ),
    report=True,
)
assert (cleared.path / "report.html").is_file()

tuning = pyflex.Settings(
    market={"fo": {"percentiles": [10, 90]}},
    solver={"gap": 0.05},
    tune={"budget": 1, "choose_weeks": 1, "report_weeks": 1, "days": 1},
    executor=INLINE,
    out="mine/tune",
)
assert "market.fo.volume_penalty" in pyflex.tune(case, tuning, progress=False)["overrides"]

stored = pyflex.Results("study")
assert isinstance(pyflex.analyse(stored, "costs"), pd.DataFrame)
assert pyflex.draw(stored, "supply_curve").data
assert pyflex.draw("study", "day_awards", day=stored.days.day[1]).data
assert pyflex.compare([stored, results], "comparison.html").is_file()

Path("mine/study/digests.json").rename("digests.json")
finding = pyflex.verify("mine/study")[0]
assert "digests.json" in finding.tables and finding.problem and isinstance(finding.place, str)
Path("digests.json").rename("mine/study/digests.json")

try:
    pyflex.load_case(system="folder", path="nowhere")
except pyflex.EngineError:
    raise
except pyflex.InputError as error:
    assert "nowhere" in str(error)
else:
    raise AssertionError("a case that is not there was read")
