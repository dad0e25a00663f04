"""A result with all that stands behind it. The workbook, the report and the trace are each made from one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

from app import __version__
from app.data.dataset import Dataset
from app.data.statements import FINANCIALS, Statement, StatementValue, line_title
from app.data.tables import ColumnSpec, TableSpec
from app.data.workbook_record import NOT_SET, Path, dotted
from app.exhibits.choices import ReportChoices
from app.exhibits.formats import show, split_format
from app.exhibits.formulas import Axes, Reference, safe_key, statement_scope, table_rows
from app.exhibits.model import Exhibit, KeyFigure, Result
from app.exhibits.outline import Chapter, Outline
from app.exhibits.statements import item_title, month_title, origin_title
from app.findings import Finding
from app.wording import capital

DRAFT = "Draft: not signed off"
SEVERITIES = {"error": "Error", "warning": "Warning", "info": "Note"}


class Setting(NamedTuple):
    """One assumption's value, with its titles from the outermost group down."""

    path: Path
    titles: tuple[str, ...]
    value: str | float | bool | None
    is_percent: bool = False
    choices: Mapping[Any, str] | None = None  # each in words, where the value is one of several
    is_prose: bool = False  # the actuary's own words

    @property
    def title(self) -> str:
        return " › ".join(self.titles)

    @property
    def shown(self) -> str:
        if isinstance(self.value, bool):
            return "Yes" if self.value else "No"
        if isinstance(self.value, float):
            return show_exactly(self.value, "percent" if self.is_percent else "amount")
        if isinstance(self.value, int):
            return show(self.value) if self.value > 9999 else str(self.value)
        return NOT_SET if self.value is None else (self.choices or {}).get(self.value, self.value)


class Correction(NamedTuple):
    figure: str
    value: str
    what: str


class Earlier(NamedTuple):
    """The last revision that was signed off before this one."""

    revision: int
    sign_off: str
    title: str
    headline: str
    units: str | None
    key_figures: Sequence[KeyFigure]


@dataclass(frozen=True)
class Dossier:
    result: Result
    data: Dataset
    kind_title: str
    specs: Mapping[str, TableSpec]
    assumptions: dict[str, Any]  # as JSON
    settings: Sequence[Setting]
    study_name: str | None = None
    revision: int | None = None
    author: str | None = None
    sign_off: str | None = None
    software_version: str = __version__  # that computed the result
    is_copy: bool = False
    signed_checksum: str | None = None
    outline: Outline = field(default_factory=Outline)
    choices: ReportChoices = field(default_factory=ReportChoices)
    earlier: Earlier | None = None
    chapters: Sequence[Chapter] = ()
    within: "tuple[Dossier, Chapter] | None" = None  # for a chapter's own dossier: the whole's, and the chapter

    @cached_property
    def parts(self) -> "list[Dossier]":
        """This dossier, and then one for each chapter."""
        own = (replace(self, result=c.result, outline=c.outline, chapters=(), within=(self, c)) for c in self.chapters)
        return [self, *own]

    @property
    def chapter(self) -> Chapter | None:
        return self.within[1] if self.within else None

    @property
    def path(self) -> Path:
        """Where the assumptions that its formulas name stand among all the study's."""
        return self.chapter.path if self.chapter else ()

    @property
    def name(self) -> str:
        return self.study_name or self.result.title

    @property
    def status(self) -> str:
        return self.sign_off or DRAFT

    def words(self) -> list[tuple[str, str]]:
        """What the actuary wrote, by title. A chapter's comes last, under the chapter's title."""
        titles, own, others = {each.path: each.title for each in self.chapters}, [], []
        for setting in self.settings:
            if setting.is_prose and (text := str(setting.value or "").replace("\r", "").strip()):
                if chapter := next((t for path, t in titles.items() if setting.path[: len(path)] == path), None):
                    others.append((f"{chapter}: {setting.titles[-1].lower()}", text))
                else:
                    own.append((setting.titles[-1], text))
        return own + others

    @cached_property
    def checksum(self) -> str:
        return self.data.checksum()

    @property
    def footer(self) -> str:
        revision = f"Revision {self.revision} · " if self.revision else ""
        return f"{revision}Data {self.checksum[:12]} · Reserve Review {self.software_version}"

    def particulars(self) -> list[tuple[str, str]]:
        """What identifies this work, for a cover."""
        exporter = "" if self.software_version == __version__ else f" (this file was written by {__version__})"
        facts = [
            ("Study", self.study_name),
            ("Revision", str(self.revision) if self.revision else "None: run from files"),
            ("Revised by", self.author),
            ("Status", self.status),
            ("Amounts in", self.result.units),
            ("Data checksum (SHA-256)", self.checksum),
            ("Signed result (SHA-256)", self.signed_checksum),
            ("Software", f"Reserve Review {self.software_version}{exporter}"),
        ]
        return [(label, text) for label, text in facts if text]

    @cached_property
    def numbers(self) -> dict[str, str]:
        return self.result.numbers()

    def sections(self) -> dict[str, list[Exhibit]]:
        """The result's sections, in the order of their numbers."""

        def number(section: tuple[str, list[Exhibit]]) -> int:
            return int(self.numbers[section[1][0].key].split()[-1].partition(".")[0])

        return dict(sorted(self.result.sections().items(), key=number))

    @cached_property
    def axes(self) -> dict[str, Axes]:
        return {exhibit.key: Axes(exhibit) for exhibit in self.result.exhibits}

    @cached_property
    def setting_at(self) -> dict[str, Setting]:
        depth = len(self.path)
        return {dotted(each.path[depth:]): each for each in self.settings if each.path[:depth] == self.path}

    @cached_property
    def short_titles(self) -> dict[str, str]:
        return {path: setting.titles[-1] for path, setting in self.setting_at.items()}

    @cached_property
    def _stated(self) -> dict[tuple[str, str, str], tuple[int, int]]:
        scope, found = cache(statement_scope), {}
        for number, statement in enumerate(self.data.statements):
            for at, value in enumerate(statement.values):
                row = f"{value.origin}/{value.evaluation}"
                for line in (None, statement.line):
                    found[scope(statement.valuation, value.part, line), value.item, row] = number, at
        return found

    def stated_title(self, statement: Statement, value: StatementValue) -> str:
        """A statement's figure in words, with its line where the data holds several."""
        if statement.line == FINANCIALS:
            figure = f"{item_title(value.item, statement.layout)}, {value.evaluation // 100}"
            return f"{figure} ({month_title(statement.valuation)} statement)"
        title = stated_title(statement.valuation, value)
        several = any(each.line != statement.line for each in self.data.statements)
        return f"{line_title(statement.line)}: {title}" if several else title

    def stated(self, reference: Reference) -> tuple[int, int]:
        """The indices of the statement and of the value that a reference names."""
        whole, scope = self, reference.scope or ""
        if self.within:
            whole, chapter = self.within
            scope = scope if scope.count("/") > 1 else f"{safe_key(chapter.line)}/{scope}"
        return whole._stated[scope, reference.column, reference.row or ""]

    def input_values(self, reference: Reference) -> list[Any]:
        """What a reference to anything but an exhibit stands for."""
        if reference.target == "assumption":
            return [self.setting_at[reference.column].value]
        if reference.target == "table":
            cells = self.data.tables[reference.scope or ""].columns[reference.column]
            return [cells[at] for at in table_rows(reference)]
        statement, at = self.stated(reference)
        return [self.data.statements[statement].values[at].value]

    def table_title(self, table: str) -> str:
        return self.specs[table].title if table in self.specs else table

    def column_spec(self, table: str, column: str) -> ColumnSpec:
        known = self.specs[table].columns if table in self.specs else ()
        return next((each for each in known if each.name == column), ColumnSpec(column, column))

    def table_cell_title(self, table: str, column: str, index: int) -> str:
        """Names the row by its key where the table has one."""
        held = self.data.tables[table].columns
        keys = [key for key in (self.specs[table].key if table in self.specs else ()) if key in held]
        row = ", ".join(self.show_table_cell(table, key, index) for key in keys if held[key][index] is not None)
        return f"{self.table_title(table)}: {self.column_spec(table, column).title}, {row or f'row {index + 1}'}"

    def show_table_cell(self, table: str, column: str, index: int) -> str:
        cell, type = self.data.tables[table].columns[column][index], self.column_spec(table, column).type
        if cell is None:
            return "blank"
        if type in ("number", "ratio"):
            return show_exactly(cell)
        return str(cell)[:7] if type == "month" else str(cell)

    def sources(self) -> list[tuple[str, str, str]]:
        """Each line's statements, and each table: what it is, the files that it came from, and its size."""
        rows, books = [], dict[tuple[str, str], list[Statement]]()
        for statement in sorted(self.data.statements, key=lambda each: each.valuation):
            books.setdefault((statement.company_code, statement.line), []).append(statement)
        for (_, line), held in books.items():
            first, last = month_title(held[0].valuation), month_title(held[-1].valuation)
            dates = f"{len(held)} valuations, {first} to {last}" if len(held) > 1 else f"valued at {last}"
            about = filter(None, [held[-1].company_name, None if line == "unspecified" else line_title(line), dates])
            files = ", ".join(filter(None, dict.fromkeys(value.file for each in held for value in each.values)))
            rows.append((capital(", ".join(about)), files, f"{sum(len(each.values) for each in held):,} figures"))
        for name, table in self.data.tables.items():
            files = ", ".join(filter(None, [table.file, table.sheet]))
            rows.append((self.table_title(name), files, f"{len(table):,} row{'' if len(table) == 1 else 's'}"))
        return rows

    def corrections(self) -> list[Correction]:
        found = [
            Correction(self.stated_title(statement, value), show_exactly(value.value), value.correction)
            for statement in self.data.statements
            for value in statement.values
            if value.correction
        ]
        for name, table in self.data.tables.items():
            for place, what in table.corrections.items():
                column, _, index = place.rpartition("@")
                cell = name, column, int(index)
                found.append(Correction(self.table_cell_title(*cell), self.show_table_cell(*cell), what))
        return found

    def finding_text(self, finding: Finding) -> str:
        """The fact and where it stands. The remedy is advice for the screen, and stays there."""
        number = self.numbers.get(finding.exhibit or "")
        places = "; ".join(filter(None, [number and f"Exhibit {number}", finding.file and finding.place]))
        return f"{finding.message} ({places})" if places else finding.message


def stated_title(valuation: int, value: StatementValue) -> str:
    figure = f"{item_title(value.item)}, origin {origin_title(value.origin)}, at {month_title(value.evaluation)}"
    return figure if value.part == "triangle" else f"{figure} ({month_title(valuation)} statement)"


def show_exactly(value: float, format: str = "amount", most: int = 8) -> str:
    """With the format's decimals, and as many more, up to `most`, as the figure has."""
    style, decimals = split_format(format)
    if style == "text":
        return show(value, format)
    scaled = value * 100 if style == "percent" else value
    needed = len(f"{scaled:.{most}f}".partition(".")[2].rstrip("0"))
    return show(value, f"{style}:{max(decimals, needed)}")
