"""A small gzip file that unpacks to a huge case is refused before it is parsed."""

import gzip
import tracemalloc

import pytest

from tests.sources.samples import refusal, write

UCJL = b'{"Parameters": {"Time horizon (h)": 1}, "Generators": {'
SHAPES = {
    "units": ("ucjl", UCJL, b'"g":{},', "keys, lists and rows"),
    "thermal units": ("pglib", b'{"thermal_generators": {', b'"g":0,', "keys, lists and rows"),
    "a long list": ("pglib", b'{"demand": [', b"1.5,", "words and numbers"),
    "deep lists": ("ucjl", UCJL, b"[", "keys, lists and rows"),
    "long text": ("ucjl", UCJL + b'"', b"g", "bytes"),
    "generators": ("matpower", b"mpc.gen = [", b"1 0 0 0 0 1 1 1 9 0;", "words and numbers"),
    "a long row": ("matpower", b"mpc.gen = [", b"1 ", "words and numbers"),
    "comments": ("matpower", b"", b"%\n", "keys, lists and rows"),
    "blanks": ("matpower", b"", b" ", "bytes"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_bomb_is_refused_in_little_memory(tmp_path, shape):
    system, head, repeated, limit = SHAPES[shape]
    megabyte = gzip.compress(repeated * (1_000_000 // len(repeated)))
    path = write(tmp_path, {"case.gz": gzip.compress(head) + megabyte * 400}) / "case.gz"
    tracemalloc.start()
    try:
        said = refusal(system, path)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert f"{limit} in one case file is past the limit" in said
    assert peak < 30e6


def test_a_long_horizon_of_many_buses_is_refused(tmp_path):
    buses = ",".join(f'"b{n}": {{"Load (MW)": 1}}' for n in range(1000))
    text = f'{{"Parameters": {{"Time (h)": 80000}}, "Generators": {{}}, "Buses": {{{buses}}}}}'
    path = write(tmp_path, {"case.json": text}) / "case.json"
    assert "hourly values in one case file is past the limit" in refusal("ucjl", path)
