"""The example island, as a case and as `pd.read_csv` gives its files."""

from pathlib import Path

import pandas as pd

import pyflex
from pyflex.case.fingerprint import case_fingerprint

ISLAND = Path(__file__).resolve().parents[3] / "examples" / "island"


def island():
    return pyflex.load_case("folder", ISLAND)


def frames(folder=ISLAND, **options):
    return {path.stem: pd.read_csv(path, **options) for path in folder.glob("*.csv")}


def same(one, other):
    return case_fingerprint(one) == case_fingerprint(other)
