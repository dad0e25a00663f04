"""The workbook's first sheet: the answer, what identifies the work, and a guide to the other sheets."""

from collections.abc import Mapping, Sequence

from app.exhibits.dossier import SEVERITIES, Dossier
from app.exhibits.formats import UNDEFINED
from app.exhibits.model import KeyFigure, Result
from app.exhibits.workbook.exhibits import CHART_ROWS, ExhibitTable, is_drawable
from app.exhibits.workbook.sheets import (
    BLUE,
    CAUTION,
    CORRECTED,
    INDENTED,
    LEFT,
    LIVE_INPUT,
    NOTE,
    OTHER_INPUT,
    RULED_HEADING,
    SUBTITLE,
    TITLE,
    VALUE,
    WRAPPED,
    Book,
    Style,
    number_style,
)
from app.exhibits.workbook.translation import Place, Translator

_MOST_LISTED = 300
_STALE = "Figures have changed since the export. Wording and purple values have not followed: upload to renew them."
_LEGEND: list[tuple[str, Style, str]] = [
    (UNDEFINED, {}, "Undefined, which is not zero. An empty cell is missing."),
    ("Blue, shaded", LIVE_INPUT, "An input that formulas read. Change it and the exhibits follow."),
    ("Blue", OTHER_INPUT, "An input that no formula reads. A change takes effect when the workbook is uploaded."),
    ("Black", {}, "A live formula. Type over a selected factor or a weight to try your own."),
    ("Purple italics", VALUE, "A value that was fitted, simulated or worked out by the program. It does not follow."),
    ("Dashed border", CORRECTED, "A corrected figure, or a selection that overrides the computed one."),
]


class SummarySheet:
    def __init__(self, book: Book, dossier: Dossier) -> None:
        self._dossier = dossier
        self._sheet = book.add_sheet("Summary", BLUE)
        self._sheet.set_widths([38, 15, 15, 36])
        self._row = 0
        self._write_answer()
        self._figures_top = self._row
        self._row += len(dossier.result.key_figures) + 2
        self._heading("How to read this workbook")
        self.nothing = Place(self._sheet.name, self._row, 0)
        for sample, style, meaning in _LEGEND:
            self._pair(sample, meaning, style)

    def finish(
        self, translator: Translator, exhibits: Mapping[str, ExhibitTable], contents: Sequence[tuple[str, str]]
    ) -> None:
        """The rest, once the other sheets have their places."""
        result, sheet = self._dossier.result, self._sheet
        self._write_key_figures(translator)
        self._heading("This work")
        for label, text in self._dossier.particulars():
            self._pair(label, text)
        drawable = [chart for chart in result.charts if is_drawable(chart, exhibits[chart.exhibit].exhibit)]
        charts = [chart for chart in drawable if chart.lead] or drawable[:1]
        if charts:
            sheet.worksheet.set_h_pagebreaks([self._row + 1])
        for chart in charts:
            exhibits[chart.exhibit].draw(chart, sheet, self._row + 1)
            self._row += CHART_ROWS
        self._write_selections()
        for title, words in self._dossier.words():
            self._list(title, [words])
        findings = [
            f"{SEVERITIES[each.severity]}: {self._dossier.finding_text(each)} {each.answer or ''}".rstrip()
            for each in result.findings
        ]
        self._list("Findings", findings)
        corrections = [f"{figure} is {value}. {what}" for figure, value, what in self._dossier.corrections()]
        self._list("Corrections to the data", corrections)
        self._list("Methods", result.methods)
        self._heading("Sheets")
        link = sheet.book.format({"font_color": BLUE, "underline": 1})
        for name, title in contents:
            sheet.worksheet.write_url(self._row, 0, f"internal:'{name}'!A1", link, name)
            self._row = sheet.paragraph(self._row, title, first=1)
        sheet.set_up_printing()

    def _write_answer(self) -> None:
        result = self._dossier.result
        self._say(result.title, TITLE)
        self._say(f"{self._dossier.kind_title} · {self._dossier.status}", NOTE if self._dossier.sign_off else CAUTION)
        self._row += 1
        self._say(result.headline, {"bold": True, "font_size": 12})
        for caveat in result.caveats:
            self._say(caveat)
        self._row += 1

    def _write_key_figures(self, translator: Translator) -> None:
        sheet, result, top = self._sheet, self._dossier.result, self._figures_top
        title = f"Key figures ({result.units})" if result.units else "Key figures"
        headings = [(title, LEFT), ("Now", {}), ("As exported", {}), (None, {})]
        sheet.put_row(top, [(text, RULED_HEADING | style) for text, style in headings])
        unchanged = []
        for row, figure in enumerate(result.key_figures, top + 1):
            value, style = UNDEFINED if figure.value is None else figure.value, number_style(figure.format)
            style = {**style, "valign": "top", "shrink": True}
            is_live = self._is_live(figure)
            words = figure.note if is_live else " · ".join(filter(None, [figure.note, "does not follow a change"]))
            note = words, NOTE | WRAPPED | INDENTED
            sheet.put_row(row, [(figure.label, WRAPPED), *[(value, style | VALUE)] * 2, note])
            if formula := figure.formula and translator.translate(figure.formula, figure.value, sheet.name):
                sheet.put_formula(row, 1, formula, value, style | ({"bold": True} if is_live else VALUE))
                now, then = f"B{row + 1}", f"C{row + 1}"
                near = f"ABS({now}-{then})<=(1+ABS({then}))/10^8"
                unchanged.append(near if isinstance(value, float) else f"{now}={then}")
        if unchanged:
            row, style = top + len(result.key_figures) + 1, CAUTION | {"font_size": 9}
            sheet.put_across(row, 0, 3, "", style)
            sheet.put_formula(row, 0, f'IF(IFERROR(AND({",".join(unchanged)}),0)," ","{_STALE}")', " ", style)

    def _is_live(self, figure: KeyFigure) -> bool:
        """One that only repeats a fitted or simulated cell is not."""
        if (cell := figure.cell()) is None:
            return figure.formula is not None
        exhibit = self._dossier.result.exhibit(cell["exhibit"])
        column = next(each for each in exhibit.columns if each.key == cell["column"])
        return bool(exhibit.formula(exhibit.row(cell["row"]), column))

    def _write_selections(self) -> None:
        for part in self._dossier.parts:
            if part.result.selections:
                self._heading(f"{part.chapter.title}: selections" if part.chapter else "Selections, as exported")
                self._write_selections_of(part.result)

    def _write_selections_of(self, result: Result) -> None:
        headings = [("What", LEFT), ("Computed", {}), ("Selected", {}), ("Reason", INDENTED)]
        self._sheet.put_row(self._row, [(text, RULED_HEADING | style) for text, style in headings])
        for each in result.selections:
            self._row += 1
            style = {**number_style(each.format), "align": "right", "valign": "top", "text_wrap": True}
            figures = [(each.computed, style), (UNDEFINED if each.selected is None else each.selected, style)]
            self._sheet.put_row(self._row, [(each.label, WRAPPED), *figures, (each.reason, WRAPPED | INDENTED)])
        self._row += 1

    def _say(self, text: str, style: Style | None = None) -> None:
        self._row = self._sheet.paragraph(self._row, text, style)

    def _heading(self, title: str) -> None:
        self._sheet.put(self._row + 1, 0, title, SUBTITLE)
        self._row += 2

    def _pair(self, label: str, text: str, style: Style | None = None) -> None:
        self._sheet.put(self._row, 0, label, {"valign": "top", **(style or {})})
        self._row = self._sheet.paragraph(self._row, text, {"font_size": 9}, first=1)

    def _list(self, title: str, texts: Sequence[str]) -> None:
        if texts:
            self._heading(title)
        for text in texts[:_MOST_LISTED]:
            self._say(text)
        if len(texts) > _MOST_LISTED:
            self._say(f"There are {len(texts) - _MOST_LISTED:,} more.", NOTE)
