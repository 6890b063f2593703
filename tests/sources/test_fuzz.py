"""Damaged input ends in a case or in an input error. PYFLEX_FUZZ sets the tries for each format."""

import os
import random
import re

import pytest

from pyflex.case.describe import describe
from pyflex.case.fingerprint import case_fingerprint
from pyflex.errors import InputError
from pyflex.sources.load import check_case
from tests.sources.grids import GRID, RTS_GRID, TEXAS_GRID
from tests.sources.samples import FOLDER, PGLIB_FILE, asset, parquet, workbook, write

TRIES = int(os.environ.get("PYFLEX_FUZZ", 8))
TOKENS = [
    *(b"", b" ", b"0", b"-1", b"1e400", b"inf", b"nan", b"1.5", b"9" * 30, b"1,234", b'"', b"\n"),
    *(b";", b",", b"\t", b"\0", b"\xff", b"#", b"time", b"unit", b"load", b"yes", b"[]", b"{}"),
    *(b"null", b"13/13/13", b"2018-01-01T00:00+05:30", b"1900-01-01", b"..", b"/", b"Period"),
]
RICH = FOLDER | {
    "actuals.csv": FOLDER["forecast.csv"],
    "offers.csv": "unit,up_to_mw,price_usd_per_mwh\nNA,20,5\nNA,40,6\n",
    "startups.csv": "unit,after_hours_off,startup_usd\nNA,1,5\nNA,4,6\n",
    "services.csv": "service,requirement_mw,includes\nspin,5,reg_up\nreg_up,,\n",
    "requirements.csv": "time,reg_up\n2018-02-13 22:00,1\n2018-02-13 23:00,1\n2018-02-14,1\n",
    "storage.csv": "unit,power_mw,energy_mwh\nS,5,10\n",
    "case.csv": "key,value\nsynthetic,yes\nfirm_price,500\nformat_version,1\n",
}
SPREAD = "time,{},town,farm\n2018-01-01 00:00,5,9,1\n2018-01-01 00:00,95,10,2\n"
FLEET = FOLDER | {"forecast.csv": None}
OPTIONAL = {
    "Source/reserves.csv": "Reserve Product,Requirement (MW)\nSpin_Up_R1,5\nReg_Up,6\n",
    "Source/initial_status.csv": "G2,G1\n-3,8\n0,120\n",
    "Source/simulation_objects.csv": "Simulation_Parameters,DAY_AHEAD,REAL_TIME\n"
    "Period_Resolution,3600,1800\n",
}
DAYS = {"days/20200301/load/Coast.csv": asset(50), "days/20200301/wind/A.csv": asset(20)}
FORMATS = {
    "csv": ("folder", RICH, {}),
    "network": ("folder", FOLDER | GRID, {}),
    "quantiles": ("folder", FLEET | {"quantiles.csv": SPREAD.format("percentile")}, {}),
    "zoned": ("folder", FLEET | {"scenarios.csv": SPREAD.format("scenario")}, {"timezone": "CET"}),
    "xlsx": ("folder", {"a.xlsx": workbook({k[:-4]: v for k, v in FOLDER.items()})}, {}),
    "parquet": ("folder", {k[:-3] + "parquet": parquet(v) for k, v in FOLDER.items()}, {}),
    "pglib": ("pglib", PGLIB_FILE, {}),
    "rts_gmlc": ("rts_gmlc", RTS_GRID | OPTIONAL, {}),
    "texas7k": ("texas7k", TEXAS_GRID | DAYS, {}),
}


def damaged(data, rng):
    parts = re.split(rb"([,\n]|: )", data) if rng.random() < 0.7 else data.splitlines(True)
    for _ in range(rng.randint(1, 2)):
        place = rng.randrange(len(parts))
        parts[place] = rng.choice([*rng.sample(TOKENS, 4), rng.choice(parts), parts[place] * 2])
    return b"".join(parts[: rng.randrange(len(parts))] if rng.random() < 0.1 else parts)


@pytest.mark.slow
@pytest.mark.parametrize("name", FORMATS)
def test_damaged_input(tmp_path, name):
    system, files, options = FORMATS[name]
    options = {"scenarios": tmp_path / "days"} if system == "texas7k" else options
    path = write(tmp_path, files) / ("case.json" if system == "pglib" else "")
    check_case(system, path, **options)
    refusals = 0
    for seed in range(TRIES):
        rng = random.Random(f"{name} {seed}")
        file = write(tmp_path, files) / rng.choice([key for key in files if files[key]])
        file.write_bytes(damaged(file.read_bytes(), rng))
        try:
            case = check_case(system, path, **options)
        except InputError:
            refusals += 1
        else:
            assert describe(case) and case_fingerprint(case)
            assert case.offers.notna().all(axis=None) and case.units.pmax_mw.notna().all()
    assert refusals
