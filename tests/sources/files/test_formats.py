"""Workbooks and Parquet files, and the limits on every kind of file."""

import gzip

import pytest

from pyflex.case.limits import LIMITS
from pyflex.sources.load import load_case
from tests.sources.samples import (
    FOLDER,
    assert_sample,
    parquet,
    read,
    refusal,
    refused,
    typed_rows,
    workbook,
    write,
)

SHEETS = {name.removesuffix(".csv"): text for name, text in FOLDER.items()}


def units_workbook(edit=None):
    return {"units.csv": None, "units.xlsx": workbook({"Sheet1": SHEETS["units"]}, edit)}


def test_a_folder_of_workbooks_or_of_parquet(tmp_path):
    books = {f"{name}.xlsx": workbook({"Notes": [["old"]], "A": t}) for name, t in SHEETS.items()}
    assert_sample(load_case("folder", write(tmp_path / "a", books)))
    tables = {f"{name}.parquet": parquet(text) for name, text in SHEETS.items()}
    assert_sample(load_case("folder", write(tmp_path / "b", tables)))


def test_one_workbook_with_titles_and_numbers_as_text(tmp_path):
    units = [["Our fleet"], [], *([None, *row] for row in typed_rows(SHEETS["units"]))]
    units[3][2], units[3][-1] = "100,5", True
    sheets = {"Units ": units, "RESOURCES": SHEETS["resources"], "forecast": SHEETS["forecast"]}
    write(tmp_path, {"mine.xlsx": workbook(sheets | {"Chart": []})})
    case = load_case("folder", tmp_path / "mine.xlsx")
    assert_sample(case)
    assert (case.name, case.notes) == (
        "mine",
        ("Not read, as no table has that name: mine.xlsx, sheet Chart.",),
    )
    assert_sample(load_case("folder", tmp_path))


@pytest.mark.parametrize(("cell", "said"), [("#DIV/0!", "'#DIV/0!'"), ("=C3/2", "'#FORMULA")])
def test_an_error_or_an_unsaved_formula_is_no_empty_cell(tmp_path, cell, said):
    files = units_workbook(lambda book: book.active.cell(3, 2, cell))
    assert f"units.xlsx, row 3, column pmin_mw: {said}" in refused(tmp_path, files)


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path):
    case = read(tmp_path, units_workbook(lambda book: book.active.merge_cells("D3:D4")))
    assert case.offers.price_usd_per_mwh.tolist() == [20.25, 35, 35]


def test_one_far_cell_is_refused_before_the_sheet_is_held(tmp_path):
    files = units_workbook(lambda book: book.active.cell(1_000_000, 16_000, 1))
    assert "16,000,000,000 cells in one worksheet is past the limit" in refused(tmp_path, files)


SCENARIOS = "time,scenario,town,farm\n" + "".join(f"2018-01-01,{k},5,0\n" for k in range(3))
DAYS = "time,town,farm\n" + "".join(f"2018-01-0{1 + n // 24} {n % 24}:00,5,0\n" for n in range(48))


@pytest.mark.parametrize(
    ("what", "most", "files"),
    [
        ("units", 2, {}),
        ("resources", 1, {}),
        ("scenarios", 2, {"forecast.csv": None, "scenarios.csv": SCENARIOS}),
        ("days", 1, {"forecast.csv": DAYS}),
        ("bytes in one file", 50, {}),
        ("bytes unpacked from one file", 999, {"units.csv": gzip.compress(b" " * 1000)}),
        ("bytes unpacked from one file", 999, units_workbook()),
        ("bytes unpacked from one file", 5000, {"units.csv": parquet("unit\n" + "abcdef\n" * 999)}),
        ("columns in one table", 4, {}),
        ("cells in one table", 14, {}),
        ("cells in one table", 14, {"units.csv": parquet(SHEETS["units"])}),
    ],
)
def test_each_limit(tmp_path, monkeypatch, what, most, files):
    monkeypatch.setitem(LIMITS, what, most)
    assert f"{what} is past the limit of {most:,}" in refused(tmp_path, files)


@pytest.mark.parametrize(
    "data",
    [workbook(SHEETS), parquet(SHEETS["units"]), gzip.compress(b"a")],
    ids=["xlsx", "parquet", "gzip"],
)
def test_a_file_that_was_cut_short(tmp_path, data):
    write(tmp_path, FOLDER | {"units.csv": data[:-9]})
    assert "units.csv: the " in refusal("folder", tmp_path)
