"""Comments, units of measure and totals are left out with a note, and real rows are not."""

import random

import pandas as pd
import pytest

from tests.sources.samples import FOLDER, assert_sample, read, refused, typed_rows, workbook

UNITS, FORECAST = FOLDER["units.csv"], FOLDER["forecast.csv"]


def saved(table, text, suffix):
    if suffix == "parquet":
        header, *rows = (line.split(",") for line in text.splitlines())
        text = pd.DataFrame(rows, columns=header).to_parquet()
    elif suffix == "xlsx":
        text = workbook({table: text})
    return {f"{table}.csv": None} | {f"{table}.{suffix}": text}


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
@pytest.mark.parametrize(
    ("table", "row"),
    [
        ("units", "#retired,0,70,5,no"),
        ("units", "# retired,0,70,5,no"),
        ("resources", "#roofs,solar"),
        ("forecast", "#2018-02-14 01:00,5,5"),
        ("units", "Total installed capacity,,1290,,"),
        ("units", "Fleet total:,105.5,1290,38.42,"),
        ("forecast", "SUM,3000.5,120.25"),
        ("resources", "Total,"),
        ("units", "Average,35.17,430,38.42,"),
    ],
)
def test_a_last_row_that_is_not_data(tmp_path, table, row, suffix):
    case = read(tmp_path, saved(table, f"{FOLDER[f'{table}.csv']}{row}\n", suffix))
    assert_sample(case)
    assert len(case.notes) == 1 and row.split(",")[0] in case.notes[0]


def test_a_commented_unit_takes_its_curves_with_it(tmp_path):
    files = {
        "units.csv": "pmax_mw,unit\n2000,A\n#5,B\n5,#C\n#a remark, with commas, and more\n",
        "offers.csv": "unit,up_to_mw,price_usd_per_mwh\nA,2000,9\nC,5,1\n",
        "storage.csv": "unit,power_mw,energy_mwh\n#S,5,10\n",
    }
    case = read(tmp_path, files)
    assert case.units.index.tolist() == case.offers.unit.tolist() == ["A"] and case.storage.empty


def test_a_number_sign_that_is_part_of_a_name(tmp_path):
    case = read(tmp_path, {"units.csv": "unit,pmax_mw\n#1,900\n#2 GT,900\n##3,5\n"})
    assert case.units.index.tolist() == ["#1", "#2 GT"]
    assert len(read(tmp_path, {"units.csv": "unit,pmax_mw\n1,2000\n#2,900\n"}).units) == 1
    assert len(read(tmp_path, {"units.csv": "tag,unit,pmax_mw\n#a,A,900\n#b,B,900\n"}).units) == 2
    assert "'#REF!' is not a date" in refused(tmp_path, {"forecast.csv": FORECAST + "#REF!,5,5\n"})


@pytest.mark.parametrize("seed", range(4))
def test_subtotals_and_a_rounded_total(tmp_path, seed):
    rng = random.Random(seed)
    groups = [[round(rng.uniform(300, 900), 1) for _ in range(rng.randint(2, 4))] for _ in "ab"]
    lines = ["unit,technology,pmax_mw"]
    for name, group in zip(("Coal", "Gas"), groups, strict=True):
        lines += [f"{name}{n},{name},{mw}" for n, mw in enumerate(group)]
        lines.append(f"{name} subtotal,,{sum(group):.1f}")
    lines.append(f",Grand total,{sum(map(sum, groups)):.0f}")
    case = read(tmp_path, {"units.csv": "\n".join(lines)})
    assert case.units.pmax_mw.tolist() == groups[0] + groups[1]


def test_rows_that_are_only_named_like_a_total(tmp_path):
    files = {
        "units.csv": "unit,pmax_mw,cost_usd_per_mwh\nA,700,20\nB,600,30\nTotal Energies,1300,90\n"
        "Total,2600,\n",
        "startups.csv": "unit,after_hours_off,startup_usd\nA,1,5\nB,1,5\nTotal Energies,1,10\n",
        "resources.csv": "resource,kind\nfarm,wind\ntotal,load\n",
        "forecast.csv": FORECAST.replace("town", "total"),
        "services.csv": "service,requirement_mw,includes\nspin,5,\nreg_up,4,\ntotal,9,spin\n",
    }
    case = read(tmp_path, files)
    assert case.startups.startup_usd.tolist() == [5, 5, 10]
    assert (len(case.units), len(case.resources), len(case.services)) == (3, 2, 3)


def test_a_total_that_is_out_of_date_is_no_unit(tmp_path):
    units = UNITS + "Total capacity,,1000,,\n"
    assert "is not the sum of the others" in refused(tmp_path, {"units.csv": units})


def test_a_row_of_units_below_the_header(tmp_path):
    rows = typed_rows(UNITS.replace("pmin_mw", "Pmin"))
    rows.insert(1, ["", "MW", "[MW]", "$/MWh", "yes/no"])
    files = {"units.csv": None, "units.xlsx": workbook({"units": rows})}
    assert_sample(read(tmp_path, files | {"forecast.csv": FORECAST.replace("\n", "\n,MW,-\n", 1)}))
    kilowatts = {"forecast.csv": FORECAST.replace("\n", "\n,kW,MW\n", 1)}
    assert "column town (kW): the header nearly matches" in refused(tmp_path, files | kilowatts)
