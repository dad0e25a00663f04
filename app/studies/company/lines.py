"""The review of one of a company's lines, or of a group of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from app.cache import WORKINGS
from app.data.dataset import Dataset
from app.data.statements import TOTAL, Statement, StatementValue, line_title
from app.exhibits.formulas import safe_key, statement_cell
from app.exhibits.model import Result
from app.exhibits.terms import Term, sum_of_terms
from app.findings import Finding, InputError
from app.studies.company.suggestions import is_as_suggested
from app.studies.reserves import kind as reserves
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.lookup import chosen_book
from app.studies.reserves.groups import combined
from app.studies.reserves.selections.suggested import is_untouched, started


@dataclass(frozen=True, eq=False)
class LineReview:
    """A line's review, or the reason that it has none."""

    line: str
    statements: Sequence[Statement]  # a group's are those of its members
    assumptions: ReserveAssumptions  # with any suggested selections written in
    book: Book | None = None
    result: Result | None = None
    problems: Sequence[Finding] = ()
    members: Sequence["LineReview"] = ()  # of a group; these have no review

    @cached_property
    def key(self) -> str:
        return f"line_{safe_key(self.line)}"

    @property
    def title(self) -> str:
        return line_title(self.line)

    @property
    def nbytes(self) -> int:
        """Roughly the memory that it takes."""
        return self.result.nbytes if self.result else 10_000

    @property
    def is_empty(self) -> bool:
        return any(each.code == "all-zero" for each in self.problems)

    @cached_property
    def selections(self) -> str:
        """How far the work on the line has come, in a word."""
        if self.book is None or is_untouched(self.assumptions):
            return "None"
        return "Suggested" if is_as_suggested(self.book, self.assumptions) else "Own"

    @cached_property
    def open_findings(self) -> list[Finding]:
        """The warnings of its review, under the line's name. Its exhibits are not the company's."""
        return [
            each.model_copy(update={"message": f"{self.title}: {each.message}", "line": self.line, "exhibit": None})
            for each in (self.result.findings if self.result else ())
            if each.severity != "info"
        ]

    def is_uncertain(self, basis: str) -> bool:
        """Whether the line's own verdict is qualified."""
        return bool(self.says(f"{basis}_doubts"))

    def says(self, name: str) -> Any:
        """An entry of the review's summary; None where there is none."""
        return self.result.summary.get(name) if self.result else None

    def figure(self, name: str) -> float | None:
        """From the review's summary, in the line's own units."""
        value = self.says(name)
        return float(value) if isinstance(value, int | float) else None

    def stated(self, valuation: int, part: str, item: str, origin: str = TOTAL) -> Term:
        """A figure of the statement of that date. A total that the file lacks is the sum of its rows."""
        if self.members:
            return sum_of_terms(each.stated(valuation, part, item, origin) for each in self.members)
        held = self._latest.get((valuation, part, item), {})
        chosen = [held[origin]] if origin in held else held.values() if origin == TOTAL else ()
        return sum_of_terms(Term(value.value, statement_cell(valuation, value, self.line)) for value in chosen)

    @cached_property
    def _latest(self) -> dict[tuple[int, str, str], dict[str, StatementValue]]:
        def index() -> tuple[dict[tuple[int, str, str], dict[str, StatementValue]], Sequence[Statement]]:
            found: dict[tuple[int, str, str], dict[str, StatementValue]] = {}
            for statement in self.statements:
                for value in statement.values:
                    if value.evaluation == statement.valuation:
                        found.setdefault((statement.valuation, value.part, value.item), {})[value.origin] = value
            return found, self.statements

        return WORKINGS.get(("latest figures", *map(id, self.statements)), index, 100_000)[0]


def review_line(line: str, statements: Sequence[Statement], given: ReserveAssumptions) -> LineReview:
    """The review of a line. It is kept, so that an edit to one line recomputes no other."""
    given = given.model_copy(update={"company": None, "line": None})
    key = review_line, given.model_dump_json(), *map(id, statements)
    size = 400 * sum(len(each.values) for each in statements)
    review: LineReview = WORKINGS.get(key, lambda: _review(line, statements, given), size)
    return review


def review_group(name: str, members: dict[str, list[Statement]], given: ReserveAssumptions) -> LineReview:
    """The review of some lines' sum."""
    review = review_line(name, combined(list(members.values())), given)
    parts = [LineReview(line, filed, given, review.book) for line, filed in members.items()]
    return replace(review, statements=[each for filed in members.values() for each in filed], members=parts)


def _review(line: str, statements: Sequence[Statement], given: ReserveAssumptions) -> LineReview:
    data = Dataset(tuple(statements))
    try:
        book = chosen_book(data, given)
        assumptions = started(book, given)
        return LineReview(line, statements, assumptions, book, reserves.run(data, assumptions))
    except InputError as error:
        if error.findings[0].code == "invalid-assumption":
            placed = (each.model_copy(update={"field": f"lines.{line}.{each.field}"}) for each in error.findings)
            raise InputError(*placed) from None
        return LineReview(line, statements, given, problems=error.findings)
