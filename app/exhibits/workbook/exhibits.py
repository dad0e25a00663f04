"""Exhibits on a sheet, with their notes and charts."""

from collections.abc import Callable, Sequence
from itertools import groupby, zip_longest

from app.exhibits.charts import PALETTE
from app.exhibits.formats import UNDEFINED, cell_format, show_cell
from app.exhibits.model import Chart, Column, Exhibit, Row
from app.exhibits.notes import column_title, printed_notes
from app.exhibits.workbook.sheets import (
    BLUE,
    CAUTION,
    HEADING,
    INDENTED,
    LEFT,
    NOTE,
    RULE,
    RULED,
    SOFT,
    TITLE,
    WASH,
    WRAPPED,
    Book,
    Sheet,
    Style,
    number_style,
    wrapped_lines,
)
from app.exhibits.workbook.translation import Place

CHART_ROWS = 19  # that a chart covers
_MARKS: dict[str, Style] = {
    "latest": {"bold": True, "bg_color": WASH},
    "selected": {"bold": True, "font_color": BLUE, "bottom": 2, "bottom_color": BLUE},
    "override": {"bold": True, "bg_color": "#FFF6E0", "border": 3, "border_color": "#7A4D00"},
    "excluded": {"font_strikeout": True, "font_color": SOFT},
    "projected": {"font_color": SOFT},
    "flagged": {"bold": True, "font_color": "#A3261C", "underline": 1},
    "high": {"bg_color": "#FBE3D4"},
    "low": {"bg_color": "#D9EAF7"},
}
_TITLE_ROWS = 3
_NARROWEST_SHEET = 80

# Writes one figure, given its row and column on the sheet, in the exhibit, and its style.
PutFigure = Callable[[int, int, Row, Column, Style], None]


def exhibit_workbook(exhibit: Exhibit, subtitle: str = "") -> bytes:
    """One exhibit as a workbook of values, with a filter on its headings where it is a plain list."""
    book = Book(exhibit.title)
    table = ExhibitTable(exhibit, exhibit.title, subtitle, printed_notes(exhibit))
    sheet = book.add_sheet(exhibit.title)
    arrange(sheet, [table])
    table.write_figures()
    if all(row.kind == "body" for row in exhibit.rows):
        top = table.corner.row
        sheet.worksheet.autofilter(top - 1, 0, top + len(exhibit.rows) - 1, len(exhibit.columns))
    return book.close()


def arrange(sheet: Sheet, tables: Sequence["ExhibitTable"]) -> None:
    """Puts the exhibits one below another, with all but their figures, which may refer to sheets still to come."""
    widths = [max(column) for column in zip_longest(*(each.widths() for each in tables), fillvalue=0.0)]
    # Titles and notes wrap over the columns, so a narrow exhibit has an empty one beside it.
    sheet.set_widths(widths if sum(widths) > _NARROWEST_SHEET - 5 else [*widths, _NARROWEST_SHEET - sum(widths)])
    top, page_top, breaks = 0, 0, []
    for table in tables:
        free = table.write_frame(sheet, top)
        if top and free - page_top > sheet.rows_on_a_page():
            breaks.append(page_top := top)
        top = free + 2
    first = tables[0].corner.row
    if len(tables) > 1:
        sheet.worksheet.freeze_panes(0, 1)
        sheet.worksheet.set_h_pagebreaks(breaks)
        sheet.set_up_printing()
        return
    sheet.worksheet.freeze_panes(first, 1)
    if free < sheet.rows_on_a_page() * 1.4:
        sheet.set_up_printing(height=1)
    else:  # only then, as LibreOffice takes long to open many sheets that have repeated rows
        sheet.set_up_printing((_TITLE_ROWS, first - 1))


class ExhibitTable:
    """An exhibit with what is written about it. It has its `sheet` and `corner` once it is arranged."""

    sheet: Sheet
    corner: Place

    def __init__(
        self, exhibit: Exhibit, title: str, subtitle: str, notes: Sequence[str], charts: Sequence[Chart] = ()
    ) -> None:
        self.exhibit, self._title, self._subtitle, self._notes, self._charts = exhibit, title, subtitle, notes, charts
        self._grouped = any(column.group for column in exhibit.columns)
        self.headings = [
            f"{column.title}\n({at})" if exhibit.layout == "table" else column.title
            for at, column in enumerate(exhibit.columns, 1)
        ]

    def write_frame(self, sheet: Sheet, top: int) -> int:
        """Writes the title, headings, notes and charts from that row on, and gives the next free row."""
        exhibit = self.exhibit
        self.sheet, self.corner = sheet, Place(sheet.name, top + _TITLE_ROWS + self._grouped + 1, 1)
        sheet.paragraph(top, " ".join(self._title.split()), TITLE)
        about = " · ".join(filter(None, [self._subtitle, exhibit.units]))
        sheet.paragraph(top + 1, " ".join(about.split())[:500], NOTE)
        if exhibit.caution:
            sheet.paragraph(top + 2, " ".join(f"Do not rely on this. {exhibit.caution}".split())[:1000], CAUTION)
        self._write_headings()
        free = self.corner.row + len(exhibit.rows) + 1
        for note in self._notes:
            free = sheet.paragraph(free, note, NOTE)
        for chart in self._charts:
            self.draw(chart, sheet, free + 1)
            free += CHART_ROWS
        return free

    def write_figures(self, put_figure: PutFigure | None = None) -> None:
        rows = self.exhibit.rows
        for at, row in enumerate(rows):
            after_body = at > 0 and rows[at - 1].kind == "body"
            self._write_row(self.corner.row + at, row, after_body, put_figure or self._put_value)

    def widths(self) -> list[float]:
        exhibit = self.exhibit
        labels = [exhibit.row_title, *(row.label for row in exhibit.rows if row.kind != "heading")]
        widths: list[float] = [min(max(10, *map(len, labels)) + 2, 56)]
        for column in exhibit.columns:
            figure = max((len(show_cell(row, column)) for row in exhibit.rows), default=0)
            word = max(map(len, column.title.split()), default=0)
            widths.append(min(max(figure + 3, word + 2, min(len(column.title) / 3 + 3, 18), 9), 50))
        return widths

    def _write_headings(self) -> None:
        sheet, exhibit, row = self.sheet, self.exhibit, self.corner.row - 1
        if self._grouped:
            sheet.put(row - 1, 0, None, HEADING)
            first, lines = 1, 1
            for group, columns in groupby(exhibit.columns, lambda column: column.group):
                last = first + len(list(columns)) - 1
                style = {**HEADING, "align": "center", **({"bottom": 4, "bottom_color": RULE} if group else {})}
                sheet.put_across(row - 1, first, last, group or "", style)
                lines = max(lines, wrapped_lines(group or "", sum(sheet.widths[first : last + 1]) - 1))
                first = last + 1
            sheet.worksheet.set_row(row - 1, 14 * lines)
        cells: list[tuple[object, Style]] = [(exhibit.row_title, {**HEADING, **RULED, **LEFT})]
        for title, column in zip(self.headings, exhibit.columns, strict=True):
            cells.append((title, {**HEADING, **RULED, **(INDENTED if column.format == "text" else {})}))
        sheet.put_row(row, cells)

    def _write_row(self, at: int, row: Row, after_body: bool, put_figure: PutFigure) -> None:
        sheet = self.sheet
        if row.kind == "heading":
            sheet.put(at, 0, row.label, {"bold": True})
            return
        base: Style = {"bold": True} if row.kind == "total" else {}
        if row.kind == "total" or (row.kind == "summary" and after_body):
            base |= {"top": 1, "top_color": RULE}
        sheet.put(at, 0, row.label, {**base, **WRAPPED})
        lines = wrapped_lines(row.label, sheet.widths[0]) if len(row.label) > sheet.widths[0] else 1
        for place, column in enumerate(self.exhibit.columns, 1):
            if column.key not in row.values:
                if base:
                    sheet.put(at, place, None, base)
                continue
            style = {**base, **number_style(cell_format(row, column)), "valign": "top"}
            if isinstance(text := row.values[column.key], str):
                style |= {"text_wrap": True, **(INDENTED if column.format == "text" else {})}
                lines = max(lines, wrapped_lines(text, sheet.widths[place] - 2))
            put_figure(at, place, row, column, style | _MARKS.get(row.marks.get(column.key, ""), {}))
        if lines > 1:
            sheet.worksheet.set_row(at, min(13.5 * lines, 409))

    def _put_value(self, at: int, place: int, row: Row, column: Column, style: Style) -> None:
        value = row.values[column.key]
        self.sheet.put(at, place, UNDEFINED if value is None else value, style)

    def draw(self, chart: Chart, on: Sheet, row: int) -> None:
        """A native chart of this sheet's cells, so that it follows them."""
        exhibit, (name, top, left) = self.exhibit, self.corner
        body = [top + at for at, each in enumerate(exhibit.rows) if each.kind == "body"]
        drawn = on.book.workbook.add_chart({"type": "column" if chart.mark == "bar" else chart.mark})
        keys, is_scatter = [column.key for column in exhibit.columns], chart.mark == "scatter"
        for number, place in enumerate(body if is_scatter else ()):  # a point for each row
            x, y = ([name, place, left + keys.index(key), place, left + keys.index(key)] for key in chart.series)
            fill = {"color": PALETTE[number % len(PALETTE)]}
            marker = {"type": "circle", "size": 9, "fill": fill, "border": fill}
            drawn.add_series({"name": [name, place, 0], "categories": x, "values": y, "marker": marker})
        for number, key in enumerate(() if is_scatter else chart.series):
            at, colour = keys.index(key), PALETTE[number % len(PALETTE)]
            column = exhibit.columns[at]
            look = {"fill": {"color": colour}, "gap": 60} if chart.mark == "bar" else {"line": {"color": colour}}
            cells = [each.values.get(key, "") for each in exhibit.rows[body[0] - top : body[-1] - top + 1]]
            series: dict[str, object] = {
                "name": _chart_text(column_title(column)),
                "categories": [name, body[0], 0, body[-1], 0],
                "values": [name, body[0], left + at, body[-1], left + at],
            }
            if chart.mark == "line" and None in cells:
                points = [
                    (Place(name, down, left + at).name(), cell) if isinstance(cell, float) else None
                    for down, cell in enumerate(cells, body[0])
                ]
                series["values"] = on.book.with_gaps(points)
                # A figure between two gaps has no line to show it.
                series["marker"] = {"type": "circle", "size": 4, "fill": {"color": colour}, "border": {"color": colour}}
            drawn.add_series(series | look)
        drawn.show_blanks_as("gap")
        font = {"name": "Arial", "size": 9}
        drawn.set_title({"name": _chart_text(chart.title), "name_font": {**font, "size": 11}, "overlay": False})
        drawn.set_legend({"position": "bottom", "font": font} if len(chart.series) > 1 else {"none": True})
        gridlines = {"visible": True, "line": {"color": "#E8EBEF"}}
        units = {"name": _chart_text(exhibit.units), "name_font": {**font, "bold": False}} if exhibit.units else {}
        digits = number_style(exhibit.columns[keys.index(chart.series[0])].format).get("num_format")
        axis = {"num_font": font, "num_format": digits, "major_gridlines": gridlines, "line": {"none": True}}
        across: dict[str, object] = {"num_font": font, "label_position": "low"}
        if is_scatter:
            titles = (_chart_text(column_title(exhibit.columns[keys.index(key)])) for key in chart.series)
            first, units = ({"name": title, "name_font": {**font, "bold": False}} for title in titles)
            across, axis = across | first | {"num_format": digits}, axis | {"label_position": "low"}
        drawn.set_x_axis(across)
        drawn.set_y_axis(axis | units)
        drawn.set_size({"width": min(int(sum(on.widths) * 7), 720), "height": 17 * (CHART_ROWS - 1)})
        on.worksheet.insert_chart(row, 0, drawn, {"description": chart.title, "object_position": 2})


def is_drawable(chart: Chart, exhibit: Exhibit) -> bool:
    return bool(chart.mark and chart.series) and any(row.kind == "body" for row in exhibit.rows)


def _chart_text(text: str) -> str:
    """XlsxWriter takes a name with an exclamation mark for a reference to a cell."""
    return " ".join(text.replace("!", "ǃ").split())
