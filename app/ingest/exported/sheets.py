"""The sheets of a returned workbook: their values, their formulas and the record."""

import math
import re
import zipfile
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import ParseError

from defusedxml import ElementTree
from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from app.data.dataset import SourceFile
from app.data.workbook_record import RECORD_SHEET, Record
from app.findings import Finding, InputError, Severity
from app.ingest.cells.grid import Grid, quoted
from app.ingest.cells.ranges import column_index, column_name
from app.ingest.formats.archives import ZIP, damaged, opened
from app.ingest.formats.sheet_facts import sheet_parts
from app.ingest.formats.workbooks import COMPOUND, read_workbook
from app.ingest.limits import MAX_AMOUNT

AGAIN = "Undo that in the workbook, or export it again."
_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_ADDRESS = re.compile(r"[A-Z]{1,3}\d{1,7}")
_REFERENCE = re.compile(r""""[^"]*"|'[^']*'|(?<![\w.])(\$?)([A-Z]{1,3})(\$?)(\d{1,7})(?![\w(!])""")
_SEARCHED_BYTES = 100_000_000

Formulas = dict[tuple[int, int], str]  # by row and column


def is_exported(content: bytes) -> bool:
    name = RECORD_SHEET.encode()
    if content.startswith(COMPOUND):
        return name in content
    if not content.startswith(ZIP):
        return False
    try:
        with opened(SourceFile("", content)) as archive:
            for part in {"xl/workbook.xml", "content.xml"}.intersection(archive.namelist()):
                with archive.open(part) as stream:
                    return b'name="' + name + b'"' in stream.read(_SEARCHED_BYTES)
    except InputError:
        pass  # the ordinary readers say what is wrong with it
    return False


@dataclass
class Returned:
    """`formulas` is None where the workbook was saved in a format whose formulas are not read."""

    file: str
    record: Record
    grids: dict[str, Grid]
    formulas: dict[str, Formulas] | None
    findings: list[Finding] = field(default_factory=list)
    rearranged: bool = False  # whether rows or columns moved, which respells the formulas that point at them

    def grid(self, name: str) -> Grid:
        if name not in self.grids:
            message = f"The sheet {quoted(name)} has been renamed, emptied or deleted."
            raise InputError.of("workbook-rearranged", message, AGAIN, file=self.file)
        return self.grids[name]

    def text(self, grid: Grid, row: int, column: int) -> str:
        """An input's text. A formula there is read as its saved value, so it must have one."""
        text = cell_text(grid, row, column)
        if not text and (row, column) in (self.formulas or {}).get(grid.name, ()):
            message = "This input is now a formula that gives an error, or whose value was not saved."
            raise grid.error("workbook-bad-input", message, "Type the figure itself.", row, column)
        return text

    def note(self, severity: Severity, code: str, message: str, remedy: str | None = None, **place: Any) -> None:
        self.findings.append(
            Finding(severity=severity, code=code, message=message, remedy=remedy, file=self.file, **place)
        )


def open_returned(file: SourceFile) -> Returned | None:
    grids = {grid.name: grid for grid in read_workbook(file)}
    if RECORD_SHEET not in grids:
        return None
    try:
        record = Record.from_cells(row[0] for row in grids[RECORD_SHEET].rows[1:] if row)
    except ValueError:
        raise unreadable(file.name) from None
    return Returned(file.name, record, grids, _formulas(file, grids.keys() - {RECORD_SHEET}))


def unreadable(file: str) -> InputError:
    message = "The hidden sheet that describes this workbook has been changed, or comes from a later release."
    return InputError.of("workbook-record", message, "Export the workbook again.", file=file, sheet=RECORD_SHEET)


def _formulas(file: SourceFile, names: Collection[str]) -> dict[str, Formulas] | None:
    if not file.content.startswith(ZIP):
        return None
    with opened(file) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return None
        try:
            parts = sheet_parts(archive)
            return {name: _formulas_in(archive, part) for name, part in parts.items() if name in names} or None
        except (KeyError, ParseError):
            raise damaged(file.name, "workbook") from None


def _formulas_in(archive: zipfile.ZipFile, part: str) -> Formulas:
    found: Formulas = {}
    shared: dict[str, tuple[int, int]] = {}  # the cell that holds each shared formula's text
    with archive.open(part) as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag == f"{_MAIN}row":
                for cell in element:
                    if (formula := cell.find(f"{_MAIN}f")) is not None and _ADDRESS.fullmatch(cell.get("r", "")):
                        row, column = xl_cell_to_rowcol(cell.get("r"))
                        found[row, column] = formula.text or ""
                        if formula.get("t") == "shared" and formula.text:
                            shared[formula.get("si")] = row, column
                        elif first := shared.get(formula.get("si")):
                            found[row, column] = _filled(found[first], row - first[0], column - first[1])
                element.clear()
    return found


def _filled(formula: str, down: int, across: int) -> str:
    """The formula as it reads when filled so many cells down and across."""

    def moved(reference: re.Match[str]) -> str:
        fixed_column, letters, fixed_row, row = reference.groups()
        if not letters:
            return reference[0]
        column = column_name(max(column_index(letters) + (0 if fixed_column else across), 0))
        return f"{fixed_column}{column}{fixed_row}{int(row) + (0 if fixed_row else down)}"

    return _REFERENCE.sub(moved, formula)


def cell_text(grid: Grid, row: int, column: int) -> str:
    return grid.cell(row, column) if 0 <= row < len(grid.rows) and column >= 0 else ""


def address(grid: Grid, row: int, column: int) -> str:
    return f"{quoted(grid.name)}, cell {xl_rowcol_to_cell(row, column)}"


def number_in(text: str) -> float | None:
    try:
        number = float(text)
    except ValueError:
        return None
    return number if abs(number) <= MAX_AMOUNT else None


def is_unchanged(text: str, exported: object) -> bool:
    """Spreadsheets keep fifteen digits, and tidy line ends and control characters."""
    if isinstance(exported, bool):
        return text.lower() in (("true", "1") if exported else ("false", "0"))
    if isinstance(exported, int | float):
        number = number_in(text)
        return number is not None and math.isclose(number, exported, rel_tol=1e-13)
    return _visible(text) == _visible("" if exported is None else str(exported))


def _visible(text: str) -> list[str]:
    return re.sub(r"_x00[01][0-9A-Fa-f]_|[\x00-\x1f]", " ", text).split()
