"""The stored format, as scripts read it."""

import json
import shutil

import pandas as pd
import pytest

import pyflex

COLUMNS = {
    "da_schedule": {"participant", "on", "mw"},
    "rt_dispatch": {"participant", "on", "mw"},
    "flex_awards": {"participant", "side", "direction", "tier", "mw"},
    "da_prices": {"service", "tier", "price"},
    "rt_prices": {"stage", "service", "price"},
    "ledger": {"participant", "stage", "item", "usd"},
}
TOTALS = {
    *("days", "da_cost_usd", "da_objective_usd", "da_bound_usd", "da_gap_max", "rt_cost_usd"),
    *("rt_penalty_usd", "system_cost_usd", "operator_balance_usd", "da_seconds", "rt_seconds"),
    "annual",
}


def test_pandas_opens_every_table_as_results_does(small_run):
    results = pyflex.Results(small_run)
    assert COLUMNS.keys() <= set(results.names)
    for name in results.names:
        table = pd.read_parquet(small_run / f"{name}.parquet")
        assert {"product", "time"} | COLUMNS.get(name, set()) <= set(table.columns)
        assert table.time.dt.tz is None
        ordered = results.table(name).sort_values("product", kind="stable", ignore_index=True)
        pd.testing.assert_frame_equal(table, ordered, obj=name)


def test_the_summary_has_its_fixed_names(small_run):
    summary = json.loads((small_run / "summary.json").read_bytes())
    assert summary["format_version"] == 1
    assert list(summary["products"]) == ["ir", "fo"]
    assert all(totals.keys() >= TOTALS for totals in summary["products"].values())


@pytest.mark.parametrize(("name", "times"), [("da_schedule", 48), ("rt_dispatch", 192)])
def test_injections_sum_to_zero(name, times, small_run):
    sums = pyflex.Results(small_run).table(name).groupby(["product", "time"]).mw.sum()
    assert sums.to_list() == pytest.approx([0] * 2 * times, abs=1e-5)


def test_a_part_of_a_table(small_run):
    part = pyflex.Results(small_run).table("ledger", "fo", "2021-03-02", ["product", "time"])
    assert list(part.columns) == ["product", "time"]
    assert set(part["product"]) == {"fo"} and set(part.time.dt.day) == {2}


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"name": "prices"}, "no table prices. It has: .*da_prices"),
        ({"product": "none"}, "no product none"),
        ({"day": "2021-03-05"}, "2021-03-05 is not one of the days"),
        ({"day": "soon"}, "soon is not one of the days"),
        ({"columns": ["eur"]}, "no column eur"),
    ],
)
def test_what_is_not_stored_is_named(asked, message, small_run):
    with pytest.raises(pyflex.InputError, match=message):
        pyflex.Results(small_run).table(**{"name": "ledger"} | asked)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"format_version": 2}', "format version 2.*Upgrade"),
        ('{"format_version": 0, "products": {}}', "format version 0"),
        ('{"products": {}}', "damaged"),
        ('{"format_version": 1}', "damaged"),
        ('{"format_ver', "damaged"),
        (None, "not a results folder"),
    ],
)
def test_the_format_is_checked_on_opening(content, message, tmp_path):
    if content:
        (tmp_path / "summary.json").write_text(content)
    with pytest.raises(pyflex.InputError, match=message):
        pyflex.Results(tmp_path)


def test_a_missing_day_is_an_error_and_not_a_shorter_table(small_run, tmp_path):
    out = shutil.copytree(small_run, tmp_path / "out")
    (out / "ledger.parquet" / "fo-2021-03-02.parquet").unlink()
    with pytest.raises(pyflex.InputError, match=r"fo-2021-03-02\.parquet is missing"):
        pyflex.Results(out).table("ledger")
