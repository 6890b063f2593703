"""task=sensitivity, against runs of their own with each assumption changed."""

import json
import shutil
from functools import partial

import pandas as pd
import pytest
from pytest import approx

import pyflex
from pyflex.report import answer
from pyflex.settings import changed
from pyflex.statistics.verdict import flips, is_sure
from pyflex.study.experiments.resolve.design import Step
from pyflex.study.experiments.sensitivity.reuse import is_the_same_in
from pyflex.study.planning.jobs import Job
from pyflex.study.planning.plan import Block
from tests.properties.simulation import ENGINE
from tests.study import small

pytestmark = pytest.mark.filterwarnings("ignore:.*load is unserved")
run = partial(small.run, engine=ENGINE)


def on_its_own(case_folder, results, out, values):
    """The difference of the same study with other settings."""
    own = changed(results.settings, values | {"out": str(out)})
    other = pyflex.run(pyflex.load_case("folder", case_folder), own, report=False)
    return pyflex.analyse(other, "difference").difference_usd[0]


@pytest.mark.slow
def test_a_variant_moves_the_difference_as_a_run_of_its_own_does(small_case, tmp_path):
    study, only = {"scenarios": 50, "days": 1}, {"only": ["foresight", "fo_probability"]}
    results = run(small_case, tmp_path / "a", task="sensitivity", study=study, sensitivity=only)
    values = {"market.fo.probability": "midpoint"}
    expected = on_its_own(small_case, results, tmp_path / "b", values)
    table = pyflex.analyse(results, "sensitivity").set_index("assumption")
    assert len(table) == 2 and table.varied_usd["FO's probabilities"] == approx(expected, abs=0.01)
    assert "They give no interval" in dict(answer.facts(results))[answer.FLIPS]
    assert not table.sure.any()
    assert pyflex.draw(results, "sensitivity").data and pyflex.verify(results.path) == []


@pytest.mark.parametrize(("gap", "copied"), [(0.003, True), (0.001, False)])
def test_real_time_is_copied_only_if_the_study_cleared_its_day_to_the_same_gap(gap, copied):
    def replay(gap):
        block = Block((pd.Timestamp("2021-03-01"),), draws=1, gaps=(("ir", gap),))
        return Job("rt", block, 0, "ir", 1)

    assert is_the_same_in({replay(gap).name: replay(gap)}, replay(0.003)) == copied


@pytest.fixture(scope="module")
def tight(tmp_path_factory):
    """Three days of a fleet that can run short: one simulated, one replayed and one screened.

    The first two are varied. Gives the results, and the function for a run of its own.
    """
    root = tmp_path_factory.mktemp("tight")
    steps = [Step(kind, 0, 1) for kind in ("day", "replay", "screen")]
    folder = small.write_tight_case(root / "case", days=3)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            "pyflex.study.experiments.resolve.next_steps", lambda d, *_: [] if d.days[0] else steps
        )
        patch.setattr("pyflex.study.experiments.resolve.design.ALL_CLEARED", 1.0)
        patch.setattr("pyflex.study.experiments.sensitivity.assumptions.FACTORS", {"doubled": 2.0})
        study = {"scenarios": 50, "replays": 1, "budget_min": 9}
        only = {"days": 2, "only": ["scarcity", "net_load"]}
        market = small.MARKET | {"sequence": "paper"}  # under which this fleet runs short
        results = run(
            folder, root / "out", task="sensitivity", study=study, sensitivity=only, market=market
        )
        yield results, partial(on_its_own, folder, results)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "values"),
    [("doubled", {"market.lost_load_price": 18000}), ("joint", {"market.net_load": "joint"})],
)
def test_a_day_that_is_not_varied_is_repriced_or_screened(tight, tmp_path, change, values):
    results, own = tight
    row = pyflex.analyse(results, "sensitivity").set_index("change").loc[change]
    assert abs(row.shift_usd) > 1000 and row.varied_usd == approx(own(tmp_path, values), rel=1e-6)


@pytest.mark.slow
def test_the_audit_sees_a_changed_shift_and_nothing_else(tight, tmp_path):
    results, _ = tight
    record = json.loads((results.path / "sensitivity.json").read_text())
    assert (len(record["days"]), record["screened_days"], record["draws"]) == (2, 1, 1)
    own = record["variants"][-1]
    own |= {"shift_usd": own["shift_usd"] + 1000, "sampling_margin_usd": 5.0, "sure": True}
    copy = shutil.copytree(results.path, tmp_path / "copy")
    (copy / "sensitivity.json").write_text(json.dumps(record))
    found = list(map(str, pyflex.verify(copy)))
    assert len(found) == 3 and "cannot support" in found[0] and "shift_usd" in found[1]


@pytest.mark.parametrize(
    ("usd", "margin", "flipped", "sure"),
    [
        (-30, 10, False, True),
        (-30, 25, False, False),
        (-5, 2, True, True),
        (20, 25, True, True),
        (20, 35, True, False),
        (-30, float("nan"), False, False),
    ],
)
def test_a_flip_is_sure_only_if_all_of_its_interval_flips(usd, margin, flipped, sure):
    """IR is cheaper down to a difference of -10: its interval's half is 6, and its band 4."""
    record = {
        "difference_usd": -25,
        "high_usd": -19,
        "gap_usd": 4,
        "margin_usd": 5,
        "verdict": "ir",
    }
    assert flips(record, usd, ("ir", "fo")) == flipped
    assert is_sure(record, usd, margin, ("ir", "fo")) == sure
