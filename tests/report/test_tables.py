import csv
import io

import numpy as np
import pandas as pd
import pytest

from pyflex import Settings
from pyflex.products import products_of
from pyflex.products.labels import Labels
from pyflex.report.tables import as_csv, markdown
from pyflex.report.words import MINUS, dollars


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "\r=1"])
def test_text_is_no_formula_in_a_cell_or_a_header_but_numbers_stay_numbers(text):
    written = as_csv(pd.DataFrame({text: [text], "usd": [-1.5]}))
    assert list(csv.reader(io.StringIO(written, newline=""))) == [
        [f"'{text}", "usd"],
        [f"'{text}", "-1.5"],
    ]


def test_a_tables_dollars_share_one_unit_and_users_names_are_not_translated():
    frame = pd.DataFrame(
        {
            "product": ["ir", "fo"],
            "participant": ["fo", "a|b"],
            "da_cost_usd": [8152.9e6, -1e-9],
            "da_gap_usd": [np.inf, 2.6e6],
        }
    )
    labels = Labels(products_of(Settings()).values())
    assert markdown(frame, labels).splitlines() == [
        "| Product | Participant | Day-ahead cost ($ million) | Proven gap ($ million) |",
        "| --- | --- | ---: | ---: |",
        "| IR | fo | 8,152.90 | not proven |",
        r"| FO | a\|b | 0.00 | 2.60 |",
    ]


@pytest.mark.parametrize(
    ("usd", "text"),
    [
        (8606.4e6, "$8.61 billion"),
        (-25.93e6, f"{MINUS}$25.9 million"),
        (12_449, "$12,400"),
        (-1e-9, "$0"),
    ],
)
def test_dollars_in_a_sentence(usd, text):
    assert dollars(np.float64(usd)) == text
