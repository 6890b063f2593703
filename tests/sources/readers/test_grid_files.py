import random
import re

import pytest

from pyflex.case.describe import describe
from pyflex.case.fingerprint import case_fingerprint
from pyflex.errors import InputError
from pyflex.sources.load import check_case
from tests.sources.readers.grid_files import MATPOWER, UCJL
from tests.sources.samples import write
from tests.sources.test_export import read_back
from tests.sources.test_fuzz import TOKENS, TRIES

each_format = pytest.mark.parametrize("system", ["ucjl", "matpower"])
TEXTS = {"ucjl": UCJL, "matpower": MATPOWER}
VALUES = [*TOKENS, b"Inf", b"-Inf", b"NaN", b"Infinity", b"true", b'"x"', b"[1, 2]", b"1e-320"]
VALUES += [b"0", b"-1", b"4", b"1e11", b"-1e11"] * 4


@each_format
def test_an_export_reads_back_the_same(tmp_path, system):
    case = check_case(system, write(tmp_path, {"case": TEXTS[system]}) / "case")
    assert case_fingerprint(read_back(case, tmp_path / "out")) == case_fingerprint(case)


@each_format
def test_a_wrong_value_ends_in_a_case_or_an_input_error(tmp_path, system):
    refusals = 0
    for seed in range(TRIES):
        rng = random.Random(seed)
        parts = re.split(rb'((?<=[ \[])-?\d[\d.]*|(?<=: )"\w+")', TEXTS[system].encode())
        for _ in range(rng.randint(1, 2)):
            parts[rng.randrange(1, len(parts), 2)] = rng.choice(VALUES)
        try:
            case = check_case(system, write(tmp_path, {"case": b"".join(parts)}) / "case")
        except InputError:
            refusals += 1
        else:
            assert describe(case) and case.offers.notna().all(axis=None)
    assert refusals
