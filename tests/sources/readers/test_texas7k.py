import math

from pyflex.sources.load import check_case, load_case
from tests.sources.samples import TEXAS, periods, refusal, write


def test_a_small_system_by_hand(tmp_path):
    wind = {
        f"TX_Data/timeseries_data_files/WIND/{stage}_wind.csv": periods("W", str, first=0)
        for stage in ("DAY_AHEAD", "REAL_TIME")
    }
    case = load_case("texas7k", write(tmp_path, TEXAS | wind))
    assert case.offers.to_numpy().tolist() == [["A", 170, 20.5], ["A", 300, 24]]
    assert case.units.loc["A", ["no_load_usd_per_h", "ramp_up_mw_per_h"]].tolist() == [
        900,
        math.inf,
    ]
    assert case.forecast.frame.loc["2020-03-01 01:00"].tolist() == [101, 50.5, 1]
    assert case.actuals.loc["2020-03-01 01:45"].to_dict() == {"Coast": 111, "Far_West": 55, "W": 1}
    assert "Left out as batteries with no stated energy: 1 unit(s) of 9 MW (B)." in case.notes


def test_the_published_system_and_pgscens_scenarios(shared):
    path = shared / "data" / "texas-7k"
    message = refusal("texas7k", path)
    assert "153 wind unit(s)" in message and "system.exclude=[hydro,wind]" in message
    scenarios = shared / "data" / "ercot-2018" / "scenarios-pgscen"
    case = check_case("texas7k", path, exclude=["hydro", "wind"], scenarios=scenarios)
    assert len(case.units) == 731 - 153 - 22 - 36 - 6 and case.synthetic
    mw = case.forecast.scenarios(case.forecast.hours, 10)
    # The first cells of Coast.csv, at 0600 UTC.
    assert (mw.shape, mw[0, 0, 0]) == ((1000, 9, 24), 9171.131511714737)
    assert case.actuals.Coast["2018-02-25 00:00"] == 9394.02
    lines, shares = case.network.lines, case.network.shares
    assert (len(case.network.buses), len(lines), sum(~lines.contingency)) == (6717, 9140, 1061)
    assert (shares.participant.map(case.resources.kind) == "load").sum() == 4541


def test_a_total_or_a_remark_is_no_zone(tmp_path):
    table = periods("Coast (MW),Far_West (MW),Total,Remark", lambda n: "70,20,90,ok", first=0)
    files = {name: table for name in TEXAS if "Load" in name}
    case = load_case("texas7k", write(tmp_path, TEXAS | files), exclude=["wind"])
    assert case.forecast.frame.iloc[0].to_dict() == {"Coast": 70, "Far_West": 20}
    assert any(note.endswith("not read: Total, Remark.") for note in case.notes)
