"""Finds what was typed over the exhibits' cells. Each is restored as the input it stands for, or reported."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from app.data.workbook_record import Path, Target, WatchedCell, WatchedSheet, fingerprint
from app.ingest.cells.grid import Grid, quoted
from app.ingest.exported.sheets import Formulas, Returned, address, cell_text, is_unchanged, number_in

_ELSEWHERE = "Make the change on the Assumptions sheet or a Data sheet, or in the study itself."


class Change(NamedTuple):
    value: float
    where: str

    def correction(self, before: str, earlier: str | None) -> str:
        return correction(before, self.where, earlier)


def correction(before: str, where: str, earlier: str | None) -> str:
    said = f"Changed from {before} in the exported workbook ({where})."
    return f"{said} Before that: {earlier}"[:2000] if earlier else said


@dataclass
class TypedOver:
    assumptions: dict[Path, float] = field(default_factory=dict)
    statements: dict[tuple[int, int], Change] = field(default_factory=dict)
    tables: dict[tuple[str, str, int], Change] = field(default_factory=dict)

    def take(self, target: Target, change: Change) -> bool:
        """False where another cell has already given that input a different figure."""
        if target.assumption:
            return self.assumptions.setdefault(target.assumption, change.value) == change.value
        if target.statement:
            return self.statements.setdefault(target.statement, change).value == change.value
        return target.table is not None and self.tables.setdefault(target.table, change).value == change.value


def typed_over(returned: Returned) -> TypedOver:
    typed = TypedOver()
    if returned.formulas is None:
        message = "In this format only the Assumptions and Data sheets are read. Changes to the exhibits are not."
        returned.note("warning", "workbook-not-restored", message, "Save the workbook as .xlsx.")
        return typed
    in_place = [sheet for sheet in returned.record.watched if _is_in_place(returned, sheet)]
    for listing in returned.record.listings:
        numbers = [
            cell_text(returned.grid(listing.sheet), row, 0) for row, _ in enumerate(listing.shown, listing.top + 1)
        ]
        returned.rearranged |= numbers != [str(at + 1) for at in listing.shown]
    if returned.rearranged:
        message = "Rows, columns or sheets have moved, so a formula that was rewritten cannot be told from the others."
        returned.note("warning", "workbook-not-restored", f"{message} Only typed figures were looked for.", _ELSEWHERE)
    for sheet in in_place:
        grid, formulas = returned.grids[sheet.name], returned.formulas.get(sheet.name, {})
        for cell in sheet.cells:
            if _is_changed(cell, grid, formulas, returned.rearranged):
                _take(returned, typed, sheet, cell, (cell.row, cell.column) in formulas)
        _complete_groups(returned, typed, sheet)
    return typed


def _complete_groups(returned: Returned, typed: TypedOver, sheet: WatchedSheet) -> None:
    """A figure that starts a group, as one weight starts an origin's own weights, takes the rest of its row along."""
    settable = [(cell, cell.target.assumption) for cell in sheet.cells if cell.target and cell.target.assumption]
    started = {(cell.row, path[:-1]) for cell, path in settable if path in typed.assumptions}
    for cell, path in settable:
        if (cell.row, path[:-1]) in started and returned.record.assumption(path[:-1]) is None:
            shown = number_in(cell_text(returned.grids[sheet.name], cell.row, cell.column))
            figure = cell.value if shown is None else shown
            if isinstance(figure, float):
                typed.assumptions.setdefault(path, figure)


def _is_in_place(returned: Returned, sheet: WatchedSheet) -> bool:
    grid = returned.grids.get(sheet.name)
    if grid is not None and all(is_unchanged(cell_text(grid, *place), text) for place, text in _labels(sheet)):
        return True
    returned.rearranged = True
    message = "This sheet was renamed, deleted or rearranged, so anything typed on it was not restored."
    returned.note("warning", "workbook-not-restored", message, _ELSEWHERE, sheet=sheet.name)
    return False


def _labels(sheet: WatchedSheet) -> list[tuple[tuple[int, int], str]]:
    above = min(sheet.labels, default=0) - 1
    headings = [((above, at), text) for at, text in enumerate(sheet.headings, 1)] if sheet.labels else []
    return [*(((row, 0), label) for row, label in sheet.labels.items()), *headings]


def _is_changed(cell: WatchedCell, grid: Grid, formulas: Formulas, rearranged: bool) -> bool:
    formula = formulas.get((cell.row, cell.column))
    if cell.formula is None or formula is None:
        # A formula replaced by its own value, as when a sheet is pasted as values, is no selection.
        return not is_unchanged(cell_text(grid, cell.row, cell.column), cell.value)
    return not rearranged and formula != "" and fingerprint(formula) != cell.formula


def _take(returned: Returned, typed: TypedOver, sheet: WatchedSheet, cell: WatchedCell, is_formula: bool) -> None:
    grid = returned.grids[sheet.name]
    text = cell_text(grid, cell.row, cell.column)
    figure, name = number_in(text), f"{sheet.labels[cell.row]}, {' '.join(sheet.headings[cell.column - 1].split())}"
    place: dict[str, Any] = {"sheet": sheet.name, "row": cell.row + 1, "column": cell.column + 1, "found": text[:60]}
    done = "given another formula" if is_formula else f"typed over with {quoted(text)}" if text else "cleared"
    change = None if figure is None else Change(figure, address(grid, cell.row, cell.column))
    if change and cell.target and typed.take(cell.target, change):
        what = "a selection" if cell.target.assumption else "a correction to the data"
        returned.note("info", "workbook-changed", f"“{name}” was {done}; {figure:,.10g} is now {what}.", **place)
    else:
        message = f"“{name}” was {done}. That was not restored, so the study may differ from the workbook."
        returned.note("warning", "workbook-not-restored", message, _ELSEWHERE, **place)
