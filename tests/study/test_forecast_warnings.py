import json

from pyflex.cli.main import main
from tests.sources.samples import write


def test_too_few_scenarios_show_in_a_check_the_summary_and_the_report(tmp_path, capsys):
    rows = "".join(f"2022-05-02 00:00,{n},{60 + n}\n" for n in range(3))
    files = {
        "units.csv": "unit,pmax_mw,cost_usd_per_mwh\na,90,12\n",
        "resources.csv": "resource,kind\ntown,load\n",
        "scenarios.csv": f"time,scenario,town\n{rows}",
    }
    case = ["system=folder", f"system.path={write(tmp_path / 'case', files)}"]
    said, out = "3 scenarios are too few for the 5th and 95th percentiles", tmp_path / "out"
    for products, shown in (("ir", True), ("fo", True), ("none", False)):
        assert main(["task=check", *case, f"products=[{products}]"]) == 0
        assert (said in "".join(capsys.readouterr())) == shown
    assert main(["task=clear", *case, "products=[fo]", "executor=inline", f"out={out}"]) == 0
    assert said in json.loads((out / "summary.json").read_text())["warnings"][0]
    assert said in (out / "report.html").read_text("utf-8")
