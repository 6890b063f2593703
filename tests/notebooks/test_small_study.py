import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parents[2]
PLOTLY = "application/vnd.plotly.v1+json"


@pytest.mark.slow
def test_the_notebook_runs_a_study_and_draws_its_own_figure(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (folder := tmp_path / "notebooks").mkdir()
    # The user's own kernels and IPython profile must play no part.
    for name in ("JUPYTER_DATA_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    monkeypatch.setenv("PLOTLY_RENDERER", "plotly_mimetype")
    notebook = nbformat.read(ROOT / "notebooks" / "small_study.ipynb", as_version=4)

    NotebookClient(notebook, startup_timeout=300).execute(cwd=str(folder))

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    figures = [output.data[PLOTLY] for output in outputs if PLOTLY in output.get("data", {})]
    payments, prices = ({trace["name"] for trace in figure["data"]} for figure in figures[-2:])
    assert payments == {"ir", "fo"}
    assert prices == {"today", "2030"}
    assert (folder / "runs" / "island" / "report.html").is_file()
