"""Runs the native readers of workbooks and PDFs in a process of their own.

A damaged or vast file can make either library abort or exhaust memory, which must not take a server with it. This
file is also that process's script, so it imports nothing from the package.
"""

import ctypes
import datetime
import io
import marshal
import math
import re
import subprocess
import sys
from collections import Counter
from contextlib import suppress
from typing import Any

_MEMORY_BYTES = 4 << 30
_SECONDS = 600


class NativeError(Exception):
    """Its arguments are a reason (damaged, protected, memory, sheets, pages or cells) and a count."""


def run(reader: str, content: bytes, most_parts: int, most_cells: int) -> Any:
    command = [sys.executable, "-P", __file__, reader, str(most_parts), str(most_cells)]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise NativeError("memory", 0) from None
    if done.returncode:
        if b"ModuleNotFoundError" in done.stderr:
            raise RuntimeError(done.stderr.decode(errors="replace"))
        raise NativeError("memory" if re.search(b"(?i)memory|limit exceeded", done.stderr) else "damaged", 0)
    refusal, result = marshal.loads(done.stdout)
    if refusal:
        raise NativeError(refusal, result)
    return result


def _sheets(content: bytes, most_sheets: int, most_cells: int) -> list[tuple[str, bool, list[list[Any]]]]:
    """Each worksheet's name, whether it is hidden, and its rows of text and numbers."""
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    except calamine.PasswordError:
        raise NativeError("protected", 0) from None
    if len(book.sheet_names) > most_sheets:
        raise NativeError("sheets", len(book.sheet_names))
    sheets, cells = [], 0
    for about in book.sheets_metadata:
        if about.typ == calamine.SheetTypeEnum.WorkSheet and (sheet := book.get_sheet_by_name(about.name)).end:
            cells += (sheet.end[0] + 1) * (sheet.end[1] + 1)
            if cells > most_cells:
                raise NativeError("cells", cells)
            margin = [""] * (sheet.start or (0, 0))[1]  # iter_rows keeps empty rows above, but not columns
            rows = [_row(margin, row) for row in sheet.iter_rows()]
            sheets.append((about.name, about.visible != calamine.SheetVisibleEnum.Visible, rows))
    return sheets


def _row(margin: list[str], cells: list[Any]) -> list[Any]:
    """Without the empty cells at its end, of which one far-off cell makes millions."""
    if cells.count("") == len(cells):
        return []
    while cells[-1] == "":
        cells.pop()
    return margin + [cell if type(cell) in (str, float) else _text(cell) for cell in cells]


def _text(cell: object) -> str:
    return str(cell.date() if isinstance(cell, datetime.datetime) else cell)


def _pages(content: bytes, most_pages: int, most_characters: int) -> list[list[tuple[str, float, float, float, float]]]:
    """Each page's words, with their left, right, baseline (downwards) and height, as if the page stood upright."""
    import pypdfium2 as pdfium

    try:
        document = pdfium.PdfDocument(content)
    except pdfium.PdfiumError as error:
        raise NativeError("protected" if "password" in str(error).lower() else "damaged", 0) from None
    if len(document) > most_pages:
        raise NativeError("pages", len(document))
    pages, characters = [], 0
    for page in document:
        text = page.get_textpage()
        characters += text.count_chars()
        if characters > most_characters:
            raise NativeError("cells", characters)
        pages.append(_words(_characters(pdfium.raw, text.raw, text.count_chars())))
        page.close()
    return pages


def _characters(raw: Any, text: Any, count: int) -> list[tuple[str, float, float, float, float]]:
    turns = Counter(round(raw.FPDFText_GetCharAngle(text, i) / math.pi * 2) % 4 for i in range(0, count, 7))
    cos, sin = ((1, 0), (0, 1), (-1, 0), (0, -1))[turns.most_common(1)[0][0] if turns else 0]
    box, x, y = raw.FS_RECTF(), ctypes.c_double(), ctypes.c_double()
    characters = []
    for index in range(count):
        code = raw.FPDFText_GetUnicode(text, index)
        char = "-" if code == 2 else chr(code) if code < 0xD800 else " "  # 2 is a hyphen at a line's end
        if char.isspace() or not char.isprintable():
            characters.append((" ", 0.0, 0.0, 0.0, 0.0))
            continue
        raw.FPDFText_GetLooseCharBox(text, index, box)
        raw.FPDFText_GetCharOrigin(text, index, x, y)
        ends = box.left * cos - box.bottom * sin, box.right * cos - box.top * sin
        height = abs(box.top - box.bottom if cos else box.right - box.left)
        characters.append((char, min(ends), max(ends), -(x.value * sin + y.value * cos), height))
    return characters


def _words(characters: list[tuple[str, float, float, float, float]]) -> list[tuple[str, float, float, float, float]]:
    """Characters are joined in the order drawn, so that leaders under a figure stay out of it."""
    words: list[tuple[str, float, float, float, float]] = []
    open_word = False
    for char, left, right, baseline, height in characters:
        if char == " " or not math.isfinite(left + right + baseline + height):
            open_word = False
            continue
        if open_word:
            text, start, end, line, size = words[-1]
            if abs(baseline - line) < size / 2 and -0.7 * size < left - end < size / 4 and len(text) < 300:
                words[-1] = text + char, start, max(end, right), line, max(size, height)
                continue
        words.append((char, left, right, baseline, height))
        open_word = True
    return words


def _main() -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
    reader = {"workbook": _sheets, "pdf": _pages}[sys.argv[1]]
    answer: Any
    try:
        answer = None, reader(sys.stdin.buffer.read(), int(sys.argv[2]), int(sys.argv[3]))
    except NativeError as error:
        answer = error.args
    sys.stdout.buffer.write(marshal.dumps(answer))


if __name__ == "__main__":
    _main()
