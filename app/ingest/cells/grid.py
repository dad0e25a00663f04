"""The grid of text cells that every container yields and every shape is read from."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

from app.findings import Finding, InputError, Severity
from app.ingest.cells.ranges import Area
from app.ingest.limits import MAX_ERRORS
from app.ingest.options import SourceOptions

_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_WORD = re.compile(r"[^\W_]+")
_TOTAL = re.compile(r"\W*(grand |sub ?)?(totals?|totales|sum|all years)\W*", re.IGNORECASE)

Span = tuple[float, float]  # left and right


@dataclass(frozen=True)
class SheetFacts:
    """What a workbook knows of its cells, by row and column, besides their values."""

    errors: Mapping[tuple[int, int], str] = field(default_factory=dict)  # such as #VALUE!; the grid's cell is empty
    formulas: frozenset[tuple[int, int]] = frozenset()
    scales: Mapping[tuple[int, int], int] = field(default_factory=dict)  # 1000 where a format shows thousands
    merged: Sequence[Area] = ()
    hidden_rows: frozenset[int] = frozenset()


@dataclass
class Seen:
    """What a shape made of a grid, as far as it got."""

    header: int | None = None
    columns: dict[int, str] = field(default_factory=dict)  # what each column was read as
    across: Sequence[int] = ()  # columns headed by ages or dates, which are not mapped
    area: Area | None = None
    titles: Sequence[str] = ()
    measure_named: bool = True
    cumulative: bool | None = None
    table: str | None = None


@dataclass
class Grid:
    """One file, sheet or page. Rows may differ in length; indexes count from 0, places in findings from 1."""

    file: str
    rows: Sequence[Sequence[str]]
    sheet: str | None = None
    delimiter: str | None = None
    options: SourceOptions = field(default_factory=SourceOptions)
    findings: list[Finding] = field(default_factory=list)  # what was noticed while reading it
    first_row: int = 1
    typed: bool = False  # its numbers were stored as numbers, as a workbook's are
    hidden: bool = False
    paged: bool = False  # a page of a PDF
    spaced: bool = False  # split at spaces, so that an empty cell left no trace
    leaders: bool = False  # dot leaders were taken out of it
    spans: Mapping[tuple[int, int], Span] = field(default_factory=dict)  # where cells stand on a page
    blanks: Mapping[int, Sequence[Span]] = field(default_factory=dict)  # by row: runs of leaders that stand alone
    carried: dict[str, Any] = field(default_factory=dict)  # what earlier pages of the file said, such as its units
    as_given: Sequence[Sequence[str]] | None = None  # the rows before any column was renamed
    number: int | None = None  # which of its sheet's several tables this is
    pieces: Mapping[str, SourceOptions] = field(default_factory=dict)  # options for those tables, by ":2"
    seen: Seen = field(default_factory=Seen)
    facts: SheetFacts = field(default_factory=SheetFacts)

    def piece(self, number: int) -> "Grid":
        """The same cells, to be read as one of several tables with options and findings of its own."""
        options = self.options.under(self.pieces.get(f":{number}"))
        findings, self.findings = self.findings, []
        return replace(self, options=options, findings=findings, number=number, seen=Seen())

    def scratch(self, row: int | None = None) -> "Grid":
        """The same cells, on which a detector may note things. It starts with the notes on the given row."""
        notes = [each for each in self.findings if row is not None and each.row == row + self.first_row]
        return replace(self, findings=notes, seen=Seen())

    def within(self, area: Area) -> "Grid":
        """A view in which every cell outside the area is empty."""
        margin = [""] * area.left
        rows = [[*margin, *row[area.left : area.right]] for row in self.rows[area.top : area.bottom]]
        return replace(self, rows=[*[[]] * area.top, *rows])

    def is_stated(self, row: int, column: int) -> bool:
        """Whether the user said what this caption's column holds."""
        given = self.as_given[row] if self.as_given and row < len(self.as_given) else ()
        caption = " ".join(given[column].split()).casefold() if column < len(given) else None
        return any(" ".join(each.split()).casefold() == caption for each in self.options.columns or ())

    def is_named(self, sheet: str | None) -> bool:
        """Whether a range on this sheet, or on no sheet in particular, is on this grid."""
        return sheet is None or sheet.casefold() == (self.sheet or "").casefold()

    def merged_column(self, column: int, rows: Sequence[int]) -> Sequence[str]:
        """A column's texts, with a merged cell's in every row that it spans."""
        texts = self.column(column, rows).texts
        spans = [area for area in self.facts.merged if area.left == column and area.top < len(self.rows)]
        tops = {row: area.top for area in spans for row in range(area.top, min(area.bottom, len(self.rows)))}
        return (
            [text or self.cell(tops.get(row, row), column) for text, row in zip(texts, rows, strict=True)]
            if tops
            else texts
        )

    @property
    def key(self) -> str:
        return ":".join(str(part) for part in (self.file, self.sheet, self.number) if part)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys((self.name, self.stem)))

    @property
    def name(self) -> str:
        """The sheet's name, or the file's without folder or extension."""
        return self.stem if self.paged else self.sheet or self.stem

    @property
    def stem(self) -> str:
        return re.split(r"[/\\]", self.file)[-1].rsplit(".", 1)[0]

    def cell(self, row: int, column: int) -> str:
        cells = self.rows[row]
        return cells[column].strip() if column < len(cells) else ""

    def column(self, column: int, rows: Sequence[int]) -> "Cells":
        all_rows = self.rows
        try:
            texts = [all_rows[row][column].strip() for row in rows]
        except IndexError:
            texts = [self.cell(row, column) for row in rows]
        return Cells(self, texts, rows, column)

    def block(self, places: Sequence[tuple[int, int]]) -> "Cells":
        texts = [self.cell(row, column) for row, column in places]
        return Cells(self, texts, [row for row, _ in places], [column for _, column in places])

    def body(self, header: int) -> list[int]:
        """The rows under a header, without empty ones and repeats of the header."""
        names = self.rows[header]
        return [
            index
            for index, row in enumerate(self.rows[header + 1 :], header + 1)
            if row and (row[0].strip() or "".join(row).strip()) and row != names
        ]

    def finding(
        self,
        severity: Severity,
        code: str,
        message: str,
        remedy: str | None = None,
        row: int | None = None,
        column: int | None = None,
        **more: Any,
    ) -> Finding:
        return Finding(
            severity=severity,
            code=code,
            message=message,
            remedy=remedy,
            file=self.file,
            sheet=self.sheet,
            row=None if row is None else row + self.first_row,
            column=None if column is None else column + 1,
            **more,
        )

    def note(self, severity: Severity, code: str, message: str, *place: Any, **more: Any) -> None:
        self.findings.append(self.finding(severity, code, message, *place, **more))

    def error(
        self, code: str, message: str, remedy: str, row: int | None = None, column: int | None = None
    ) -> InputError:
        return InputError(self.finding("error", code, message, remedy, row, column))


class Cells(NamedTuple):
    """Cells that are read together, because each helps to settle how the others are spelled."""

    grid: Grid
    texts: Sequence[str]
    rows: Sequence[int]
    columns: int | Sequence[int]

    def place(self, index: int) -> tuple[int, int]:
        return self.rows[index], self.columns if isinstance(self.columns, int) else self.columns[index]

    def refuse(self, indexes: Iterable[int], code: str, cause: str, remedy: str) -> None:
        """Raises for the cells given, if any. `{}` in the cause stands for the cell's text."""
        findings = []
        for index in indexes:
            text = self.texts[index]
            message = cause.replace("{}", quoted(text) if text else "An empty cell", 1)
            findings.append(self.grid.finding("error", code, message, remedy, *self.place(index), found=text[:60]))
            if len(findings) > MAX_ERRORS:
                break
        if findings:
            raise InputError(*findings)

    def refuse_texts(self, texts: Iterable[str], code: str, cause: str, remedy: str) -> None:
        if bad := set(texts):
            self.refuse((index for index, text in enumerate(self.texts) if text in bad), code, cause, remedy)

    def labels(self, limit: int) -> list[str]:
        """The texts with their spacing tidied, none longer than the limit."""
        tidy = {text: unicodedata.normalize("NFC", " ".join(text.split())) for text in set(self.texts)}
        too_long = (text for text, label in tidy.items() if len(label) > limit)
        self.refuse_texts(too_long, "text-too-long", f"{{}} is longer than {limit} characters.", "Shorten it.")
        return [tidy[text] for text in self.texts]

    def names(self, limit: int) -> list[str]:
        """Labels among which letter case makes no difference: each is spelled as it first appears."""
        labels = self.labels(limit)
        first: dict[str, str] = {}
        spellings = {label: first.setdefault(label.casefold(), label) for label in dict.fromkeys(labels)}
        return [spellings[label] for label in labels]


def quoted(text: str) -> str:
    text = " ".join(text[:200].split())
    return f"“{text[:40]}…”" if len(text) > 40 else f"“{text}”"


def words(text: str) -> list[str]:
    """A caption's words, without case, accents or punctuation: `CumPaidLoss_B` is cum, paid, loss, b."""
    plain = "".join(char for char in unicodedata.normalize("NFKD", text[:300]) if not unicodedata.combining(char))
    return _WORD.findall(_CAMEL.sub(" ", plain).casefold())


def squash(text: str) -> str:
    """A caption in the form in which captions are compared."""
    return _squashed(text[:300])


@lru_cache(maxsize=4096)
def _squashed(text: str) -> str:
    return "".join(words(text))


def is_total(text: str) -> bool:
    return len(text) < 40 and _TOTAL.fullmatch(text) is not None


def clean_text(text: str) -> str:
    """Text that any database or encoder will take: no NUL and no lone surrogate."""
    return text.encode("utf-8", "replace").decode().replace("\0", "")


def capped(findings: Sequence[Finding]) -> InputError:
    errors = list(dict.fromkeys(findings))
    if len(errors) > MAX_ERRORS:
        message = f"There are more errors; only the first {MAX_ERRORS} are shown."
        more = Finding(severity="error", code="more-errors", message=message, remedy="Mend these and try again.")
        errors[MAX_ERRORS:] = [more.model_copy(update={"file": errors[MAX_ERRORS].file})]
    return InputError(*errors)
