"""A whole study as one workbook, whose derived cells are live formulas with their values cached."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator

from app.data.workbook_record import RECORD_SHEET, Record, Target, WatchedCell, WatchedSheet, fingerprint
from app.exhibits.charts import PALETTE
from app.exhibits.dossier import Dossier
from app.exhibits.formats import UNDEFINED
from app.exhibits.formulas import lone_reference, references
from app.exhibits.model import Column, Exhibit, Row
from app.exhibits.notes import printed_notes
from app.exhibits.workbook.exhibits import ExhibitTable, arrange, is_drawable
from app.exhibits.workbook.inputs import InputSheets
from app.exhibits.workbook.sheets import VALUE, Book, Style
from app.exhibits.workbook.summary import SummarySheet
from app.exhibits.workbook.translation import Translator, input_keys
from app.wording import capital

Cell = tuple[str, str, str]  # the keys of an exhibit, a row and a column


def study_workbook(dossier: Dossier) -> bytes:
    book = Book(dossier.name, dossier.status, dossier.footer, dossier.choices.paper)
    summary = SummarySheet(book, dossier)
    chapters = [_Exhibits(each) for each in dossier.parts[1:]]
    parts = [whole := _Exhibits(dossier, chapters), *chapters]
    headline = _inputs_read(dossier, (each.formula for each in dossier.result.key_figures if each.formula))
    inputs = InputSheets(book, dossier, set(headline).union(*(r for part in parts for r in part.readers.values())))
    inputs.write()

    contents, by_section = [*inputs.contents], bool(chapters) or dossier.choices.sheets == "section"
    for at, part in enumerate(parts):
        colour = PALETTE[(at - 1) % len(PALETTE)] if at else None
        contents += part.arrange_by_section(book, colour) if by_section else part.arrange_singly(book)
        corners = {key: table.corner for key, table in part.tables.items()}
        part.translator = Translator(part.dossier, corners, inputs.places, summary.nothing)
    watched = [part.write(table) for part in parts for table in part.tables.values()]
    summary.finish(whole.translator, whole.tables, contents)
    _write_record(book, dossier, inputs, watched)
    return book.close()


class _Exhibits:
    """The exhibits of the study, or of one of its chapters, on their way to the sheets."""

    translator: Translator

    def __init__(self, dossier: Dossier, chapters: Iterable["_Exhibits"] = ()) -> None:
        self.dossier, exhibits = dossier, dossier.result.exhibits
        self._links: dict[Cell, tuple[_Exhibits, str]] = {
            cell: (each, formula)
            for each in chapters
            if each.dossier.chapter
            for cell, formula in each.dossier.chapter.links.items()
        }
        self._formulas = {each.key: dict(self._declared(each)) for each in exhibits}
        self.readers = {key: Counter(_inputs_read(dossier, held.values())) for key, held in self._formulas.items()}
        self.tables = {each.key: self._table(each) for each in exhibits}

    def _declared(self, exhibit: Exhibit) -> Iterator[tuple[tuple[str, str], str]]:
        """The formulas by row and column, each over inputs that the workbook holds."""
        restate = self.dossier.chapter.restate if self.dossier.chapter else None
        for row in exhibit.rows:
            for column in exhibit.columns:
                formula = exhibit.formula(row, column)
                if formula and restate and "[#" in formula:
                    formula = restate(formula)
                if formula:
                    yield (row.key, column.key), formula

    def _table(self, exhibit: Exhibit) -> ExhibitTable:
        dossier, result = self.dossier, self.dossier.result
        notes = [*printed_notes(exhibit, result, dossier.short_titles), *self._value_notes(exhibit)]
        charts = [each for each in result.charts if each.exhibit == exhibit.key and is_drawable(each, exhibit)]
        title = f"Exhibit {dossier.numbers[exhibit.key]}  {exhibit.title}"
        return ExhibitTable(exhibit, title, result.title, notes, charts)

    def _value_notes(self, exhibit: Exhibit) -> list[str]:
        reasons = {
            column.source or "worked out by the program"
            for row in exhibit.rows
            for column in exhibit.columns
            if isinstance(row.values.get(column.key), float)
            if (row.key, column.key) not in self._formulas[exhibit.key]
            if (exhibit.key, row.key, column.key) not in self._links
        }
        if not reasons:
            return []
        return [f"Figures in purple italics are values, {' or '.join(sorted(reasons))}. They do not follow a change."]

    def arrange_singly(self, book: Book) -> Iterator[tuple[str, str]]:
        """Gives each exhibit a sheet, and yields its name and title."""
        for key, table in self.tables.items():
            number, exhibit = self.dossier.numbers[key], table.exhibit
            shorter = [capital(key.replace("_", " "))] * ("~" not in key) + [exhibit.section]
            sheet = book.add_sheet(f"{number} {exhibit.title}", None, [f"{number} {each}" for each in shorter])
            arrange(sheet, [table])
            yield sheet.name, exhibit.title

    def arrange_by_section(self, book: Book, colour: str | None) -> Iterator[tuple[str, str]]:
        """Gives each section a sheet, and yields its name and what it holds."""
        chapter = self.dossier.chapter
        for section, exhibits in self.dossier.sections().items():
            sheet = book.add_sheet(f"{chapter.tag} {section}" if chapter else section, colour)
            arrange(sheet, [self.tables[each.key] for each in exhibits])
            ends = dict.fromkeys(self.dossier.numbers[exhibits[at].key] for at in (0, -1))
            held = f"{section}, Exhibit{'s' * (len(ends) > 1)} {' to '.join(ends)}"
            yield sheet.name, f"{chapter.title}: {held}" if chapter else held

    def write(self, table: ExhibitTable) -> WatchedSheet:
        exhibit, sheet, cells = table.exhibit, table.sheet, []
        formulas, readers = self._formulas[exhibit.key], self.readers[exhibit.key]

        def put_figure(at: int, place: int, row: Row, column: Column, style: Style) -> None:
            value, declared, formula = row.values[column.key], formulas.get((row.key, column.key)), None
            if declared:
                formula = self.translator.translate(declared, value, sheet.name, exhibit, row)
            elif link := self._links.get((exhibit.key, row.key, column.key)):
                formula = link[0].translator.translate(link[1], value, sheet.name)
            shown = UNDEFINED if value is None else value
            target = _target(self.dossier, row.sets.get(column.key), declared, readers)
            if formula:
                sheet.put_formula(at, place, formula, shown, style)
            else:
                sheet.put(at, place, shown, style | VALUE if isinstance(value, float) else style)
            cells.append(WatchedCell(at, place, fingerprint(formula) if formula else None, shown, target))

        table.write_figures(put_figure)
        labels = {at: row.label for at, row in enumerate(exhibit.rows, table.corner.row)}
        return WatchedSheet.model_construct(name=sheet.name, labels=labels, headings=table.headings, cells=cells)


def _inputs_read(dossier: Dossier, formulas: Iterable[str]) -> Iterator[Hashable]:
    for formula in formulas:
        if "[$" in formula or "[#" in formula:
            yield from {key for reference in references(formula) for key in input_keys(dossier, reference)}


def _target(dossier: Dossier, sets: str | None, formula: str | None, readers: Counter[Hashable]) -> Target | None:
    """A cell stands for an input if its exhibit says so, or if it alone in its exhibit repeats that input."""
    if sets:
        known = dossier.setting_at.get(sets)
        return Target(assumption=known.path if known else (*dossier.path, *sets.split(".")))
    reference = lone_reference(formula) if formula else None
    if reference is None or reference.target == "exhibit" or readers[input_keys(dossier, reference)[0]] > 1:
        return None
    if reference.target == "assumption":
        return Target(assumption=dossier.setting_at[reference.column].path)
    if reference.target == "table":
        return Target(table=(reference.scope or "", reference.column, int(reference.row or 0)))
    return Target(statement=dossier.stated(reference))


def _write_record(book: Book, dossier: Dossier, inputs: InputSheets, watched: list[WatchedSheet]) -> None:
    record = Record.model_construct(
        kind=dossier.result.kind,
        kind_title=dossier.kind_title,
        exported_from=f"“{dossier.name}”" + (f", revision {dossier.revision}" if dossier.revision else ""),
        copy_name=dossier.name if dossier.is_copy else None,
        assumptions=dossier.assumptions,
        settings=inputs.settings,
        statements=list(dossier.data.statements),
        blocks=inputs.blocks,
        listings=inputs.listings,
        findings=list(dossier.data.findings),
        watched=watched,
    )
    sheet = book.add_sheet(RECORD_SHEET)
    sheet.put(0, 0, "Reserve Review reads this sheet when the workbook is uploaded. Please leave it as it is.")
    for row, text in enumerate(record.to_cells(), 1):
        sheet.put(row, 0, text)
    sheet.worksheet.hide()
