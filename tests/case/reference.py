"""The tables of docs/case-format.md. `python -m tests.case.reference` writes them."""

from pathlib import Path

from pyflex.case import schema
from pyflex.case.conform import allowed
from pyflex.case.limits import LIMITS

PAGE = Path(__file__).parents[2] / "docs" / "case-format.md"
START, END = "<!-- generated from the schema -->", "<!-- end of generated part -->"


def shown(value):
    if isinstance(value, bool):
        return "yes" if value else "no"
    return (value or "none") if isinstance(value, str) else f"{value:g}"


def grid(header, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def columns(first, described, series=None):
    rows = []
    for column in described:
        default = "required" if column.required else column.derived or shown(column.default)
        rows.append((f"`{column.name}`", allowed(column), default, column.meaning))
    if series == "fuel":
        rows.append(("each fuel's name", "a number", "required, if it is burnt", "$/MMBtu."))
    elif series:
        needed = "required" if series == "resource" else "`requirement_mw`"
        rows.append((f"each {series}'s name", "a number", needed, "MW."))
    return grid((first, "Values", "Default", "Meaning"), rows)


def generated():
    parts = []
    for table in schema.TABLES.values():
        parts += [
            f"### {table.name}",
            table.meaning,
            columns("Column", table.columns, table.series),
        ]
        if table is schema.SERVICES:
            by_name = {f"`{name}`": row for name, row in schema.STANDARD_SERVICES.items()}
            by_name["other, upward"] = schema.OTHER_UP_SERVICE
            by_name["other, downward or with `down`, `dn`, `lower` or `neg` in its name"] = (
                schema.OTHER_DOWN_SERVICE
            )
            header = ("By its name", "direction", "response_min", "scarcity_usd_per_mw", "offline")
            parts.append(grid(header, [(name, *map(shown, row)) for name, row in by_name.items()]))
            parts.append(
                "A market's own names count too, such as `REGUP`, `REGDN`, `RRS`, `NSPIN` and "
                "`Spinning Reserve`. For any name but the four above, a note lists what it got."
            )
    limits = grid(("What", "At most"), [(what, f"{most:,}") for what, most in LIMITS.items()])
    return "\n\n".join([START, *parts, columns("Key", schema.CASE_KEYS), "## Limits", limits, END])


def up_to_date():
    page = PAGE.read_text("utf-8")
    return page[: page.index(START)] + generated() + page[page.index(END) + len(END) :]


if __name__ == "__main__":
    PAGE.write_text(up_to_date(), "utf-8")
