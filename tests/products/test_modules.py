"""What holds the products apart from the rest of the source."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import pyflex
from pyflex.products import BASELINE, PRODUCTS

SOURCE = Path(pyflex.__file__).parent
TRADED = [product for product in PRODUCTS.values() if product.trades]
NAMES = {
    name
    for p in TRADED
    for name in (p.key, p.full_name, type(p).__name__, type(p).__module__.rpartition(".")[2])
}
NAMED = re.compile(rf"(?<![a-z])({'|'.join(NAMES)})(?![a-z])")


def names_a_product(source):
    """By its key, class, module or full name, anywhere but in a docstring or a comment."""
    nodes = list(ast.walk(ast.parse(source)))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        if isinstance(node, ast.Constant) and node in docstrings:
            continue
        if isinstance(node, ast.Compare) and f"'{BASELINE}'" in ast.unparse(node):
            return True
        if any(isinstance(text, str) and NAMED.search(text) for _, text in ast.iter_fields(node)):
            return True
    return False


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        *((text, True) for text in ("x = 'ir'", "market.fo", "f(ir_mw=1)", "x = f'market.fo.{a}'")),
        *((text, True) for text in ("p != 'none'", "from a.flexibility_options import B")),
        *((text, False) for text in ('"""IR and FO."""', "for first in info: pass  # fo")),
    ],
)
def test_what_counts_as_naming_one(source, expected):
    assert names_a_product(source) == expected


def test_at_most_ten_other_files_name_a_product():
    files = [file for file in SOURCE.rglob("*.py") if SOURCE / "products" not in file.parents]
    naming = [str(f.relative_to(SOURCE)) for f in files if names_a_product(f.read_text("utf-8"))]
    assert len(naming) <= 10, naming


def test_the_settings_load_the_products_and_no_other_room():
    script = "import sys, pyflex.settings; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    rooms = {name.split(".")[1] for name in loaded if name.startswith("pyflex.")}
    assert rooms == {"settings", "products", "validation", "errors"}
    assert "pyarrow" not in loaded


def test_the_audit_uses_a_products_settings_and_none_of_its_arithmetic(small_run, monkeypatch):
    for product in TRADED:
        for name in ("demand", "tables", "settle", "uncovered", "up_probabilities"):
            monkeypatch.setattr(type(product), name, None, raising=False)
    assert pyflex.verify(small_run) == []
