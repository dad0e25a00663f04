"""Sheets in the house style. All text goes through `Sheet.put`, which never makes a formula of it."""

import io
import re
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

import xlsxwriter

from app.data.workbook_record import LONGEST_TEXT
from app.exhibits.choices import Paper
from app.exhibits.formats import split_format

Style = dict[str, Any]

BLUE, SOFT, WASH, RULE = "#1F5A8A", "#566070", "#F1F4F7", "#8B95A3"
TITLE: Style = {"bold": True, "font_size": 13}
SUBTITLE: Style = {"bold": True, "font_size": 11, "font_color": BLUE}
NOTE: Style = {"font_color": SOFT, "font_size": 9}
CAUTION: Style = {"bold": True, "font_color": "#7A4D00"}
HEADING: Style = {"bold": True, "bg_color": WASH, "text_wrap": True, "valign": "bottom", "align": "right"}
RULED: Style = {"bottom": 1, "bottom_color": RULE}
RULED_HEADING: Style = HEADING | RULED
LEFT: Style = {"align": "left"}
INDENTED: Style = {"align": "left", "indent": 1}
WRAPPED: Style = {"text_wrap": True, "valign": "top", "align": "left"}
LIVE_INPUT: Style = {"font_color": "#0000FF", "bg_color": "#FFFDE7"}
OTHER_INPUT: Style = {"font_color": "#0000FF"}
VALUE: Style = {"font_color": "#6B3FA0", "italic": True}
CORRECTED: Style = {"bold": True, "border": 3, "border_color": "#7A4D00"}

LINE_HEIGHT = 13.5  # points
_PORTRAIT_WIDTH, _LANDSCAPE_WIDTH = 136, 215  # characters that a page takes and stays legible
_LONGEST_TAB = 31
_LONGEST_PARAGRAPH = 26  # lines; a row is at most 409 points high


def number_style(format: str) -> Style:
    style, decimals = split_format(format)
    if style == "text":
        return LEFT
    digits = "#,##0" + ("." + "0" * decimals if decimals > 0 else "") + ("%" if style == "percent" else "")
    return {"num_format": f"{digits}_);({digits});{digits}_);@_)", "align": "right"}


def wrapped_lines(text: str, width: float) -> int:
    """About how many lines a text takes in a cell, since merged cells do not grow by themselves."""
    lines = 0
    for paragraph in text.split("\n"):
        lines, used = lines + 1, 0
        for word in paragraph.split(" "):
            if used and used + len(word) > width:
                lines, used = lines + 1, 0
            lines += int(max(len(word) - 1, 0) // width)
            used += len(word) + 1
    return lines


class Book:
    def __init__(self, title: str, header: str = "", footer: str = "", paper: Paper = "letter") -> None:
        self._content = io.BytesIO()
        options = {"in_memory": True, "default_format_properties": {"font_name": "Arial", "font_size": 10}}
        self.workbook = xlsxwriter.Workbook(self._content, options)
        self.workbook.set_properties({"title": _printable(title)[:250]})
        self.title, self.header, self.footer, self.paper = title, header, footer, paper
        self._points: Sheet | None = None
        self._series = 0
        self._formats: dict[tuple[Any, ...], Any] = {}
        self._names: set[str] = {"history"}  # Excel keeps this name for itself

    def format(self, style: Style) -> Any:
        key = tuple(style.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(style)
        return self._formats[key]

    def add_sheet(self, title: str, tab: str | None = None, shorter: Sequence[str] = ()) -> "Sheet":
        """Its tab has the title or, where that is too long, the first of the `shorter` names that fits."""
        names = [_tab_name(each) for each in (title, *shorter)]
        name = stem = next((each for each in names if len(each) <= _LONGEST_TAB), _whole_words(names[0], _LONGEST_TAB))
        copies = 1
        while name.casefold() in self._names:
            copies += 1
            name = f"{_whole_words(stem, _LONGEST_TAB - 3 - len(str(copies)))} ({copies})"
        self._names.add(name.casefold())
        return Sheet(self, name, tab)

    def with_gaps(self, cells: Sequence[tuple[str, float] | None]) -> list[object]:
        """The range of a hidden copy of some cells, each a reference with its value, that is empty where one is None.

        Excel plots the text of an undefined cell as zero, and leaves a gap only at an empty one.
        """
        if self._points is None:
            self._points = self.add_sheet("Chart points")
            self._points.worksheet.hide()
        column, self._series = self._series, self._series + 1
        for row, cell in enumerate(cells):
            if cell:
                self._points.put_formula(row, column, *cell, {})
        return [self._points.name, 0, column, len(cells) - 1, column]

    def close(self) -> bytes:
        self.workbook.close()
        return self._content.getvalue()


class Sheet:
    def __init__(self, book: Book, name: str, tab: str | None) -> None:
        self.book, self.name = book, name
        self.worksheet = book.workbook.add_worksheet(name)
        self.worksheet.hide_gridlines(2)
        self.worksheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})  # origins and ages are labels
        self.widths: list[float] = []
        if tab:
            self.worksheet.set_tab_color(tab)

    def set_widths(self, widths: list[float]) -> None:
        self.widths = widths
        for column, width in enumerate(widths):
            self.worksheet.set_column(column, column, width)

    def put(self, row: int, column: int, value: object, style: Style | None = None) -> None:
        format = self.book.format(style or {})
        if value is None or value == "":
            self.worksheet.write_blank(row, column, None, format)
        elif isinstance(value, bool):
            truth = self.book.format({**(style or {}), "num_format": '"TRUE";"TRUE";"FALSE"'})  # else 1, in LibreOffice
            self.worksheet.write_boolean(row, column, value, truth)
        elif isinstance(value, int | float):
            self.worksheet.write_number(row, column, value, format)
        elif isinstance(value, date) and value.year > 1900:
            self.worksheet.write_datetime(row, column, datetime(value.year, value.month, value.day), format)
        else:
            text = str(value)[:LONGEST_TEXT]
            # XlsxWriter passes text between these tags through as XML.
            text += " " if text.startswith("<r>") and text.endswith("</r>") else ""
            if text.startswith(("=", "+", "-", "@")):
                format = self.book.format({**(style or {}), "quote_prefix": True})  # stays text when edited, too
            self.worksheet.write_string(row, column, text, format)

    def put_formula(self, row: int, column: int, formula: str, value: object, style: Style) -> None:
        self.worksheet.write_formula(row, column, f"={formula}", self.book.format(style), value)

    def put_across(self, row: int, first: int, last: int, text: str, style: Style) -> None:
        if last > first:
            self.worksheet.merge_range(row, first, row, last, "", self.book.format(style))
        self.put(row, first, text, style)

    def paragraph(self, row: int, text: str, style: Style | None = None, first: int = 0) -> int:
        """Wraps a text over the sheet's width, or the first page's, and gives the next free row."""
        style = {**WRAPPED, **(style or {})}
        last = first
        while last + 1 < len(self.widths) and sum(self.widths[first : last + 2]) <= 150:
            last += 1
        size = style.get("font_size", 10) / 10
        width = sum(self.widths[first : last + 1]) / size * (0.95 if style.get("bold") else 1.05)
        most = int(width * _LONGEST_PARAGRAPH * 0.8 / size)
        for line in text.splitlines() or [""]:
            for piece in re.findall(rf"(?s).{{1,{most}}}(?:\s|$)|.{{1,{most}}}", line) or [""]:
                self.put_across(row, first, last, piece, style)
                self.worksheet.set_row(row, wrapped_lines(piece, width) * LINE_HEIGHT * size + 1)
                row += 1
        return row

    def put_row(self, row: int, cells: list[tuple[object, Style]]) -> None:
        """A row from the first column, as high as its wrapped texts need."""
        lines = 1
        for column, (value, style) in enumerate(cells):
            self.put(row, column, value, style)
            if isinstance(value, str) and style.get("text_wrap"):
                lines = max(lines, wrapped_lines(value, self.widths[column] - (1 if style.get("bold") else 0)))
        if lines > 1:
            self.worksheet.set_row(row, min(lines * LINE_HEIGHT + 2, 409))

    def rows_on_a_page(self) -> int:
        """At the least, once the sheet is scaled to the page's width."""
        width = sum(self.widths)
        if width <= _PORTRAIT_WIDTH:
            return int(43 * max(1, width / 98))
        return int(31 * max(1, min(width, _LANDSCAPE_WIDTH) / 135))

    def set_up_printing(self, headings: tuple[int, int] | None = None, height: int = 0) -> None:
        """One page wide where that is legible. `headings` are the rows to repeat; `height` is in pages, 0 for any."""
        sheet, width = self.worksheet, sum(self.widths)
        if width > _PORTRAIT_WIDTH:
            sheet.set_landscape()
        sheet.fit_to_pages(int(-(-width // _LANDSCAPE_WIDTH)), height)
        if width > _LANDSCAPE_WIDTH:
            sheet.repeat_columns(0)
        if headings:
            sheet.repeat_rows(*headings)
        sheet.set_paper(9 if self.book.paper == "a4" else 1)
        sheet.set_margins(0.5, 0.5, 0.75, 0.75)
        sheet.set_header(f"&L&8 {_margin_text(self.book.title)}&R&8 {_margin_text(self.book.header)}")
        sheet.set_footer(f"&L&8 {_margin_text(self.book.footer)}&R&8 Page &P of &N")


def _tab_name(title: str) -> str:
    """Without what Excel forbids in one."""
    title = title.replace("'", "’")
    return " ".join(re.sub(r"""[][:*?/\\"!]|[^\x20-\ud7ff]""", " ", title).split()) or "Sheet"


def _whole_words(words: str, longest: int) -> str:
    """As many as fit, or the start of a first word that does not."""
    if len(words) <= longest:
        return words
    return words[: longest + 1].rpartition(" ")[0].rstrip(", ") or words[:longest]


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _margin_text(text: str) -> str:
    """In a header an ampersand starts a code, and the whole may have 255 characters."""
    shortened = _printable(text if len(text) <= 80 else f"{text[:79]}…")
    return shortened.replace("&", "&&") if shortened.count("&") < 20 else shortened.replace("&", "+")
