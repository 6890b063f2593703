"""The tables of docs/results.md, from the schema. To rewrite: python -m tests.results.reference"""

from pathlib import Path

from pyflex.results.schema import GROUPS
from tests.case.reference import grid

PAGE = Path(__file__).parents[2] / "docs" / "results.md"
START = "<!-- Generated from pyflex/results/schema by: python -m tests.results.reference -->"
END = "<!-- End of the generated part -->"


def generated():
    parts = []
    for title, tables in GROUPS.items():
        parts.append(f"### {title}")
        for table in tables:
            rows = [(f"`{c.name}`", c.kind, c.unit, c.meaning) for c in table.columns]
            parts += [
                f"#### {', '.join(table.names.split())}",
                f"{table.meaning} Stored {table.present}.",
                grid(("Column", "Type", "Unit", "Meaning"), rows),
            ]
    return "\n\n".join([START, *parts, END])


def up_to_date():
    page = PAGE.read_text("utf-8")
    return page[: page.index(START)] + generated() + page[page.index(END) + len(END) :]


if __name__ == "__main__":
    PAGE.write_text(up_to_date(), "utf-8")
