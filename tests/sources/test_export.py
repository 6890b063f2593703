import csv
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pyflex.case.build import make_case
from pyflex.case.fingerprint import case_fingerprint
from pyflex.errors import InputError
from pyflex.sources.export import export_case
from pyflex.sources.load import load_case
from tests.sources.samples import PGLIB_FILE, RTS, TEXAS, asset, read, write

TABLES = ("units", "offers", "startups", "resources", "services", "storage")
NAMES = ["=1+1", "<script>x</script>", "../x", "-2", "@a", "'=b", "001", "NA", 'a,"b";c', "Łódź"]
NAMES += ["#x", "#1"]


def read_back(case, folder, hours=None, **options):
    export_case(case, folder, hours, **options)
    again = load_case("folder", folder)
    for table in TABLES:
        pd.testing.assert_frame_equal(getattr(again, table), getattr(case, table), check_exact=True)
    assert (again.name, again.synthetic) == (case.name, case.synthetic)
    assert set(again.notes) == set(case.notes)
    return again


@pytest.mark.parametrize(
    ("system", "files", "path", "options"),
    [
        ("rts_gmlc", RTS, "", {}),
        ("texas7k", TEXAS, "", {"exclude": ["W"]}),
        ("pglib", PGLIB_FILE, "case.json", {}),
    ],
)
def test_each_system_reads_back_the_same(tmp_path, system, files, path, options):
    case = load_case(system, write(tmp_path / "in", files) / path, **options)
    assert case_fingerprint(read_back(case, tmp_path / "out")) == case_fingerprint(case)


def test_scenarios_read_back_the_same_whether_generated_or_from_folders(tmp_path):
    days = write(tmp_path / "days", {"20180102/wind/A.csv": asset(20, count=12)})
    hours = pd.date_range("2018-01-02", periods=24, freq="h")
    for name, options in (("made", {"battery_gw": 0.1}), ("read", {"scenarios": days})):
        case = load_case(scale=0.02, **options)
        again = read_back(case, tmp_path / name, hours, scenarios=12)
        assert np.array_equal(again.forecast.values, case.forecast.scenarios(hours, 12))
        assert np.array_equal(again.actuals, case.actuals.loc["2018-01-02"])


def test_names_stay_text_and_a_constant_stays_constant(tmp_path):
    hours = pd.date_range("2018-01-01", periods=2, freq="h")
    loads = [f"{name} " * 2 + "load" for name in NAMES]
    levels = pd.MultiIndex.from_product([hours, [5, 95]], names=["time", "percentile"])
    case = make_case(
        name="=name",
        units=pd.DataFrame({"unit": NAMES, "technology": "+x", "pmax_mw": 1 / 3}),
        resources=pd.DataFrame({"resource": loads, "kind": "load"}),
        forecast=pd.DataFrame(0.1, levels, loads),
        actuals=pd.DataFrame(0.1, pd.date_range(hours[0], periods=24, freq="5min"), loads),
    )
    again = read_back(case, tmp_path / "out")
    assert case_fingerprint(again) == case_fingerprint(case)
    assert again.units.index.tolist() == NAMES and (again.actuals == 0.1).all(axis=None)
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    for path in (tmp_path / "out").iterdir():
        rows = csv.reader(path.read_text("utf-8-sig").splitlines())
        assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]


def edit(path, old, new):
    text = path.read_text("utf-8-sig")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), "utf-8")


def test_what_was_derived_follows_an_edit_and_what_was_stated_stays(tmp_path):
    files = {
        "units.csv": "unit,pmax_mw,ramp_mw_per_h,cost_usd_per_mwh,strike_up_usd_per_mwh\n"
        "A,2000,70,30,\nB,50,,45,45\n",
        "storage.csv": "unit,power_mw,energy_mwh,round_trip_efficiency\nS,5,16,0.5\n",
        "services.csv": "service,requirement_mw\nspin,5\n",
    }
    out = tmp_path / "out"
    read_back(read(tmp_path / "in", files), out)
    edit(out / "offers.csv", "30.0", "33")
    edit(out / "offers.csv", "45.0", "40")
    edit(out / "units.csv", "70.0", "90")
    edit(out / "storage.csv", "16.0", "6")
    edit(out / "services.csv", "spin", "reg_down")
    case = load_case("folder", out)
    assert case.units.strike_up_usd_per_mwh.tolist() == [33, 45]
    assert case.units.strike_down_usd_per_mwh.loc["A"] == 33
    assert case.units.loc["A", ["ramp_down_mw_per_h", "startup_limit_mw"]].tolist() == [90, 90]
    assert case.storage.loc["S", ["initial_mwh", "strike_up_usd_per_mwh"]].tolist() == [3, 66]
    assert case.services.direction.tolist() == ["down"]


def test_a_derived_value_that_a_program_replaced_is_written(tmp_path):
    case = read(tmp_path / "in")
    changed = replace(case, units=case.units.assign(strike_up_usd_per_mwh=99.0))
    read_back(changed, tmp_path / "out")


def test_nothing_is_overwritten(tmp_path):
    case = read(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InputError, match="already holds"):
        export_case(case, tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_fingerprint_follows_the_data_and_not_the_name(tmp_path):
    case = read(tmp_path)
    assert case_fingerprint(replace(case, name="other", notes=("x",))) == case_fingerprint(case)
    others = [
        replace(case, units=case.units.assign(min_up_h=1.0)),
        replace(case, units=case.units.rename(index={"NA": "NB"})),
        replace(case, forecast=replace(case.forecast, frame=case.forecast.frame.shift(freq="h"))),
        replace(case, firm_price=5.0),
    ]
    assert len({case_fingerprint(one) for one in (case, *others)}) == 5
