import runpy
from pathlib import Path

import pandas as pd

from pyflex.sources.load import check_case

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_the_example_is_what_its_script_writes_and_has_no_problem(tmp_path):
    runpy.run_path(str(EXAMPLES / "make_three_zones.py"))["write"](tmp_path)
    stored = sorted((EXAMPLES / "three_zones").iterdir())
    assert [path.name for path in stored] == sorted(path.name for path in tmp_path.iterdir())
    for path in stored:
        # Another processor may round a last digit the other way.
        pd.testing.assert_frame_equal(
            pd.read_csv(path), pd.read_csv(tmp_path / path.name), atol=0.11
        )
    assert check_case("folder", EXAMPLES / "three_zones").synthetic
