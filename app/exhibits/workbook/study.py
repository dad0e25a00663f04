"""A whole study as one workbook, whose derived cells are live formulas with their values cached."""

from collections import Counter
from collections.abc import Hashable, Iterator

from app.data.workbook_record import RECORD_SHEET, Record, Target, WatchedCell, WatchedSheet, fingerprint
from app.exhibits.dossier import Dossier
from app.exhibits.formats import UNDEFINED
from app.exhibits.formulas import lone_reference, references
from app.exhibits.model import Column, Exhibit, Row
from app.exhibits.notes import printed_notes
from app.exhibits.workbook.exhibits import ExhibitSheet, is_drawable
from app.exhibits.workbook.inputs import InputSheets
from app.exhibits.workbook.sheets import VALUE, Book, Style
from app.exhibits.workbook.summary import SummarySheet
from app.exhibits.workbook.translation import Translator, input_keys


def study_workbook(dossier: Dossier) -> bytes:
    result = dossier.result
    book = Book(dossier.name, dossier.status, dossier.footer)
    summary = SummarySheet(book, dossier)
    readers = {exhibit.key: Counter(_inputs_read(dossier, _formulas(exhibit))) for exhibit in result.exhibits}
    headline = _inputs_read(dossier, (figure.formula for figure in result.key_figures if figure.formula))
    inputs = InputSheets(book, dossier, set(headline).union(*readers.values()))
    inputs.write()

    sheets = {key: ExhibitSheet(book, dossier.axes[key].exhibit, number) for key, number in dossier.numbers.items()}
    corners = {key: sheet.corner for key, sheet in sheets.items()}
    translator = Translator(dossier, corners, inputs.places, summary.nothing)
    watched = [_write_exhibit(dossier, sheet, translator, readers[key]) for key, sheet in sheets.items()]
    contents = [*inputs.contents, *((each.sheet.name, each.exhibit.title) for each in sheets.values())]
    summary.finish(translator, sheets, contents)
    _write_record(book, dossier, inputs, watched)
    return book.close()


def _formulas(exhibit: Exhibit) -> Iterator[str]:
    return (formula for row in exhibit.rows for column in exhibit.columns if (formula := exhibit.formula(row, column)))


def _inputs_read(dossier: Dossier, formulas: Iterator[str]) -> Iterator[Hashable]:
    for formula in formulas:
        if "[$" in formula or "[#" in formula:
            yield from {key for reference in references(formula) for key in input_keys(dossier, reference)}


def _write_exhibit(
    dossier: Dossier, on: ExhibitSheet, translator: Translator, readers: Counter[Hashable]
) -> WatchedSheet:
    exhibit, sheet, cells = on.exhibit, on.sheet, []

    def put_figure(at: int, place: int, row: Row, column: Column, style: Style) -> None:
        value, declared = row.values[column.key], exhibit.formula(row, column)
        formula = translator.translate(declared, value, sheet.name, exhibit, row) if declared else None
        shown = UNDEFINED if value is None else value
        target = _target(dossier, row.sets.get(column.key), declared, readers)
        if formula:
            sheet.put_formula(at, place, formula, shown, style)
        else:
            sheet.put(at, place, shown, style | VALUE if isinstance(value, float) else style)
        cells.append(WatchedCell(at, place, fingerprint(formula) if formula else None, shown, target))

    notes = [*printed_notes(exhibit, dossier.result, dossier.short_titles), *_value_notes(exhibit)]
    charts = [each for each in dossier.result.charts if each.exhibit == exhibit.key and is_drawable(each, exhibit)]
    on.write(
        f"Exhibit {dossier.numbers[exhibit.key]}  {exhibit.title}", dossier.result.title, notes, put_figure, charts
    )
    labels = {at: row.label for at, row in enumerate(exhibit.rows, on.corner.row)}
    return WatchedSheet.model_construct(name=sheet.name, labels=labels, headings=on.headings, cells=cells)


def _value_notes(exhibit: Exhibit) -> list[str]:
    reasons = {
        column.source or "worked out by the program"
        for row in exhibit.rows
        for column in exhibit.columns
        if isinstance(row.values.get(column.key), float) and not exhibit.formula(row, column)
    }
    if not reasons:
        return []
    return [f"Figures in purple italics are values, {' or '.join(sorted(reasons))}. They do not follow a change."]


def _target(dossier: Dossier, sets: str | None, formula: str | None, readers: Counter[Hashable]) -> Target | None:
    """A cell stands for an input if its exhibit says so, or if it alone in its exhibit repeats that input."""
    if sets:
        known = dossier.setting_at.get(sets)
        return Target(assumption=known.path if known else tuple(sets.split(".")))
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
