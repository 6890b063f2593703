"""What a release stored still opens whole, and no later release adds to it."""

import json
import shlex
from pathlib import Path

import pandas as pd
import pytest
import yaml

import pyflex
from pyflex.case.schema import TABLES
from pyflex.cli.main import main
from pyflex.results.schema import columns_of
from pyflex.validation import flatten
from tests.releases.conftest import COMMANDS, RELEASES
from tests.study.small import snapshot

pytestmark = pytest.mark.slow

# `system_wide` differs from `network` by one setting. Its release's program compares the two.
STORED = [
    (release, name)
    for release in RELEASES
    for name in COMMANDS[release]["stored"]
    if name != "system_wide"
]
RUNS = [(release, name) for release, name in STORED if name not in ("sweep", "tune")]


def quick_if_plain(folders):
    """One ordinary study of each release is opened in every run of the tests."""
    plain = ("study", "network")
    return [
        pytest.param(release, name, marks=() if name in plain else pytest.mark.slow)
        for release, name in folders
    ]


def assert_same_rows(opened, stored):
    columns = list(stored.columns)
    opened = opened[columns].sort_values(columns, ignore_index=True)
    stored = stored.sort_values(columns, ignore_index=True)
    pd.testing.assert_frame_equal(opened, stored, check_dtype=False)


@pytest.mark.parametrize(("release", "name"), quick_if_plain(STORED))
def test_it_is_verified_and_drawn(name, pinned, capsys):
    folder = Path(pinned["folders"][name])
    assert main(["task=verify", f"out={folder}"]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "no file has changed, and the books balance" in said
    assert f"made by pyflex {pinned['version']}, so" in said
    assert "The full audit needs the release that made it" in said
    assert main(["task=report", f"out={folder}"]) == 0
    assert "synthetic" in (folder / "report.html").read_text(encoding="utf-8").lower()


@pytest.mark.parametrize(("release", "name"), quick_if_plain(RUNS))
def test_every_table_setting_and_analysis_opens(release, name, pinned):
    folder = Path(pinned["folders"][name])
    results = pyflex.Results(folder)
    summary = json.loads((folder / "summary.json").read_bytes())
    assert flatten(summary).items() <= flatten(results.summary).items()
    settings = flatten(yaml.safe_load((folder / "settings.yaml").read_bytes()))
    for key, value in flatten(results.settings.to_dict()).items():
        assert settings.get(key, value) == value, key

    for path in folder.glob("*.parquet"):
        parts = [pd.read_parquet(file) for file in sorted(path.iterdir())]
        filled = [part for part in parts if len(part)] or parts
        opened = results.table(path.stem)
        assert_same_rows(opened, pd.concat(filled))
        assert set(opened) == {column.name for column in columns_of(path.stem)}
    for path in folder.glob("case/*.parquet"):
        assert_same_rows(results.case_table(path.stem), pd.read_parquet(path))
    for path in folder.glob("study/*.parquet"):
        assert_same_rows(results.study_table(path.stem), pd.read_parquet(path))

    # Release 0.1.0 pinned the analyses of one run, and with them those that had no rows.
    analyses = {"study": pinned["analyses"]} if release == "v0_1_0" else pinned["analyses"]
    for analysis, columns in analyses.get(name, {}).items():
        frame = pyflex.analyse(results, analysis)
        assert set(columns) <= set(map(str, frame.columns)), analysis
        assert len(frame) or release == "v0_1_0", analysis


@pytest.mark.parametrize("folder", ["v0_1_0/study", "v0_2_0/network"])
def test_awards_gain_their_service(unpacked, folder):
    results = pyflex.Results(unpacked / folder)
    awards = results.table("flex_awards", "fo")
    assert dict(zip(awards.direction, awards.service, strict=True)) == {
        "up": "flex_up",
        "down": "flex_down",
    }
    alone = results.table("flex_awards", "fo", columns=["service", "mw"])
    pd.testing.assert_frame_equal(alone, awards[["service", "mw"]])
    with pytest.raises(pyflex.InputError, match="has no column colour"):
        results.table("flex_awards", columns=["service", "colour"])


def test_congestion_rent_has_one_value_and_comes_from_the_replays(unpacked):
    results = pyflex.Results(unpacked / "v0_2_0/network")
    ledger = results.table("replay_ledger", "fo")
    rent = ledger.usd[ledger["item"] == "congestion"].sum()
    burdens = pyflex.analyse(results, "who_pays").set_index("amount").fo_usd
    rents = pyflex.analyse(results, "congestion_rent").set_index("product").congestion_usd
    assert burdens.filter(like="Congestion rent").item() == pytest.approx(rent)
    assert rents["fo"] == pytest.approx(rent)


def test_dumped_energy_is_not_taken_for_a_bidder(unpacked):
    results = pyflex.Results(unpacked / "v0_2_0/resolve")
    assert "surplus" in set(results.table("ledger").participant)
    assert "surplus" not in set(pyflex.analyse(results, "daily_margins").participant)


def test_runs_of_both_releases_are_compared(unpacked, tmp_path):
    folders = ("v0_1_0/study", "v0_2_0/network", "v0_2_0/sensitivity", "v0_2_0/resolve")
    runs = [pyflex.Results(unpacked / folder) for folder in folders]
    page = pyflex.compare(runs, tmp_path / "comparison.html").read_text(encoding="utf-8")
    assert "valley" in page and "coast" in page


@pytest.mark.parametrize(
    ("release", "file", "column", "problem"),
    [
        ("v0_1_0", "study/ledger.parquet/fo-2023-05-02.parquet", "usd", "the sum of usd"),
        ("v0_2_0", "network/rt_dispatch.parquet/ir-2023-09-04.parquet", "mw", "the sum of mw"),
        ("v0_2_0", "network/da_costs.parquet/ir-2023-09-04.parquet", "energy_usd", "da_cost_usd"),
        ("v0_2_0", "network/replay_ledger.parquet/fo-*.parquet", "usd", "the sum of usd"),
        ("v0_2_0", "network/case/lines.parquet", "limit_mw", None),
        ("v0_2_0", "sensitivity/variants/*/base/da_prices.parquet/fo-*.parquet", "price", None),
    ],
)
def test_a_changed_value_is_found(file, column, problem, pinned):
    (path,) = Path().glob(file)
    rows = pd.read_parquet(path)
    rows.loc[0, column] += 1
    rows.to_parquet(path)
    with pytest.warns(RuntimeWarning, match="The full audit needs the release that made it"):
        problems = [finding.problem for finding in pyflex.verify(path.parts[0])]
    assert any("has changed" in text for text in problems)
    assert problem is None or any(problem in text for text in problems)


@pytest.mark.filterwarnings("ignore:.*The full audit needs")
@pytest.mark.parametrize("release", ["v0_2_0"])
def test_a_changed_summary_is_found(pinned):
    file = Path("network", "summary.json")
    file.write_text(file.read_text().replace('"synthetic": true', '"synthetic": false'))
    assert [finding.tables for finding in pyflex.verify("network")] == [("summary.json",)]


@pytest.mark.parametrize("release", RELEASES)
def test_its_unfinished_run_is_neither_opened_nor_finished(release, pinned, capsys):
    with pytest.raises(pyflex.InputError, match="not finished"):
        pyflex.Results("unfinished")
    before = snapshot(Path("unfinished"))
    assert main(shlex.split(COMMANDS[release]["unfinished"])) == 2
    assert f"with pyflex {pinned['version']} installed" in " ".join(capsys.readouterr().err.split())
    assert snapshot(Path("unfinished")) == before


@pytest.mark.parametrize(
    ("release", "name"),
    [("v0_1_0", "sweep"), ("v0_1_0", "tune"), ("v0_2_0", "sensitivity"), ("v0_2_0", "resolve")],
)
def test_its_own_command_adds_nothing_to_it(release, name, pinned, capsys):
    folder = Path(pinned["folders"][name])
    before = snapshot(folder)
    assert main([*shlex.split(COMMANDS[release]["stored"][name]), f"out={folder}"]) == 2
    assert "open with task=report" in " ".join(capsys.readouterr().err.split())
    assert snapshot(folder) == before


@pytest.mark.parametrize(
    ("release", "folder"),
    [
        ("v0_1_0", "exported"),
        ("v0_2_0", "exported"),
        ("v0_2_0", "exported_quantiles"),
        ("v0_2_0", "exported_scenarios"),
    ],
)
def test_its_exported_case_opens_whole(folder, pinned):
    """Every cell that the release wrote is there after today's code reads and exports it."""
    days = ["study.days=1"] if Path(folder, "scenarios.csv").exists() else []
    assert main(["task=export", "system=folder", f"system.path={folder}", "out=again", *days]) == 0
    assert pyflex.load_case("folder", folder).synthetic
    for file in Path(folder).glob("*.csv"):
        stored = pd.read_csv(file).dropna(axis="columns", how="all")
        if stored.empty:
            continue
        again = pd.read_csv(Path("again", file.name))
        if file.stem in ("units", "storage") and "strike_up_usd_per_mwh" in stored:
            # Release 0.1.0 spelt out default strikes. Their cells are now empty, and give the same.
            held = getattr(pyflex.load_case("folder", "again"), file.stem).reset_index()
            again = again.fillna(held.filter(like="strike_"))
        if file.stem == "case":
            stored = stored[stored.key != "format_version"]
            assert len(stored.merge(again)) == len(stored)
        else:
            assert_same_rows(again, stored)


def test_the_exports_of_release_0_2_0_have_every_table_that_it_knew(unpacked):
    exported = {file.stem for file in unpacked.glob("v0_2_0/exported*/*.csv")}
    assert len(exported) == 18 and exported <= set(TABLES)
