"""An insurer at a date: the review of each of its lines, and the pages of its annual statement."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from app.data.dataset import Dataset
from app.data.financials import IN_THOUSANDS, figures_of, financials_among
from app.data.statements import TOTAL, Statement, StatementValue, line_title, size_of_units
from app.exhibits.formulas import safe_key, statement_cell
from app.exhibits.model import Result
from app.exhibits.terms import Term, sum_of_terms
from app.findings import Finding, InputError, Severity
from app.studies.company.assumptions import CompanyAssumptions
from app.studies.reserves import kind as reserves
from app.studies.reserves.answer.totals import holds_other_lines
from app.studies.reserves.answer.wording import date_of
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.lookup import chosen_book, chosen_company


@dataclass(frozen=True, eq=False)
class LineReview:
    """A line's review, or the reason that it has none."""

    line: str
    statements: Sequence[Statement]
    assumptions: ReserveAssumptions
    book: Book | None = None
    result: Result | None = None
    problems: Sequence[Finding] = ()

    @property
    def key(self) -> str:
        return f"line_{safe_key(self.line)}"

    @property
    def title(self) -> str:
        return line_title(self.line)

    @property
    def is_empty(self) -> bool:
        return any(each.code == "all-zero" for each in self.problems)

    def is_uncertain(self, basis: str) -> bool:
        """Whether the line's own verdict is qualified."""
        return self.result is not None and bool(self.result.summary.get(f"{basis}_doubts"))

    def figure(self, name: str) -> float | None:
        """From the review's summary, in the line's own units."""
        value = self.result.summary.get(name) if self.result else None
        return float(value) if isinstance(value, int | float) else None

    def stated(self, valuation: int, part: str, item: str, origin: str = TOTAL) -> Term:
        """A figure of the statement of that date. A total that the file lacks is the sum of its rows."""
        held = self._latest.get((valuation, part, item), {})
        chosen = [held[origin]] if origin in held else held.values() if origin == TOTAL else ()
        return sum_of_terms(Term(value.value, statement_cell(valuation, value, self.line)) for value in chosen)

    @cached_property
    def _latest(self) -> dict[tuple[int, str, str], dict[str, StatementValue]]:
        found: dict[tuple[int, str, str], dict[str, StatementValue]] = {}
        for statement in self.statements:
            for value in statement.values:
                if value.evaluation == statement.valuation:
                    found.setdefault((statement.valuation, value.part, value.item), {})[value.origin] = value
        return found


@dataclass(frozen=True, eq=False)
class Insurer:
    code: str
    name: str
    valuation: int  # YYYYMM
    units: str | None
    lines: Sequence[LineReview]  # those in the total
    summary: LineReview | None  # all lines as one, where they are also given apart
    left_out: dict[LineReview, str]  # each with the reason
    financials: Sequence[Statement]  # oldest first; empty unless the last is of the valuation

    @property
    def year(self) -> int:
        return self.valuation // 100

    def scale(self, review: LineReview) -> float:
        """What turns a line's amounts into the company's units."""
        return size_of_units(review.book.units if review.book else self.units) / size_of_units(self.units)

    def schedule_p(self, part: str, item: str, origin: str = TOTAL, of: LineReview | None = None) -> Term:
        """A figure of one line or of the whole company, which is its Summary's or else the sum of its lines'."""
        reviews = [one] if (one := of or self.summary) else self.lines
        return sum_of_terms(each.stated(self.valuation, part, item, origin) * self.scale(each) for each in reviews)

    def financial(self, part: str, item: str, back: int = 0) -> Term:
        """A figure of the financial pages in the company's units, from the latest statement that prints it."""
        for statement, figures in self._figures:
            if value := figures.get((part, item, self.year - back)):
                term = Term(value.value, statement_cell(statement.valuation, value, statement.line))
                printed, wanted = 1000 if (part, item) in IN_THOUSANDS else 1, size_of_units(self.units)
                return term * (printed // wanted) if printed >= wanted else term / (wanted // printed)
        return Term()

    @cached_property
    def _figures(self) -> list[tuple[Statement, dict[tuple[str, str, int], StatementValue]]]:
        return [(statement, figures_of(statement)) for statement in reversed(self.financials)]

    def finding(self, severity: Severity, code: str, message: str, remedy: str | None = None, **place: Any) -> Finding:
        return Finding(severity=severity, code=code, message=message, remedy=remedy, company=self.code, **place)


def statements_of_company(data: Dataset, company: str | None) -> list[Statement]:
    if not data.books() and data.statements:
        remedy = "Add the statement's Schedule P, or the company's loss triangles."
        raise InputError.of("no-statements", "The financial pages were read, but no Schedule P or triangle.", remedy)
    code = chosen_company(data, company)
    return [each for each in data.statements if each.company_code == code]


def insurer_of(data: Dataset, assumptions: CompanyAssumptions) -> Insurer:
    statements = statements_of_company(data, assumptions.company)
    books = {line: filed for (_, line), filed in Dataset(tuple(statements)).books().items()}
    if unknown := [line for line in assumptions.lines if line not in books]:
        message, remedy = f"The company has no line “{unknown[0]}”.", f"Use one of: {', '.join(books)}."
        raise InputError.of("invalid-assumption", message, remedy, field=f"lines.{unknown[0]}")
    reviews = [_review(line, filed, assumptions.of_line(line)) for line, filed in books.items()]
    if not any(each.book for each in reviews):
        raise InputError(*(problem for each in reviews for problem in each.problems))
    apart = [each for each in reviews if not holds_other_lines(each.line) and each.book]
    lines = apart or [next(each for each in reviews if each.book)]
    valuation = max(each.book.valuation for each in lines if each.book)
    current = [each.book for each in lines if each.book and each.book.valuation == valuation]
    units = min({book.units for book in current} - {None}, key=size_of_units, default=None)
    wholes = (each for each in reviews if each not in lines and each.line != "unspecified" and each.book)
    summary = next((each for each in wholes if not _why_apart(each, valuation, units)), None)
    left_out = {
        each: why
        for each in reviews
        if each is not summary and not each.is_empty
        if (why := _why_apart(each, valuation, units) or (None if each in lines else "it may hold the other lines"))
    }
    pages = [each for each in financials_among(statements) if each.valuation <= valuation]
    return Insurer(
        code=current[0].company_code,
        name=current[0].company_name or current[0].company_code,
        valuation=valuation,
        units=units,
        lines=[each for each in lines if each not in left_out],
        summary=summary,
        left_out=left_out,
        financials=pages if pages and pages[-1].valuation == valuation and units else [],
    )


def _review(line: str, statements: Sequence[Statement], assumptions: ReserveAssumptions) -> LineReview:
    data, settings = Dataset(tuple(statements)), assumptions.model_copy(update={"company": None, "line": None})
    try:
        return LineReview(line, statements, settings, chosen_book(data, settings), reserves.run(data, settings))
    except InputError as error:
        if error.findings[0].code == "invalid-assumption":
            placed = (each.model_copy(update={"field": f"lines.{line}.{each.field}"}) for each in error.findings)
            raise InputError(*placed) from None
        return LineReview(line, statements, settings, problems=error.findings)


def _why_apart(review: LineReview, valuation: int, units: str | None) -> str | None:
    if review.book is None:
        return f"it has no review. {review.problems[0].message.rstrip('.')}"
    if review.book.valuation != valuation:
        return f"its review is at {date_of(review.book.valuation)}"
    return "its units are not stated" if units and not review.book.units else None
