"""From a file to its grids of cells. A file is known by its content, never by its extension."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from app.data.dataset import SourceFile
from app.findings import InputError
from app.ingest.cells.grid import Grid, Seen
from app.ingest.formats.archives import ZIP
from app.ingest.formats.bounds import refuse_large_file
from app.ingest.formats.decoding import decode
from app.ingest.formats.delimited import read_text
from app.ingest.formats.markup import read_markup
from app.ingest.formats.pdf import read_pdf
from app.ingest.formats.records import read_json
from app.ingest.formats.workbooks import COMPOUND, read_workbook
from app.ingest.options import SourceOptions

_UNSUPPORTED = {
    b"\x1f\x8b": "a gzip file",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!\x1a": "a RAR archive",
    b"PAR1": "a Parquet file",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"II*\0": "a picture",
}
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|!--|html|table|workbook|meta|head|body|document)", re.IGNORECASE)
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')
_OPENED: ContextVar[dict[tuple[str, bytes], list[Grid] | InputError] | None] = ContextVar("opened", default=None)


@contextmanager
def opening_once() -> Iterator[None]:
    """Within it, a file that is read in several ways is opened only for the first."""
    token = _OPENED.set({})
    try:
        yield
    finally:
        _OPENED.reset(token)


def grids_of(file: SourceFile, options: SourceOptions | None = None) -> list[Grid]:
    """One grid for each sheet, page or table that holds anything."""
    refuse_large_file(file.name, len(file.content))
    grids = [grid for grid in _fresh_grids(file) if any(map(any, grid.rows))]
    if not grids:
        raise InputError.of("empty-file", "The file is empty.", "Choose a file that holds a table.", file=file.name)
    carried: dict[str, Any] = {}
    for grid in grids:
        grid.options, grid.carried = options or grid.options, carried
    return grids


def _fresh_grids(file: SourceFile) -> list[Grid]:
    if (opened := _OPENED.get()) is None:
        return _grids(file)
    if (key := (file.name, file.content)) not in opened:
        try:
            opened[key] = _grids(file)
        except InputError as error:
            opened[key] = error
    if isinstance(grids := opened[key], InputError):
        raise grids
    return [replace(grid, findings=list(grid.findings), seen=Seen()) for grid in grids]


def _grids(file: SourceFile) -> list[Grid]:
    if file.content.startswith((ZIP, COMPOUND)):
        return read_workbook(file)
    if b"%PDF-" in file.content[:64]:
        return read_pdf(file)
    for signature, kind in _UNSUPPORTED.items():
        if file.content.startswith(signature):
            remedy = "Give the table as a workbook, CSV, JSON or a PDF with text, alone or in a zip archive."
            raise InputError.of("unsupported-file", f"This is {kind}, which cannot be read.", remedy, file=file.name)
    text, findings = decode(file)
    if not text.strip():
        return []
    if _MARKUP.match(text):
        grids = read_markup(file.name, text)
    else:
        grids = read_json(file.name, text) if _JSON.match(text) else read_text(file.name, text)
    for grid in grids[:1]:
        grid.findings += findings
    return grids
