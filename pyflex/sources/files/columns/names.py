"""Which of a sheet's columns is which."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from pyflex.case.problems import Problems, listing
from pyflex.case.schema import Column
from pyflex.sources.files.columns.measures import is_own_measure
from pyflex.sources.files.columns.near_names import (
    BRANCH_MEANINGS,
    MEANINGS,
    could_hold,
    has_values,
    nearest,
)
from pyflex.sources.files.sheet import Sheet, as_typed, is_empty, key, words


def find_columns(sheet: Sheet, columns: Sequence[Column]) -> dict[int, Column]:
    """The column at each place whose header is its name, or else its name and its unit."""
    by_name = {column.name: column for column in columns}
    by_case: dict[str, list[Column]] = defaultdict(list)
    by_key: dict[str, list[Column]] = defaultdict(list)
    for name, column in by_name.items():
        by_case[name.casefold()].append(column)
        by_key[key(name)].append(column)
    places = {}
    measured = {}
    for place, header in enumerate(sheet.headers):
        if header not in by_name and as_typed(header) in by_name:
            header = as_typed(header)
        alike = [by_name[header]] if header in by_name else by_case.get(header.casefold(), [])
        if not alike and key(header) and not header.startswith("#"):
            alike = by_key.get(key(header), [])
            parts = words(header)
            for cut in range(1, 0 if alike else len(parts)):
                named = by_key.get("".join(parts[:cut]), [])
                measure = " ".join(parts[cut:]).removeprefix("in ").removeprefix("per ")
                if len(named) == 1 and is_own_measure(measure, named[0]):
                    measured[place] = named[0]
        if len(alike) == 1:
            places[place] = alike[0]
    found = {column.name for column in places.values()}
    return places | {place: c for place, c in measured.items() if c.name not in found}


def match_headers(
    sheet: Sheet,
    columns: Sequence[Column],
    problems: Problems,
    open_ended: bool = False,
    elsewhere: Collection[str] = (),
) -> dict[str, int]:
    """The place of each of `columns` that the sheet has.

    A header that nearly matches an absent column is a problem, if its cells could be that
    column's. An `open_ended` format has many columns that are not for us, so there only
    misspellings count. Another table gives the columns named in `elsewhere`.
    """
    found = find_columns(sheet, columns)
    places: dict[str, int] = {}
    extra = []
    for place, header in enumerate(sheet.headers):
        if place in found and (first := places.setdefault(found[place].name, place)) != place:
            cause = f"columns {first + 1} and {place + 1} are both {found[place].name}"
            problems.add(sheet.name, cause, "keep one of them", column=header)
        elif place in found or header.startswith("#"):
            continue
        elif header:
            extra.append(place)
        elif not is_empty(sheet.cells[place]).all():
            _unnamed(sheet, place, problems)

    absent = {column.name: column for column in columns if column.name not in places}
    wanted = set(absent) - set(elsewhere)
    if "ramp_up_mw_per_h" in places:
        wanted.discard("ramp_mw_per_h")
    meanings = BRANCH_MEANINGS if "from_bus" in (*places, *absent) else MEANINGS
    for place in extra:
        header = sheet.headers[place]
        near = None
        meant = next((name for name, said in meanings.items() if re.search(said, key(header))), "")
        if not open_ended and meant in wanted and has_values(sheet.cells[place], absent[meant]):
            near = meant
        # Past this many, comparing each with each would be slow, and the cause is plain anyway.
        elif len(absent) * len(extra) < 20_000:
            near = nearest(header, list(absent), open_ended)
        if near is None or not could_hold(sheet.cells[place], absent[near]):
            continue
        fix = f"rename it {near}"
        if absent[near].kind == "number":
            fix += f", with values in {absent[near].measure or 'that unit'}"
        name = f"{sheet.table}.{header}" if sheet.table else header
        problems.unread(name, sheet.name, f"the header nearly matches {near}", fix, column=header)
    return places


def without_ignored(sheet: Sheet, columns: Sequence[Column], problems: Problems) -> Sheet:
    """The sheet with `#` before each header that `system.ignore` names, with its table or not."""
    if not problems.ignore:
        return sheet
    found = find_columns(sheet, columns)
    headers = list(sheet.headers)
    for place, header in enumerate(sheet.headers):
        spellings = [header, found[place].name] if place in found else [header]
        qualified = [f"{own}.{name}" for own in (sheet.table, sheet.name) for name in spellings]
        if header and problems.ignored(*spellings, *qualified):
            headers[place] = f"#{header}"
    return replace(sheet, headers=headers)


def unread_columns(sheet: Sheet, named: Mapping[str, int]) -> Sheet:
    """The columns that have a header, no `#` before it, and no place in `named`."""
    taken = set(named.values())
    places = [
        place
        for place, header in enumerate(sheet.headers)
        if header and not header.startswith("#") and place not in taken
    ]
    cells = sheet.cells[places].set_axis(range(len(places)), axis=1)
    return replace(sheet, headers=[sheet.headers[place] for place in places], cells=cells)


def note_unread(file: str, headers: Sequence[str], problems: Problems) -> None:
    if headers:
        problems.note(f"{file}: these columns are not read: {listing(headers, 30)}.")


def branch_columns_passed_over(sheet: Sheet, columns: Sequence[Column]) -> list[str]:
    """The other headers of an open-ended table of lines that seem to bear on flows or limits."""
    found = find_columns(sheet, columns)
    said = "|".join(BRANCH_MEANINGS.values())
    others = (header for place, header in enumerate(sheet.headers) if place not in found)
    return [header for header in others if re.search(said, key(header)) and header[0] != "#"]


def _unnamed(sheet: Sheet, place: int, problems: Problems) -> None:
    if any(sheet.headers[:place]):
        cause = f"column {place + 1} has values but no header"
        problems.add(sheet.name, cause, "name it, or head it # to leave it out")
    else:
        problems.note(f"{sheet.name}: column {place + 1} has no header and is not read.")
