"""What an xlsx file knows of its cells besides their values: errors, formulas, merges, hidden rows and scales."""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import pairwise
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException, ElementTree

from app.ingest.cells.grid import SheetFacts
from app.ingest.cells.ranges import Area, column_index
from app.ingest.limits import MEGABYTE

Place = tuple[int, int]
_CELL = rb'<c r="([A-Z]{1,3})(\d{1,7})"'
_ERROR = re.compile(_CELL + rb'[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]{1,20})<')
_FORMULA = re.compile(_CELL + rb"[^>]*><f[ >]")
_FILLED = re.compile(_CELL + rb"[^>/]{0,200}>(?!</c>)")
_MERGED = re.compile(rb'<mergeCell ref="([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})"')
_HIDDEN = re.compile(rb'<row r="(\d{1,7})"[^>]* hidden="(?:1|true)"')
_DIMENSION = re.compile(rb'<dimension ref="(?:\w+:)?([A-Z]{1,3})(\d{1,9})"')
_SCALING = re.compile(r"[0#](,{1,2})(?![0#,])")
_MOST_FACTS = 200_000  # of each sort on a sheet
_LARGEST_SPARSE = 30 * MEGABYTE
_LEAST_WASTE = 1_000_000  # cells
_MOST_STRAYS = 100
_FAR = (1_000, 100)  # empty rows, and empty columns


def sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each sheet's part, by its name; nothing for a workbook that is not an xlsx."""
    try:
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    except (KeyError, ParseError, DefusedXmlException):
        return {}
    parts = {link.get("Id"): "xl/" + link.get("Target", "").lstrip("/").removeprefix("xl/") for link in links}
    named = {
        sheet.get("name", ""): parts.get(next((value for key, value in sheet.items() if key.endswith("}id")), ""), "")
        for sheet in book.iterfind(".//{*}sheet")
    }
    held = set(archive.namelist())
    return {name: part for name, part in named.items() if part in held}


def facts_by_sheet(archive: zipfile.ZipFile) -> dict[str, SheetFacts]:
    scales = _scaling_styles(archive)
    return {name: _facts(archive, part, scales) for name, part in sheet_parts(archive).items()}


def _facts(archive: zipfile.ZipFile, part: str, styles: dict[bytes, int]) -> SheetFacts:
    errors: dict[Place, str] = {}
    formulas: set[Place] = set()
    scales: dict[Place, int] = {}
    merged: list[Area] = []
    hidden: set[int] = set()
    scaled = re.compile(_CELL + rb'[^>]* s="(' + b"|".join(styles) + rb')"')
    for text in _chunks(archive, part):
        if b't="e"' in text and len(errors) < _MOST_FACTS:
            errors |= {_place(*cell[:2]): cell[2].decode(errors="replace") for cell in _ERROR.findall(text)}
        if b"<f" in text and len(formulas) < _MOST_FACTS:
            formulas |= {_place(*cell) for cell in _FORMULA.findall(text)}
        if styles and len(scales) < _MOST_FACTS:
            scales |= {_place(*cell[:2]): styles[cell[2]] for cell in scaled.findall(text)}
        if b' hidden="' in text:
            hidden |= {int(row) - 1 for row in _HIDDEN.findall(text)}
        for corners in _MERGED.findall(text):
            bottom, right = _place(*corners[2:])
            merged.append(Area(*_place(*corners[:2]), bottom + 1, right + 1))
    return SheetFacts(errors, frozenset(formulas), scales, tuple(merged[:_MOST_FACTS]), frozenset(hidden))


def _chunks(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A sheet's XML, a few megabytes of whole rows at a time."""
    rest = b""
    with archive.open(part) as stream:
        while more := stream.read(4 * MEGABYTE):
            whole, _, rest = (rest[-8 * MEGABYTE :] + more).rpartition(b"</row>")
            yield whole
    yield rest


def _place(letters: bytes, row: bytes) -> Place:
    return int(row) - 1, column_index(letters.decode())


def _scaling_styles(archive: zipfile.ZipFile) -> dict[bytes, int]:
    """Each comma after the last digit of a number format shows the figure a thousand times smaller."""
    try:
        styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    except (KeyError, ParseError, DefusedXmlException):
        return {}
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
    commas = {key: _SCALING.search(re.sub(r'"[^"]*"', "", code).split(";")[0]) for key, code in codes.items()}
    return {
        b"%d" % index: 1000 ** len(found[1])
        for index, style in enumerate(styles.iterfind("{*}cellXfs/*"))
        if (found := commas.get(style.get("numFmtId")))
    }


def stated_cells(archive: zipfile.ZipFile, part: str) -> int | None:
    """How many cells a sheet says that it spans. Formatting alone can stretch that."""
    with archive.open(part) as stream:
        stated = _DIMENSION.search(stream.read(4096))
    return (column_index(stated[1].decode()) + 1) * int(stated[2]) if stated else None


def filled_places(archive: zipfile.ZipFile, part: str) -> Iterator[Place]:
    return (_place(*cell) for text in _chunks(archive, part) for cell in _FILLED.findall(text))


def stray_cells(archive: zipfile.ZipFile, part: str) -> list[Place]:
    """A few cells far from all the others, for which the reader would build millions of empty ones."""
    size, stated = archive.getinfo(part).file_size, stated_cells(archive, part)
    if size > _LARGEST_SPARSE or (stated is not None and stated < max(_LEAST_WASTE, size // 4)):
        return []
    places = list(filled_places(archive, part))
    if not places or max(row + 1 for row, _ in places) * max(column + 1 for _, column in places) < _LEAST_WASTE:
        return []
    limits = []
    for axis, far in enumerate(_FAR):
        last = sorted(place[axis] for place in places)[-min(_MOST_STRAYS, len(places) // 2) - 1 :]
        limits.append(next((near for near, beyond in pairwise(last) if beyond - near > far), last[-1]))
    return [place for place in places if place[0] > limits[0] or place[1] > limits[1]]


def without_cells(archive: zipfile.ZipFile, cells: dict[str, list[str]]) -> bytes:
    """The workbook without the cells named for each part."""
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for entry in archive.namelist():
            text = archive.read(entry)
            if names := "|".join(cells.get(entry, ())):
                text = re.sub(rb'(?s)<c r="(?:%s)".*?</c>' % names.encode(), b"", text)
                text = re.sub(rb"<dimension [^>]*/>", b"", text, count=1)
            copy.writestr(entry, text)
    return content.getvalue()
