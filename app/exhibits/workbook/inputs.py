"""The sheets that a reader may change: the assumptions, the statements' triangles and the data tables."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from app.data.financials import PART_TITLES
from app.data.statements import FINANCIALS, PRIOR, TOTAL, Statement, StatementValue, age_at, line_title, origin_order
from app.data.tables import Table
from app.data.workbook_record import (
    ASSUMPTIONS_SHEET,
    KEY_HEADING,
    LONGEST_TEXT,
    NOT_SET,
    ROW_HEADING,
    VALUE_HEADING,
    Block,
    Listing,
    Path,
    dotted,
)
from app.exhibits.dossier import Dossier, Setting
from app.exhibits.formats import UNDEFINED
from app.exhibits.statements import item_title, month_title, origin_title
from app.exhibits.workbook.sheets import (
    CORRECTED,
    INDENTED,
    LEFT,
    LIVE_INPUT,
    NOTE,
    OTHER_INPUT,
    RULED_HEADING,
    SUBTITLE,
    TITLE,
    WRAPPED,
    Book,
    Sheet,
    Style,
    number_style,
)
from app.exhibits.workbook.translation import Place

MOST_TABLE_CELLS = 60_000  # a longer table shows its first rows and those that formulas read
_FIRST_ROWS = 1_000
_TAB = "#E69F00"
_PARTS = {"detail": "Part 1", "incurred": "Part 2", "paid": "Part 3", "bulk": "Bulk and IBNR", "triangle": "Triangles"}
_SUPERSEDED = "Earlier statements"
_COLOURS = "Shaded cells feed the formulas. The others take effect when the workbook is uploaded again."


class _Stated(NamedTuple):
    key: tuple[int, int]  # the indices of the statement and of its value
    statement: Statement
    value: StatementValue

    @property
    def is_financial(self) -> bool:
        return self.statement.line == FINANCIALS

    @property
    def label(self) -> str:
        """Of its row: the origin or, on the financial pages, the figure."""
        value = self.value
        return item_title(value.item, self.statement.layout) if self.is_financial else origin_title(value.origin)


@dataclass
class InputSheets:
    """Writes the inputs, and remembers where each went. `live` are those that some formula reads."""

    book: Book
    dossier: Dossier
    live: Collection[Hashable]
    places: dict[Hashable, Place] = field(default_factory=dict)
    settings: list[tuple[Path, str, int]] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    listings: list[Listing] = field(default_factory=list)
    contents: list[tuple[str, str]] = field(default_factory=list)  # each sheet's name and title

    def write(self) -> None:
        self._write_assumptions()
        for name, blocks in _arranged(self.dossier.data.statements).items():
            self._write_statements(name, blocks)
        for table in self.dossier.data.tables.values():
            self._write_table(table)

    def _begin(self, name: str, title: str, widths: list[float], note: str, *shorter: str) -> Sheet:
        sheet = self.book.add_sheet(name, _TAB, shorter)
        sheet.set_widths(widths if sum(widths) > 75 else [*widths, 80 - sum(widths)])
        sheet.put(0, 0, title, TITLE)
        sheet.paragraph(1, note, NOTE)
        self.contents.append((sheet.name, title))
        return sheet

    def _put(self, sheet: Sheet, row: int, column: int, key: Hashable, value: object, style: Style) -> None:
        sheet.put(row, column, value, style | (LIVE_INPUT if key in self.live else OTHER_INPUT))
        self.places[key] = Place(sheet.name, row, column)

    def _write_assumptions(self) -> None:
        sheet = self._begin(ASSUMPTIONS_SHEET, "Assumptions and selections", [56, 28, 40], _COLOURS)
        headings = [
            ("Assumption", RULED_HEADING | LEFT),
            (VALUE_HEADING, RULED_HEADING),
            (KEY_HEADING, RULED_HEADING | INDENTED),
        ]
        sheet.put_row(3, list(headings))
        shown = [each for each in self.dossier.settings if len(str(each.value)) <= LONGEST_TEXT]
        live = [each for each in shown if dotted(each.path) in self.live]
        others = [each for each in shown if dotted(each.path) not in self.live]
        row = 4
        for title, settings in (("Read by the formulas", live), ("Taking effect on upload", others)):
            if settings:
                sheet.put(row, 0, title, SUBTITLE)
                for at, setting in enumerate(settings, row + 1):
                    self._write_setting(sheet, at, setting)
                row += len(settings) + 2
        sheet.worksheet.freeze_panes(4, 0)
        sheet.set_up_printing((3, 3))

    def _write_setting(self, sheet: Sheet, row: int, setting: Setting) -> None:
        key, value = dotted(setting.path), NOT_SET if setting.value is None else setting.value
        style: Style = {"align": "right", "valign": "top"}
        if setting.is_percent:
            style["num_format"] = "0.0###%"
        elif isinstance(value, str):
            style |= WRAPPED if len(value) > 28 else {}
        elif abs(value) > 9999 and value == int(value):
            style["num_format"] = "#,##0"
        sheet.put_row(row, [(setting.title, WRAPPED), (value, style), (key, NOTE | WRAPPED | INDENTED)])
        self._put(sheet, row, 1, key, value, style)
        self.settings.append((setting.path, setting.title, row))
        if setting.choices and len(",".join(map(str, setting.choices))) < 255:
            meanings = "\n".join(f"{choice}: {words}" for choice, words in setting.choices.items())
            menu = {"validate": "list", "source": list(setting.choices), "show_error": False}
            sheet.worksheet.data_validation(row, 1, row, 1, menu | {"input_message": meanings[:255]})

    def _write_statements(self, name: str, blocks: dict[str, dict[str, list[_Stated]]]) -> None:
        cells = [cell for columns in blocks.values() for column in columns.values() for cell in column]
        digits = max(len(f"{cell.value.value:,.0f}") for cell in cells)
        decimals = 0 if all(float(cell.value.value).is_integer() for cell in cells) else 3
        width = max(digits + decimals + 4, 10 if name in _PARTS.values() and name != _PARTS["detail"] else 12)
        units = f"Amounts in {self.dossier.result.units}. " if self.dossier.result.units else ""
        if cells[0].is_financial:
            units = "Amounts as printed: in dollars, but for Schedule F and development, which are in thousands. "
        note = "Where statements overlap the latest stands; these are the earlier ones. " if name == _SUPERSEDED else ""
        widths = [70.0 if cells[0].is_financial else 12.0, *[width] * max(map(len, blocks.values()))]
        tags = [f"Data {each.tag}" for each in self.dossier.chapters if each.title == name]
        sheet = self._begin(f"Data {name}", f"Data: {name}", widths, f"{units}{note}{_COLOURS}", *tags, name)
        top, page_top, breaks = 3, 0, []
        for title, columns in blocks.items():
            block = self._write_block(sheet, top, title, columns)
            self.blocks.append(block)
            bottom = top + len(block.origins) + 3
            if bottom - page_top > sheet.rows_on_a_page() and top > 3:
                breaks.append(page_top := top)
            top = bottom
        sheet.worksheet.set_h_pagebreaks(breaks)
        sheet.worksheet.freeze_panes(0, 1)
        sheet.set_up_printing()

    def _write_block(self, sheet: Sheet, top: int, title: str, columns: dict[str, list[_Stated]]) -> Block:
        every = sorted(chain(*columns.values()), key=lambda cell: origin_order(cell.value.origin))
        labels = list(dict.fromkeys(cell.label for cell in every))
        row_of = {label: at for at, label in enumerate(labels)}
        block = Block(sheet=sheet.name, title=title, top=top, origins=labels, headings=list(columns), cells=[])
        sheet.put(top, 0, title, SUBTITLE)
        corner = "Figure" if every[0].is_financial else "Origin"
        sheet.put_row(top + 1, [(corner, RULED_HEADING | LEFT), *((heading, RULED_HEADING) for heading in columns)])
        for at, label in enumerate(labels):
            sheet.put(top + 2 + at, 0, label)
        for column, cells in enumerate(columns.values()):
            whole = all(float(cell.value.value).is_integer() for cell in cells)
            style = number_style("amount" if whole else "amount:3")
            for cell in cells:
                row, (key, _, value) = row_of[cell.label], cell
                self._put(sheet, top + 2 + row, column + 1, key, value.value, style | _mark(value.correction))
                block.cells.append((row, column, *key))
        return block

    def _write_table(self, table: Table) -> None:
        title = self.dossier.table_title(table.name)
        specs = [self.dossier.column_spec(table.name, name) for name in table.columns]
        shown = self._rows_shown(table)
        note = f"{_COLOURS} Rows added at the foot, or deleted, take effect then too."
        note += " Do not sort the rows: formulas read them by place."
        if len(shown) < len(table):
            note += f" Only {len(shown):,} of the {len(table):,} rows are shown; the workbook keeps the rest unseen."
        widths: list[float] = [8]
        for spec in specs:
            longest = max((len(str(table.columns[spec.name][at])) for at in shown[:_FIRST_ROWS]), default=0)
            longest = min(longest, 50) + 2 if spec.type == "text" else min(longest, 14) + 5
            widths.append(max(longest, *(len(word) + 2 for word in spec.title.split()), 12))
        sheet = self._begin(f"Data {title}", f"Data: {title}", widths, note, f"Data {table.name.replace('_', ' ')}")
        titles = [spec.title for spec in specs]
        headings = {spec.name: spec.title if titles.count(spec.title) == 1 else spec.name for spec in specs}
        sides = [RULED_HEADING | (INDENTED if spec.type == "text" else {}) for spec in specs]
        sheet.put_row(3, [(ROW_HEADING, RULED_HEADING | LEFT), *zip(headings.values(), sides, strict=True)])
        for row, at in enumerate(shown, 4):
            sheet.put(row, 0, at + 1, NOTE | LEFT)
        for column, spec in enumerate(specs, 1):
            cells = table.columns[spec.name]
            style = _cell_style(spec.type, [cells[at] for at in shown])
            for row, at in enumerate(shown, 4):
                key = table.name, spec.name, at
                value = UNDEFINED if cells[at] is None and key in self.live else cells[at]
                self._put(sheet, row, column, key, value, style | _mark(table.corrections.get(f"{spec.name}@{at}")))
        sheet.worksheet.freeze_panes(4, 0)
        sheet.set_up_printing((3, 3) if len(shown) + 6 > sheet.rows_on_a_page() else None)
        listing = Listing.model_construct(sheet=sheet.name, table=_listed(table), top=3, headings=headings, shown=shown)
        self.listings.append(listing)

    def _rows_shown(self, table: Table) -> list[int]:
        if len(table) * len(table.columns) <= MOST_TABLE_CELLS:
            return list(range(len(table)))
        read = {key[2] for key in self.live if isinstance(key, tuple) and key[0] == table.name}
        return sorted(read.union(range(min(_FIRST_ROWS, len(table)))))


def _listed(table: Table) -> Table:
    """With plain lists, whatever sequences its reader made."""
    places = {name: at if isinstance(at, int) else list(at) for name, at in table.source_columns.items()}
    columns = {name: list(cells) for name, cells in table.columns.items()}
    return Table(table.name, columns, table.file, table.sheet, list(table.source_rows), places, dict(table.corrections))


def _mark(correction: str | None) -> Style:
    return CORRECTED if correction else {}


def _cell_style(type: str, cells: Sequence[object]) -> Style:
    if type == "text":
        return {**INDENTED, "num_format": "@"}  # so that a code such as 0042 is typed as text
    if type in ("date", "month"):
        return {"num_format": "yyyy-mm-dd" if type == "date" else "yyyy-mm", "align": "right"}
    if type == "integer":
        return {"num_format": "0_)", "align": "right"}
    places = (len(f"{cell:.6f}".partition(".")[2].rstrip("0")) for cell in cells if isinstance(cell, float))
    return number_style(f"amount:{max(places, default=0)}")


def _arranged(statements: Sequence[Statement]) -> dict[str, dict[str, dict[str, list[_Stated]]]]:
    """By sheet, block and column. One line has a sheet for each part; of several, each line has one sheet."""
    lines: dict[str, list[tuple[int, Statement]]] = {}
    for number, statement in sorted(enumerate(statements), key=lambda each: each[1].valuation):
        lines.setdefault(statement.line, []).append((number, statement))
    if len(lines) == 1:
        return _by_part(*lines.values())
    return {
        line_title(line): _by_figure(held)
        if line == FINANCIALS
        else {f"{part}: {title}": block for part, blocks in _by_part(held).items() for title, block in blocks.items()}
        for line, held in lines.items()
    }


def _by_figure(statements: list[tuple[int, Statement]]) -> dict[str, dict[str, list[_Stated]]]:
    """The financial pages: a block for each part of each statement, and a column for each year."""
    blocks: dict[str, dict[str, list[_Stated]]] = {}
    for number, statement in reversed(statements):
        for at, value in enumerate(statement.values):
            columns = blocks.setdefault(f"{statement.year} statement: {PART_TITLES.get(value.part, value.part)}", {})
            columns.setdefault(str(value.evaluation // 100), []).append(_Stated((number, at), statement, value))
    return blocks


def _by_part(statements: list[tuple[int, Statement]]) -> dict[str, dict[str, dict[str, list[_Stated]]]]:
    """Each item is one triangle across the statements, as the review reads it."""
    standing: dict[tuple[str, str], dict[tuple[str, int], _Stated]] = {}
    earlier: dict[tuple[int, str, str], list[_Stated]] = {}
    for number, statement in statements:
        for at, value in enumerate(statement.values):
            held = standing.setdefault(value[:2], {})
            if old := held.get(value[2:4]):
                earlier.setdefault((old.statement.valuation, *value[:2]), []).append(old)
            held[value[2:4]] = _Stated((number, at), statement, value)
    sheets: dict[str, dict[str, dict[str, list[_Stated]]]] = {}
    for (part, item), held in standing.items():
        blocks = sheets.setdefault(_PARTS.get(part, part), {})
        if len({origin for origin, _ in held}) == len(held):
            blocks.setdefault("By origin", {})[item_title(item)] = list(held.values())
        else:
            blocks.update(_triangle(item_title(item), list(held.values())))
    for (valuation, part, item), cells in sorted(earlier.items()):
        title = f"{month_title(valuation)} statement, {_PARTS.get(part, part)}: {item_title(item)}"
        sheets.setdefault(_SUPERSEDED, {}).update(_triangle(title, cells))
    return sheets


def _triangle(title: str, cells: list[_Stated]) -> dict[str, dict[str, list[_Stated]]]:
    """By age, but by date where there is a Prior or Total row, which has no age."""
    by_age = not any(cell.value.origin in (PRIOR, TOTAL) for cell in cells)
    year_end = cells[-1].statement.year_end_month
    columns: dict[int, list[_Stated]] = {}
    for cell in cells:
        origin, evaluation = cell.value[2:4]
        columns.setdefault(age_at(origin, evaluation, year_end) if by_age else evaluation, []).append(cell)
    named = {str(key) if by_age else month_title(key): columns[key] for key in sorted(columns)}
    return {f"{title}, by {'age in months' if by_age else 'date of evaluation'}": named}
