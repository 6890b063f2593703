"""Cells from the worksheets of an xlsx file."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from pyflex.case.limits import enforce
from pyflex.case.problems import refusal
from pyflex.sources.files.formats.header_row import header_row, title_of
from pyflex.sources.files.sheet import Sheet, as_text, without_empty_rows

_CELL = re.compile(rb"<(?:\w+:)?c\s[^<>]*?\br=[\"']([A-Za-z]+)(\d{1,12})[\"'][^<>]*(?<!/)>")
_ERROR = re.compile(rb"(<(?:\w+:)?c\s[^<>]*?\bt=)[\"']e[\"']")
_NEVER_CALCULATED = re.compile(
    rb"<c( r=\"\w+\")(?![^<>]*t=\"str\")[^<>]*>"
    rb"<f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"
)
UNCALCULATED = "#FORMULA WITHOUT A SAVED VALUE!"


class Workbook:
    def __init__(self, data: bytes, name: str) -> None:
        self._name = name
        with self._reading():
            self._book = CalamineWorkbook.from_filelike(_with_errors_as_text(data, name))
        self.titles: list[str] = list(self._book.sheet_names)

    def sheet(self, title: str, name: str, expected: Sequence[str]) -> Sheet:
        rows = self.rows(title)
        place = header_row(rows, expected, name)
        index = pd.RangeIndex(place + 2, len(rows) + 1)
        cells = pd.DataFrame(rows[place + 1 :], index, range(len(rows[place])), dtype=object)
        headers = [as_text(cell) for cell in rows[place]]
        return Sheet(name, headers, without_empty_rows(cells), title=title_of(rows[:place]))

    def rows(self, title: str) -> list[list]:
        with self._reading():
            sheet = self._book.get_sheet_by_name(title)
            rows = sheet.to_python(skip_empty_area=False) if sheet.height else []
            merged = sheet.merged_cell_ranges or []
        # A cell merged down a column shows its value beside every row.
        for (top, left), (bottom, right) in merged:
            if left == right and top < len(rows) and left < len(rows[top]):
                for row in rows[top + 1 : bottom + 1]:
                    row[left] = rows[top][left]
        return rows

    @contextmanager
    def _reading(self) -> Iterator[None]:
        damage = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)
        try:
            yield
        except BaseException as error:
            # Calamine's panics have a class that cannot be imported.
            if not isinstance(error, (*damage, OSError)) and "Panic" not in type(error).__name__:
                raise
            cause = f"the workbook cannot be read ({error})"
            raise refusal(self._name, cause, "save it again as xlsx, with no password") from None


def _with_errors_as_text(data: bytes, name: str) -> io.BytesIO:
    """Check the sizes, and keep `#DIV/0!` and unsaved formulas from reading as empty cells."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(copy, "w") as target:
        enforce("bytes unpacked from one file", sum(m.file_size for m in source.infolist()), name)
        for member in dict.fromkeys(source.namelist()):
            content = source.read(member)
            if b"sheetData" in content:
                enforce("cells in one worksheet", _extent(content), name)
                content = _ERROR.sub(rb'\1"str"', content)
                if b"<f" in content:
                    text = rb'<c\1 t="str"><v>' + UNCALCULATED.encode() + b"</v></c>"
                    content = _NEVER_CALCULATED.sub(text, content)
            target.writestr(member, content)
    copy.seek(0)
    return copy


def _extent(sheet: bytes) -> int:
    """The cells from A1 to the farthest value: a reader holds all of them, filled or not."""
    letters = set()
    rows = 0
    for cell in _CELL.finditer(sheet):
        letters.add(cell[1])
        rows = max(rows, int(cell[2]))
    columns = 0
    for letter in max(letters, key=lambda name: (len(name), name), default=b"").upper()[:12]:
        columns = 26 * columns + letter - ord("A") + 1
    return rows * columns
