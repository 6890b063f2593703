"""Sweeps: a folder for each point, and one report."""

import pyflex
from pyflex.cli.config import Point
from pyflex.cli.main import main
from pyflex.cli.sweep import _folder_name
from tests.study import small


def test_a_sweep_of_designs(small_case, tmp_path, capsys):
    command = ["-m", *small.overrides(small_case, tmp_path), "task=clear", "study.days=1"]
    command += ["executor=inline", "products=[ir]"]
    assert main([*command, "design=paper,flat_ir"]) == 0
    flat, paper = map(pyflex.Results, sorted(tmp_path.glob("design-*")))
    assert flat.settings.market.ir.up_prices == (55,) * 4
    assert paper.settings.market.ir.up_prices[0] == 1200
    assert flat.table("da_prices").query("service == 'flex_up'").price.max() <= 55

    stored = small.snapshot(flat.path / "progress")
    assert main([*command, "design=paper,flat_ir,fo_each"]) == 0
    assert small.snapshot(flat.path / "progress") == stored

    before = small.snapshot(tmp_path)
    assert main([*command, "design=paper,flat_ir", "seed=1"]) == 2
    assert "seed was 0" in capsys.readouterr().err
    assert small.snapshot(tmp_path) == before

    (tmp_path / "report.html").unlink()
    assert main(["task=report", f"out={tmp_path}"]) == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(point.name in page for point in tmp_path.glob("design-*"))
    assert "3 runs side by side" in page
    assert main(["task=verify", f"out={tmp_path}"]) == 0


def test_a_points_folder_is_one_plain_name_of_its_own():
    values = ["../x", "..\\x", "__x", "/x", "Ä", "Ö", "a" * 300, "a" * 301]
    names = [_folder_name(Point(pyflex.Settings(), {"system.path": v})) for v in values]
    assert len(set(names)) == len(values)
    assert all(n.startswith("path-") and not set(n) & set("/\\") and len(n) < 100 for n in names)
