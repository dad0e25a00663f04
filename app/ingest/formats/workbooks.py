"""Workbooks: xlsx, xlsm, xlsb, xls and ods. A formula is read as the value last saved for it."""

import re
from collections.abc import Sequence
from typing import Any

from app.data.dataset import SourceFile
from app.findings import Finding, InputError
from app.ingest.cells.grid import Grid, clean_text
from app.ingest.cells.numbers import spell
from app.ingest.formats import native
from app.ingest.formats.archives import ZIP, content_of, damaged, opened, protected
from app.ingest.formats.bounds import megabytes, refuse_many_cells, too_large
from app.ingest.limits import MAX_CELLS, MAX_PAGES, MAX_SHEETS, MAX_UNPACKED_BYTES, MEGABYTE
from app.ingest.progress import LISTENER

COMPOUND = b"\xd0\xcf\x11\xe0"
_DIMENSION = re.compile(rb'<dimension ref="(?:\w+:)?([A-Z]{1,3})(\d{1,9})"')
_SHEET = re.compile(r"xl/worksheets/[^/]+\.xml")
_UNSAVED = re.compile(rb'(?<!t="str")><f>[^<]*</f>(<v ?/>|<v></v>)?</c>')
_FILLED = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,9})"[^>/]{0,200}>(?!</c>)')


def read_workbook(file: SourceFile) -> list[Grid]:
    if file.content.startswith(ZIP):
        _check_parts(file)
    elif "EncryptedPackage".encode("utf-16-le") in file.content:
        raise protected(file.name)
    grids = [
        Grid(file.name, list(map(_texts, rows)), clean_text(name)[:100], typed=True, hidden=hidden)
        for name, hidden, rows in read_natively("workbook", file, MAX_SHEETS)[0]
    ]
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
        for entry in archive.infolist():
            if _SHEET.fullmatch(entry.filename):
                with archive.open(entry) as stream:
                    stated = _DIMENSION.search(stream.read(4096))
                # Formatting alone can stretch the stated size, so the cells with values have the last word.
                if stated and _column_number(stated[1]) * int(stated[2]) > MAX_CELLS:
                    _check_extent(file.name, content_of(archive, entry))


def _check_extent(file: str, sheet: bytes) -> None:
    rows = columns = 0
    for cell in _FILLED.finditer(sheet):
        rows, columns = max(rows, int(cell[2])), max(columns, _column_number(cell[1]))
        refuse_many_cells(file, rows * columns)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
