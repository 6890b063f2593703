import pickle

import pandas as pd
import pytest

from pyflex.case.fingerprint import case_fingerprint
from pyflex.sources.load import check_case, load_case
from tests.sources.samples import TEXAS, asset, refusal, write

FILES = {
    "20200301/load/Far West.csv": asset(100),
    "20200301/wind/A.csv": asset(20),
    "20200301/wind/B.csv": asset(30),
}


def options(tmp_path, files):
    write(tmp_path / "texas", TEXAS)
    return {"path": tmp_path / "texas", "scenarios": write(tmp_path / "days", FILES | files)}


def test_assets_go_by_name_or_are_summed_by_kind(tmp_path):
    case = check_case("texas7k", **options(tmp_path, {}))
    assert case.resources.kind.to_dict() == {"Coast": "load", "Far_West": "load", "wind": "wind"}
    forecast = pickle.loads(pickle.dumps(case.forecast))
    # 19:00 local time is the column 0100.
    mw = forecast.scenarios(pd.DatetimeIndex(["2020-03-01 19:00"]), 2)[:, :, 0]
    assert mw.tolist() == [[119, 129, 108], [119, 139, 128], [119, 149, 148]]
    assert case.actuals.loc["2020-03-01 19:30"].tolist() == [129, 118, 86]
    assert any("as if certain: Coast" in note for note in case.notes)


def test_without_actual_rows_there_is_no_real_time(tmp_path):
    case = load_case("texas7k", **options(tmp_path, {"20200301/wind/B.csv": asset(30, ())}))
    assert case.actuals is None and any("no actuals for wind" in note for note in case.notes)


def test_a_changed_scenario_changes_the_fingerprint(tmp_path):
    changed = {"20200301/wind/B.csv": asset(30).replace(",83\n", ",84\n")}
    first, second = (load_case("texas7k", **options(tmp_path, files)) for files in ({}, changed))
    assert case_fingerprint(first) != case_fingerprint(second)


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("20200301/wind/B.csv", asset(30, count=2), "its 2 scenarios are not numbered like the 3"),
        ("20200301/wind/B.csv", asset(30).replace(",83\n", ",x\n"), "row 6, column 0500: 'x'"),
        ("20200301/wind/B.csv", asset(30).replace("0700,0800", "0800,0700"), "24 in order"),
        ("20200302/wind/A.csv", asset(30), "20200302 lacks load/Far West, wind/B"),
    ],
    ids=["count", "cell", "hours", "assets"],
)
def test_faulty_files(tmp_path, name, text, said):
    assert said in refusal("texas7k", **options(tmp_path, {name: text}))


def test_the_published_orfeus_sample_on_the_built_in_fleet(shared):
    scenarios = shared / "data" / "ercot-2018" / "scenarios-orfeus"
    case = check_case(scale=0.05, scenarios=scenarios)
    mw = case.forecast.scenarios(case.forecast.hours, 10)
    load = case.resources.index.get_loc("load")
    assert (mw.shape, mw[0, load, 0]) == ((500, 3, 24), 2859.3770929795)
    assert case.actuals.load["2018-01-02 00:00"] == 2480.79


@pytest.mark.parametrize(
    ("file", "name"), [("20200301/load/Panhandle.csv", "Panhandle"), ("20200301/pv/S.csv", "pv")]
)
def test_scenarios_that_would_be_lost_are_refused_unless_ignored(tmp_path, file, name):
    given = options(tmp_path, {file: asset(5), "20200301/wind/readme.txt": "From PGscen."})
    assert f"'system.ignore=[{name}]'" in refusal("texas7k", **given)
    case = load_case("texas7k", **given, ignore=[name])
    assert case.resources.index.tolist() == ["Coast", "Far_West", "wind"]
