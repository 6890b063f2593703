"""Only what the schema declares is stored."""

import pickle

import pandas as pd
import pytest

from pyflex.results.encoding import SchemaError, decode, encode_declared
from tests.results.reference import PAGE, up_to_date

HOUR = pd.Timestamp("2021-03-01")
UPLIFT = pd.DataFrame({"usd": [5], "participant": "coal", "time": HOUR, "product": "ir"})


def test_the_reference_page_says_what_the_schema_does():
    assert PAGE.read_text("utf-8") == up_to_date(), "run: python -m tests.results.reference"


@pytest.mark.parametrize("rows", [UPLIFT, pd.DataFrame(columns=UPLIFT.columns)])
def test_a_table_is_stored_in_its_declared_order_and_types(rows):
    stored = decode(encode_declared("uplift", rows))
    assert list(stored.dtypes.astype(str).items()) == [
        ("product", "str"),
        ("time", "datetime64[us]"),
        ("participant", "str"),
        ("usd", "float64"),
    ]
    assert list(stored.usd) == list(rows.usd)


@pytest.mark.parametrize(
    ("name", "rows", "cause"),
    [
        ("downlift", UPLIFT, "downlift is not declared"),
        ("uplift", UPLIFT.drop(columns="usd"), "must have the columns"),
        ("uplift", UPLIFT.assign(mw=1.0), "must have the columns"),
        ("replay_uplift", UPLIFT, "must have the columns .*draw"),
        ("uplift", UPLIFT.assign(usd="5"), "must have usd as number"),
        ("uplift", UPLIFT.assign(participant=7), "must have participant as text"),
        ("replay_uplift", UPLIFT.assign(draw=1.5), "must have draw as integer"),
    ],
)
def test_a_table_that_differs_is_refused(name, rows, cause):
    with pytest.raises(SchemaError, match=cause) as caught:
        encode_declared(name, rows)
    from_a_worker = pickle.loads(pickle.dumps(caught.value))
    assert str(from_a_worker) == str(caught.value)
