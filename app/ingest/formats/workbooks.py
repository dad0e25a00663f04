"""Workbooks: xlsx, xlsm, xlsb, xls and ods. A formula is read as the value last saved for it."""

import re
from collections.abc import Sequence
from typing import Any
from zipfile import ZipFile

from app.data.dataset import SourceFile
from app.findings import Finding, InputError
from app.ingest.cells.grid import Grid, SheetFacts, clean_text
from app.ingest.cells.numbers import spell
from app.ingest.cells.ranges import cell_name
from app.ingest.formats import native
from app.ingest.formats.archives import ZIP, damaged, opened, protected
from app.ingest.formats.bounds import megabytes, refuse_many_cells, too_large
from app.ingest.formats.sheet_facts import (
    facts_by_sheet,
    filled_places,
    sheet_parts,
    stated_cells,
    stray_cells,
    without_cells,
)
from app.ingest.limits import MAX_CELLS, MAX_PAGES, MAX_SHEETS, MAX_UNPACKED_BYTES, MEGABYTE
from app.ingest.progress import LISTENER
from app.wording import listed

COMPOUND = b"\xd0\xcf\x11\xe0"
_SHEET = re.compile(r"xl/worksheets/[^/]+\.xml")
_UNSAVED = re.compile(rb'(?<!t="str")><f>[^<]*</f>(<v ?/>|<v></v>)?</c>')


def read_workbook(file: SourceFile) -> list[Grid]:
    facts: dict[str, SheetFacts] = {}
    strays: dict[str, list[str]] = {}
    if file.content.startswith(ZIP):
        _check_parts(file)
        file, strays = _without_strays(file)
        with opened(file) as archive:
            _check_extents(file.name, archive)
            facts = facts_by_sheet(archive)
    elif "EncryptedPackage".encode("utf-16-le") in file.content:
        raise protected(file.name)
    grids = []
    for name, hidden, rows in read_natively("workbook", file, MAX_SHEETS)[0]:
        grid = Grid(file.name, list(map(_texts, rows)), clean_text(name)[:100], typed=True, hidden=hidden)
        grid.facts = facts.get(name, grid.facts)
        if name in strays:
            message = f"Stray cells, far from all the others, were passed over: {listed(strays[name])}."
            grid.note("info", "stray-cells", message, "Delete them to make the workbook smaller.")
        grids.append(grid)
    if file.content.startswith(ZIP) and _has_unsaved_formulas(file):
        message = "Some formulas in this workbook were saved without their results, so their cells were read as empty."
        remedy = "Open it in a spreadsheet program, and save it again."
        unsaved = Finding(severity="warning", code="formulas-unsaved", message=message, remedy=remedy, file=file.name)
        for grid in grids:
            grid.findings.append(unsaved)
    return grids


def _has_unsaved_formulas(file: SourceFile) -> bool:
    """Libraries write them so throughout, which makes the start of each sheet enough to tell."""
    with opened(file) as archive:
        for entry in filter(_SHEET.fullmatch, archive.namelist()):
            with archive.open(entry) as stream:
                if _UNSAVED.search(stream.read(MEGABYTE)):
                    return True
    return False


def read_natively(
    reader: str, file: SourceFile, most_parts: int, shares: Sequence[Sequence[object]] = ((),)
) -> list[Any]:
    try:
        return native.run(reader, file.content, [(most_parts, MAX_CELLS, *share) for share in shares], LISTENER.get())
    except native.NativeError as error:
        reason, count = error.args
    refuse_many_cells(file.name, count if reason == "cells" else 0)
    raise {
        "protected": protected(file.name),
        "sheets": too_large(file.name, f"The workbook has {count:,} sheets", f"{MAX_SHEETS:,}"),
        "pages": too_large(file.name, f"The PDF has {count:,} pages", f"{MAX_PAGES:,}"),
        "memory": too_large(file.name, "The file spans too many cells, or is damaged", f"{MAX_CELLS:,} cells"),
    }.get(reason, damaged(file.name, "PDF" if reader == "pdf" else "workbook"))


def _texts(row: list[str | float]) -> list[str]:
    return [cell.replace("\0", "") if isinstance(cell, str) else spell(cell) for cell in row]


def _check_parts(file: SourceFile) -> None:
    with opened(file) as archive:
        if (size := sum(entry.file_size for entry in archive.infolist())) > MAX_UNPACKED_BYTES:
            raise too_large(file.name, f"The workbook unpacks to {megabytes(size)}", megabytes(MAX_UNPACKED_BYTES))
        if any(name.startswith(("word/", "ppt/")) for name in archive.namelist()):
            message, remedy = "This is a document or a presentation.", "Copy its table, and paste it."
            raise InputError.of("unsupported-file", message, remedy, file=file.name)


def _without_strays(file: SourceFile) -> tuple[SourceFile, dict[str, list[str]]]:
    """With the names of the cells that were taken out of each sheet."""
    with opened(file) as archive:
        parts = sheet_parts(archive)
        found = {name: stray_cells(archive, part) for name, part in parts.items()}
        strays = {name: [cell_name(row + 1, column) for row, column in cells] for name, cells in found.items() if cells}
        if strays:
            file = SourceFile(file.name, without_cells(archive, {parts[name]: each for name, each in strays.items()}))
    return file, strays


def _check_extents(file: str, archive: ZipFile) -> None:
    """Formatting alone can stretch a sheet's stated size, so the cells with values have the last word."""
    for sheet, part in sheet_parts(archive).items():
        rows = columns = 0
        for row, column in filled_places(archive, part) if (stated_cells(archive, part) or 0) > MAX_CELLS else ():
            rows, columns = max(rows, row + 1), max(columns, column + 1)
            refuse_many_cells(file, rows * columns, f"{clean_text(sheet)[:100]}, cell {cell_name(row + 1, column)}")
