"""The record's three clocks, the scores by hand, and one small week on ERCOT's own files."""

import gzip

import pandas as pd
import pytest
from pytest import approx

from benchmarks.backcast import FILES, FOLDER, FUELS
from benchmarks.backcast.record import read_record
from benchmarks.backcast.scores import scores
from benchmarks.catalogue import Catalogue
from benchmarks.main import main
from benchmarks.work import Bench
from benchmarks.work.backcast import HOURS, week


@pytest.mark.parametrize(("day", "clock"), [("2018-01-07", "3:00"), ("2018-07-08", "4:00")])
def test_three_clocks_meet_in_standard_time(tmp_path, day, clock):
    """Each file marks the Sunday hour from 15:00 standard time, which is 21:00 UTC."""
    quarters = "".join(f"{day} 21:{m:02d},{m},1,2,5,-1,7\n" for m in (0, 15, 30, 45))
    stamp = f"{pd.Timestamp(day):%m/%d/%Y} {clock}:00 PM"
    friday, monday = (pd.Timestamp(day) + pd.Timedelta(days=days) for days in (-2, 1))
    texts = {
        "output": f"time_utc,Coal,Gas,Gas-CC,Nuclear,Solar,Wind\n{quarters}",
        "load": f"date_time,cleaned demand (MW)\n{day} 21:00,1\n{day} 22:00,40\n",
        "prices": f"Date,price,zone\n{stamp},20,LZ_A\n{stamp},30,LZ_B\n",
        "gas": f"day,usd_per_mmbtu\n{friday:%F},3.5\n{day},\n{monday:%F},9\n",
    }
    for name, text in texts.items():
        file = tmp_path / FILES[name]
        file.write_bytes((gzip.compress if file.suffix == ".gz" else bytes)(text.encode()))
    hour = read_record(tmp_path).loc[f"{day} 15:00"]
    expected = {"load": 40, "coal": 22.5, "gas": 3, "solar": 0, "gas_price": 3.5, "price": 25}
    assert hour[list(expected)].to_dict() == expected


def test_scores_by_hand():
    hours = pd.date_range("2018-01-07 22:00", periods=4, freq="h")
    real = pd.DataFrame({"price": [10, 20, 400, None], "coal": 4, "gas": 5, "nuclear": 2}, hours)
    model = real.assign(price=[12, 11, 300, 5], coal=5, gas=4, lost_load=[0, 0, 1, 0])
    found = scores(model, real)
    expected = {"price_error": 25, "price_bias": -25, "rank_correlation": 0.5, "shared_spikes": 1}
    expected |= {"coal": 25, "gas": -20, "nuclear": 0, "hours_shed": 1}
    assert {name: found[name] for name in expected} == approx(expected)


def test_only_even_weeks_are_cleared():
    days = [
        pd.Timestamp(job.arguments["monday"]).isocalendar() for job in Catalogue().backcast().needs
    ]
    assert [(day.week, day.weekday) for day in days] == [(week, 1) for week in range(2, 53, 2)]


def test_missing_data_is_named(tmp_path, capsys):
    assert main(["full", "backcast", "--data", str(tmp_path), "--out", str(tmp_path)]) == 2
    assert f"{FOLDER}/{FILES['prices']}" in capsys.readouterr().err


@pytest.mark.slow
def test_a_small_fleet_serves_a_real_week(shared, tmp_path):
    data = shared / "data" / FOLDER
    assert week(Bench(tmp_path, 60), str(data), "2018-08-27", scale=0.05, gap=0.05)["gap_met"]
    model = pd.read_parquet(tmp_path / HOURS)
    real = read_record(data).loc[model.index]
    assert len(model) == 168
    assert model[list(FUELS)].sum(axis=1).to_numpy() == approx(
        real[list(FUELS)].sum(axis=1).to_numpy(), rel=0.05
    )
    assert scores(model, real)["rank_correlation"] > 0.8
