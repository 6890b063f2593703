"""The generated outages, and the export that carries them into other years."""

import pandas as pd
import pytest
from pytest import approx

from pyflex import Results, load_case
from pyflex.case.outages import available_mw
from pyflex.cli.main import main
from pyflex.sources.ercot_like import generate, with_other_years

HOUR = pd.Timedelta(hours=1)


@pytest.fixture(scope="module")
def case():
    return generate()


@pytest.fixture(scope="module")
def available(case):
    hours = case.forecast.hours[15::24]
    return pd.DataFrame(available_mw(case, hours, HOUR).mw.T, hours, case.units.index)


def test_maintenance_spares_the_summer_and_trips_do_not(case):
    planned, forced = (rows for _, rows in case.outages.groupby("forced"))
    assert not ((planned.end > "2018-06-01") & (planned.start < "2018-09-15")).any()
    assert planned.unit.nunique() > 460
    assert forced.start.dt.month.value_counts(normalize=True).to_numpy() == approx(1 / 12, rel=0.3)


def test_coal_is_available_as_ercots_was(case, available):
    """Against the year's, its weekly peak output of 2018 was 0.65 in March and 0.98 in July."""
    coal = available.loc[:, case.units.technology == "coal"].sum(axis=1) / 14_400
    assert (coal["2018-03"].mean(), coal["2018-07"].mean()) == approx((0.65, 0.98), abs=0.12)


def test_what_is_left_covers_the_years_net_load(case, available):
    net = case.actuals.eval("load - wind - solar").resample("D").max()
    assert (available.sum(axis=1).to_numpy() > net.to_numpy()).all()


def test_other_years_leave_2018_as_it_is_and_no_outages_overlap():
    case = generate(3, scale=0.05)
    rows = with_other_years(case, 3).outages.sort_values(["unit", "start"])
    assert (rows.start < rows.end).all()
    assert not (rows.start < rows.groupby("unit").end.shift()).any()
    same = rows.loc[rows.start.dt.year == 2018, case.outages.columns]
    assert (
        same.to_numpy().tolist() == case.outages.sort_values(["unit", "start"]).to_numpy().tolist()
    )


def test_the_export_takes_another_years_series(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["task=export", "system.scale=0.03", "study.scenarios=2", "out=case"]) == 0
    (tmp_path / "case/scenarios.csv").unlink()
    hours = pd.date_range("2023-04-03", periods=24, freq="h", name="time")
    for name in ("actuals", "forecast"):
        pd.DataFrame({"load": 1300, "wind": 200, "solar": 300}, hours).to_csv(f"case/{name}.csv")
    pd.DataFrame({"gas": [8.0]}, hours[:1]).to_csv("case/fuel_prices.csv")
    resources = pd.read_csv("case/resources.csv")
    resources.loc[resources.kind == "solar", "capacity_mw"] = 400  # that year has more solar
    resources.to_csv("case/resources.csv", index=False)
    command = "task=clear system=folder system.path=case products=[none] executor=inline out=run"
    monkeypatch.setattr("pyflex.report.write_report", lambda _: "")
    assert main([*command.split(), "solver.gap=0.05"]) == 0

    results, mine = Results("run"), load_case("folder", "case")
    mw = results.table("da_schedule").groupby("participant", observed=True).mw.mean()
    out = mine.units.index[available_mw(mine, hours, HOUR, hours[0]).out.all(axis=1)]
    assert len(out) and (mw[out] == 0).all()
    assert mw.solar == approx(300) and results.summary["synthetic"]
    assert results.table("da_prices").query("service == 'energy'").price.median() > 40
