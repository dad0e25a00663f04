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
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from typing import IO, Any

_MEMORY_BYTES = 4 << 30
_SECONDS = 600
_RUNS = re.compile(r"\.{4,}|[A-Z]?[a-z]{2,}|\d[\d,]+\d|XXX|\S")

Word = tuple[str, float, float, float, float]  # its text, left, right, baseline (downwards) and height


class NativeError(Exception):
    """Its arguments are a reason (damaged, protected, memory, sheets, pages or cells) and a count."""


def run(
    reader: str, content: bytes, shares: Sequence[Sequence[Any]], progress: Callable[[int, int], None] | None = None
) -> list[Any]:
    """What the reader gives for each share's arguments. The shares run side by side, a process each."""
    ticks: list[int] = []
    deadline = time.monotonic() + _SECONDS
    with ExitStack() as stack:
        pool = stack.enter_context(ThreadPoolExecutor(len(shares)))
        answers = []
        for arguments in shares:
            errors = stack.enter_context(tempfile.TemporaryFile())
            command = [sys.executable, "-P", __file__, reader]
            process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors)
            stack.callback(process.kill)
            answers.append(pool.submit(_answer, process, marshal.dumps((content, *arguments)), errors, ticks))
        while True:
            waiting = wait(answers, timeout=0.25).not_done
            if progress and ticks:
                progress(len(ticks), ticks[0])
            if not waiting:
                return [answer.result() for answer in answers]
            if time.monotonic() > deadline:
                raise NativeError("memory", 0)


def _answer(process: "subprocess.Popen[bytes]", request: bytes, errors: IO[bytes], ticks: list[int]) -> Any:
    """The process writes the number of pages after each one that it reads, then an empty line and its answer."""
    with process:
        assert process.stdin
        assert process.stdout
        with suppress(BrokenPipeError), process.stdin:
            process.stdin.write(request)
        while tick := process.stdout.readline().strip():
            ticks.append(int(tick))
        answer = process.stdout.read()
    if process.returncode:
        errors.seek(0)
        if b"ModuleNotFoundError" in (said := errors.read()):
            raise RuntimeError(said.decode(errors="replace"))
        raise NativeError("memory" if re.search(b"(?i)memory|limit exceeded", said) else "damaged", 0)
    refusal, result = marshal.loads(answer)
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


def _pages(
    content: bytes, most_pages: int, most_characters: int, share: int, shares: int, wanted: str, few: int
) -> dict[int, tuple[str, list[Word] | None]]:
    """Every `shares`th page by number: its plain text, and its words as if it stood upright.

    Of more than `few` pages, only the first and those whose text matches `wanted` are given words.
    """
    import pypdfium2 as pdfium

    try:
        document = pdfium.PdfDocument(content)
    except pdfium.PdfiumError as error:
        raise NativeError("protected" if "password" in str(error).lower() else "damaged", 0) from None
    if len(document) > most_pages:
        raise NativeError("pages", len(document))
    pages: dict[int, tuple[str, list[Word] | None]] = {}
    characters = 0
    for index in range(share, len(document), shares):
        page = document[index]
        text = page.get_textpage()
        characters += text.count_chars()
        if characters * shares > most_characters:
            raise NativeError("cells", characters * shares)
        plain = text.get_text_range()
        needed = len(document) <= few or index == 0 or not plain.strip() or re.search(wanted, plain)
        pages[index + 1] = (plain, _words(_characters(pdfium.raw, text.raw, plain))) if needed else ("", None)
        page.close()
        print(len(document), flush=True)
    return pages


def _characters(raw: Any, text: Any, plain: str) -> Iterator[Word]:
    """Leaders, words and figures are measured a run at a time."""
    count = raw.FPDFText_CountChars(text)
    if len(plain) != count or not plain.isascii():
        codes = (raw.FPDFText_GetUnicode(text, index) for index in range(count))
        plain = "".join(chr(code) if code < 0xD800 else " " for code in codes)
    plain = plain.replace("\x02", "-")  # a hyphen at a line's end
    sample = range(0, count, max(7, count // 200))
    turns = Counter(round(raw.FPDFText_GetCharAngle(text, i) / math.pi * 2) % 4 for i in sample)
    cos, sin = ((1, 0), (0, 1), (-1, 0), (0, -1))[turns.most_common(1)[0][0] if turns else 0]
    box, x, y = raw.FS_RECTF(), ctypes.c_double(), ctypes.c_double()

    def measured(index: int) -> Word:
        raw.FPDFText_GetLooseCharBox(text, index, box)
        raw.FPDFText_GetCharOrigin(text, index, x, y)
        one, other = box.left * cos - box.bottom * sin, box.right * cos - box.top * sin
        height = abs(box.top - box.bottom if cos else box.right - box.left)
        return plain[index], min(one, other), max(one, other), -(x.value * sin + y.value * cos), height

    reached = 0
    for found in _RUNS.finditer(plain):
        start, end = found.span()
        if not found[0].isprintable():
            continue
        if start > reached:
            yield " ", 0.0, 0.0, 0.0, 0.0
        reached, first = end, measured(start)
        if end - start == 1:
            yield first
            continue
        last = measured(end - 1)
        widest = 1.02 * (first[2] - first[1]) if found[0][-1] in ".X0123456789" else 0.62 * first[4]
        if abs(last[3] - first[3]) < 0.1 and 0 < last[2] - first[1] <= widest * (end - start):
            yield found[0], first[1], last[2], first[3], first[4]
        else:
            yield from map(measured, range(start, end))


def _words(characters: Iterator[Word]) -> list[Word]:
    """Characters are joined in the order drawn, so that leaders under a figure stay out of it."""
    words: list[Word] = []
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
    reader: Any = {"workbook": _sheets, "pdf": _pages}[sys.argv[1]]
    answer: Any
    try:
        answer = None, reader(*marshal.loads(sys.stdin.buffer.read()))
    except NativeError as error:
        answer = error.args
    sys.stdout.buffer.write(b"\n" + marshal.dumps(answer))


if __name__ == "__main__":
    _main()
