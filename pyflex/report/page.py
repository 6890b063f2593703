"""One self-contained HTML file from sections of exhibits."""

from dataclasses import dataclass, field
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from pyflex import __version__
from pyflex.products.labels import Labels
from pyflex.report.figures.style import FONT, Spec, jsonable, mark_synthetic
from pyflex.report.tables import as_csv, readable
from pyflex.results.atomic import write_atomic
from pyflex.results.ownership import refuse_foreign_page


@dataclass(frozen=True)
class Exhibit:
    """A figure, a table or both, with the `data` that is downloaded.

    Attributes:
        days: for a figure that follows the choice of day, each day's numbers for each trace.
        links: an address for each of the table's rows, or "", to put on its first cell.
    """

    name: str
    title: str
    caption: str = ""
    data: pd.DataFrame | None = None
    figure: Spec | None = None
    table: pd.DataFrame | None = None
    half: bool = False
    folded: bool = False
    days: list[list[Spec]] | None = None
    links: list[str] | None = None


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    exhibits: list[Exhibit]
    lead: str = ""
    points: list[str] = field(default_factory=list)
    days: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Page:
    """`headline`, `answer` and the labelled `facts` say what was found. `command` is to copy."""

    title: str
    subtitle: str
    synthetic: bool
    headline: str
    answer: list[str]
    warnings: list[str]
    sections: list[Section]
    labels: Labels
    command: str = ""
    facts: list[tuple[str, str]] = field(default_factory=list)


def write_page(page: Page, path: Path) -> Path:
    refuse_foreign_page(path)
    sections = [section for section in page.sections if section.exhibits]
    exhibits = [exhibit for section in sections for exhibit in section.exhibits]
    payload: dict[str, dict[str, Any]] = {"figures": {}, "days": {}, "csv": {}}
    for exhibit in exhibits:
        if spec := exhibit.figure:
            spec = mark_synthetic(spec) if page.synthetic else spec
            payload["figures"][exhibit.name] = jsonable(spec)
        if exhibit.days:
            payload["days"][exhibit.name] = jsonable(exhibit.days)
        if exhibit.data is not None:
            payload["csv"][exhibit.name] = as_csv(exhibit.data)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("pyflex.report", "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    library = files("plotly") / "package_data" / "plotly.min.js"
    html = environment.get_template("page.html").render(
        page=page,
        sections=sections,
        payload=payload,
        readable=partial(readable, labels=page.labels),
        colours={key: label.colour for key, label in page.labels.items()},
        font=FONT,
        version=__version__,
        plotly=library.read_text(encoding="utf-8"),
    )
    write_atomic(path, html.encode(errors="replace"))
    return path
