"""From a file to its grids of cells. A new container is one more branch of `grids_of`."""

import csv
import io
import re
from collections import Counter

from app.data.dataset import SourceFile
from app.findings import InputError
from app.ingest.decoding import decode
from app.ingest.grid import Grid
from app.ingest.options import ReadOptions

_SIGNATURES = {
    b"PK\x03\x04": "a workbook or zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"%PDF": "a PDF",
    b"<?xml": "an XML file",
    b"\x1f\x8b": "a compressed file",
}
_DELIMITERS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)


def grids_of(file: SourceFile, options: ReadOptions) -> list[Grid]:
    for signature, kind in _SIGNATURES.items():
        if file.content.startswith(signature):
            message = f"This is {kind}; only delimited text can be read."
            remedy = "Save each table as CSV, or copy its cells and paste them."
            raise InputError.of("unsupported-file", message, remedy, file=file.name)
    return [_delimited(file, options)]


def _delimited(file: SourceFile, options: ReadOptions) -> Grid:
    text, findings = decode(file)
    if not text.strip():
        raise InputError.of("empty-file", "The file is empty.", "Choose a file that holds a table.", file=file.name)
    if declared := _DECLARED.match(text):
        text = text[declared.end() - 1 :]
    delimiter = declared[1] if declared and declared[1] in _DELIMITERS else _delimiter(text)
    if delimiter is None:
        return Grid(file.name, [_split_on_spaces(line) for line in text.split("\n")], options=options)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = list(reader)
    except csv.Error:
        message = "A cell is far too long, which usually means that a quotation mark was never closed."
        remedy = "Close or remove the quotation mark, at or above this row."
        raise InputError.of("unclosed-quote", message, remedy, file=file.name, row=reader.line_num) from None
    grid = Grid(file.name, rows, delimiter=delimiter, options=options, findings=list(findings))
    if text.count('"') % 2 and rows[-1] and "\n" in rows[-1][-1].strip():
        message = "A quotation mark opens here and is never closed."
        raise grid.error("unclosed-quote", message, "Close or remove it.", len(rows) - 1, len(rows[-1]) - 1)
    return grid


def _delimiter(text: str) -> str | None:
    """The mark that splits most lines. Commas come last, since they also stand inside figures."""
    lines = [line for line in re.sub(r'"[^"]*"', "x", text[:100_000]).split("\n")[:300] if line.strip()]
    split = Counter(mark for line in lines for mark in _DELIMITERS if mark in line)
    if not split:
        return None
    mark = next(mark for mark in _DELIMITERS if split[mark] >= 0.6 * max(split.values()))
    spaced = sum(re.search(r"\d +\d{1,3},\d{3}", line) is not None for line in lines)
    only_in_figures = sum("," not in re.sub(r"(?<=\d),(?=\d{3}\b)", "", line) for line in lines)
    return None if mark == "," and spaced > len(lines) / 2 and only_in_figures > 0.9 * len(lines) else mark


def _split_on_spaces(line: str) -> list[str]:
    """Captions keep their single spaces; figures are split at every one."""
    return re.split(r"\s{2,}|(?<=[\d)%])\s|\s(?=[-($]?\d)", " ".join(line.split(" ")).strip()[:100_000])
