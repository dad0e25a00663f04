"""An insurer at a date: the review of each of its lines, and the pages of its annual statement."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from app.data.dataset import Dataset
from app.data.financials import IN_PERCENT, IN_THOUSANDS, figures_of, financials_among
from app.data.statements import TOTAL, Statement, StatementValue, line_title, size_of_units
from app.exhibits.formulas import statement_cell
from app.exhibits.terms import Term, sum_of_terms
from app.findings import Finding, InputError, Severity
from app.studies.company.assumptions import CompanyAssumptions
from app.studies.company.lines import LineReview as LineReview
from app.studies.company.lines import review_group, review_line
from app.studies.reserves.answer.totals import holds_other_lines
from app.studies.reserves.answer.wording import date_of
from app.studies.reserves.data.lookup import chosen_company
from app.studies.reserves.groups import members_of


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

    @property
    def filed_lines(self) -> list[LineReview]:
        """The lines in the total as the statement has them, with each group taken apart."""
        return [each for line in self.lines for each in line.members or [line]]

    def scale(self, review: LineReview) -> float:
        """What turns a line's amounts into the company's units."""
        return size_of_units(review.book.units if review.book else self.units) / size_of_units(self.units)

    def schedule_p(self, part: str, item: str, origin: str = TOTAL, of: LineReview | None = None) -> Term:
        """A figure of one line or of the whole company, which is its Summary's or else the sum of its lines'."""
        reviews = [one] if (one := of or self.summary) else self.lines
        return sum_of_terms(each.stated(self.valuation, part, item, origin) * self.scale(each) for each in reviews)

    def financial(self, part: str, item: str, back: int = 0) -> Term:
        """A figure of the financial pages in the company's units, or a fraction, from the latest that prints it."""
        for statement, figures in self._figures:
            if value := figures.get((part, item, self.year - back)):
                term = Term(value.value, statement_cell(statement.valuation, value, statement.line))
                if (part, item) in IN_PERCENT:
                    return term / 100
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
    reviews = _reviews(books, assumptions)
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
    if any(_has_reserve(each) for each in lines if each not in left_out):
        lacking = (each for each in lines if each not in left_out and not _has_reserve(each))
        left_out |= dict.fromkeys(list(lacking), "its data gives neither a carried nor an indicated reserve")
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


def _reviews(books: dict[str, list[Statement]], assumptions: CompanyAssumptions) -> list[LineReview]:
    """Of each line that is in no group, and of each group in the place of its first line."""
    named = {f"lines.{line}": line for line in assumptions.lines if not members_of(line, books)}
    named |= {f"groups.{at}.{n}": line for at, group in enumerate(assumptions.groups) for n, line in enumerate(group)}
    for field, line in named.items():
        if line not in books:
            message, remedy = f"The company has no line “{line}”.", f"Use one of: {', '.join(books)}."
            raise InputError.of("invalid-assumption", message, remedy, field=field)
        if field.startswith("groups") and holds_other_lines(line):
            message = f"“{line_title(line)}” may hold the other lines already, so it cannot be in a group."
            raise InputError.of("invalid-assumption", message, "Leave it out.", field=field)
    groups = assumptions.members
    group_of = {line: name for name, members in groups.items() for line in members}
    return [
        review_group(name, {line: books[line] for line in groups[name]}, assumptions.of_line(name))
        if name in groups
        else review_line(name, books[name], assumptions.of_line(name))
        for name in dict.fromkeys(group_of.get(line, line) for line in books if not members_of(line, books))
    ]


def _has_reserve(review: LineReview) -> bool:
    names = (f"{basis}_{name}_reserve" for basis in ("net", "gross") for name in ("carried", "indicated"))
    return any(review.figure(name) is not None for name in names)


def _why_apart(review: LineReview, valuation: int, units: str | None) -> str | None:
    if review.book is None:
        return f"it has no review. {review.problems[0].message.rstrip('.')}"
    if review.book.valuation != valuation:
        return f"its review is at {date_of(review.book.valuation)}"
    return "its units are not stated" if units and not review.book.units else None
