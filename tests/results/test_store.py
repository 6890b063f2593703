"""The same command makes any damaged file again, and passes over files that are not its own."""

import shutil

import pytest

import pyflex
from pyflex.study.runner import work
from tests.study import small

SETTINGS = {"task": "clear", "products": ["none"], "study": {"days": 1, "scenarios": 50}}
PRICES = "da_prices.parquet/none-2021-03-01.parquet"
DAMAGE = {
    "zeroed": lambda file, whole: file.write_bytes(bytes(len(whole))),
    "cut": lambda file, whole: file.write_bytes(whole[:100]),
    "lost": lambda file, whole: file.unlink(),
}


@pytest.fixture(scope="module")
def whole(small_case, tmp_path_factory):
    return small.run(small_case, tmp_path_factory.mktemp("whole"), **SETTINGS).path


@pytest.fixture
def out(whole, tmp_path):
    return shutil.copytree(whole, tmp_path / "out")


@pytest.mark.filterwarnings("ignore:.* are made again")
@pytest.mark.parametrize("how", DAMAGE)
def test_every_kind_of_file_is_made_again(how, small_case, whole, out, monkeypatch):
    jobs, perform = [], work.perform
    monkeypatch.setattr(work, "perform", lambda *call: jobs.append(call[2]) or perform(*call))
    closing = ["case/units.parquet", "study/days.parquet", "summary.json", "digests.json"]
    claim = ["run.json", "settings.yaml", "progress/spare/run.json"]
    steps = [PRICES, "progress/none-2021-03-01-da.state", "progress/none-2021-03-01-da.json"]
    for name in (*closing, *claim, *steps) if how == "zeroed" else (*closing[::2], *claim, PRICES):
        jobs.clear()
        DAMAGE[how](out / name, (whole / name).read_bytes())
        small.run(small_case, out, **SETTINGS)
        assert len(jobs) == (name in steps), name
        if name not in ("summary.json", "digests.json", steps[-1]):  # These follow timings.
            assert (out / name).read_bytes() == (whole / name).read_bytes(), name
    small.assert_same_results(out, whole)
    assert pyflex.verify(out) == []


def test_a_changed_digit_is_mended_and_the_user_is_told(small_case, whole, out):
    file = out / "summary.json"
    file.write_text(file.read_text().replace('"hours": 24', '"hours": 25'))
    with pytest.warns(RuntimeWarning, match="are made again"):
        small.run(small_case, out, **SETTINGS)
    small.assert_same_results(out, whole)


def test_settings_that_are_cut_short_do_not_read_as_defaults(out):
    file = out / "settings.yaml"
    file.write_text(file.read_text().partition("market:")[0])
    with pytest.raises(pyflex.InputError, match="damaged"):
        _ = pyflex.Results(out).settings


def test_stray_files_are_passed_over(small_case, whole, out):
    strays = ["Thumbs.db", "desktop.ini", ".DS_Store", "._units.parquet", "@eaDir/x@SynoEAStream"]
    for folder in ("", "da_prices.parquet", "case", "study", "progress"):
        for name in (*strays, "._none-2021-03-01.parquet"):
            (out / folder / name).parent.mkdir(exist_ok=True)
            (out / folder / name).write_bytes(b"not Parquet")
    assert pyflex.verify(out) == []
    (out / "summary.json").unlink()
    assert small.run(small_case, out, **SETTINGS).names == pyflex.Results(whole).names
    assert pyflex.verify(out) == []


def test_a_copy_of_a_day_is_named_since_pandas_would_count_it_twice(out):
    shutil.copy(out / PRICES, out / PRICES.replace("01.parquet", "01 - Copy.parquet"))
    (finding,) = pyflex.verify(out)
    assert finding.tables == ("da_prices",) and "01 - Copy.parquet" in finding.problem
