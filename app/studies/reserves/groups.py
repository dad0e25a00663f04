"""Lines of one company that are reviewed as one book, under their names joined by a plus sign."""

from collections.abc import Container, Iterator, Sequence

import numpy as np

from app.cache import WORKINGS
from app.data.statements import GROUP_SIGN, PRIOR, Statement, StatementValue, evaluation_at, line_title
from app.findings import Finding, InputError
from app.studies.reserves.data.book import Book, assemble_book
from app.studies.reserves.data.recipes import Basis

_BASES: tuple[Basis, ...] = ("net", "gross")
_MEASURES = {"paid": "paid", "incurred": "reported", "carried": "carried"}
_ITEMS = {f"{basis}_{measure}": f"{item}_{basis}" for basis in _BASES for measure, item in _MEASURES.items()} | {
    name: name for name in ("claims_reported", "claims_outstanding", "claims_closed")
}
_PRIOR_ITEMS = {"net": "total_unpaid_net", "gross": "loss_case_gross"}


def members_of(line: str | None, lines: Container[str | None]) -> list[str]:
    """The lines that a name joins; none unless it joins two or more of these."""
    members = (line or "").split(GROUP_SIGN)
    return members if len(set(members)) == len(members) > 1 and all(each in lines for each in members) else []


def combined(members: Sequence[Sequence[Statement]]) -> list[Statement]:
    """The sum of some lines, as one statement at each date that they all have, oldest first."""
    key = combined, *(id(each) for filed in members for each in filed)
    size = 600 * sum(len(each.values) for filed in members for each in filed)
    # The entry holds the statements, so that their ids cannot pass to others.
    statements: list[Statement] = WORKINGS.get(key, lambda: (_combined(members), members), size)[0]
    return statements


def _combined(members: Sequence[Sequence[Statement]]) -> list[Statement]:
    line, found = GROUP_SIGN.join(filed[0].line for filed in members), []
    for valuation in sorted(set.intersection(*({each.valuation for each in filed} for filed in members))):
        books = [assemble_book(filed, trim=False, valuation=valuation) for filed in members]
        if len({(book.units, book.origin_months, book.year_end_month) for book in books}) > 1:
            raise _refusal(line, "they differ in their units or in their origin periods")
        if len({book.valuation for book in books}) == 1:
            found.append(_statement(line, valuation, books))
    if not found:
        raise _refusal(line, "they have no valuation in common")
    return found


def _refusal(line: str, cause: str) -> InputError:
    message = f"{line_title(line)} cannot be reviewed as one: {cause}."
    return InputError.of("cannot-group", message, "Review them apart, or load statements that agree.", field="groups")


def _statement(line: str, valuation: int, books: Sequence[Book]) -> Statement:
    first, source = books[0], f"The sum of {line_title(line)}"
    values = tuple(StatementValue(*each, file=source) for each in _values(books))
    findings = tuple(
        Finding(**each.model_dump(include={"severity", "code", "found", "remedy"}), message=message)
        for book in books
        for each in book.statements[-1].findings
        if (message := f"{line_title(book.line)}: {each.message}")
    )
    about = first.company_code, first.company_name, line, valuation, "triangle"
    return Statement(*about, values, first.units, first.year_end_month, findings)


def _values(books: Sequence[Book]) -> Iterator[tuple[str, str, str, int, float]]:
    """A line adds nothing to an origin that it does not have. Any other figure that one lacks, the sum lacks."""
    origins = dict.fromkeys(origin for book in books for origin in book.origins)
    year_end, valuation = books[0].year_end_month, books[0].valuation
    for name, item in _ITEMS.items():
        triangles = [book.triangle(name) for book in books]
        if all(each is not None for each in triangles):
            for origin in origins:
                rows = [
                    dict(zip(book.ages, each[book.origins.index(origin)].tolist(), strict=True))
                    for book, each in zip(books, triangles, strict=True)
                    if each is not None and origin in book.origins
                ]
                for age in rows[0]:
                    if not np.isnan(total := sum(row.get(age, np.nan) for row in rows)):
                        yield "triangle", item, origin, evaluation_at(origin, age, year_end), total
    for basis in _BASES:
        premiums = [book.per_origin(f"{basis}_premium") for book in books]
        if len(given := [each.tolist() for each in premiums if each is not None]) == len(books):
            by_origin = [dict(zip(book.origins, each, strict=True)) for book, each in zip(books, given, strict=True)]
            for origin in origins:
                if not np.isnan(total := sum(each.get(origin, 0.0) for each in by_origin)):
                    end = evaluation_at(origin, books[0].origin_months, year_end)
                    yield "triangle", f"premium_{basis}", origin, min(end, valuation), total
    priors = {basis: float(np.nansum([book.prior_reserve(basis) for book in books])) for basis in _BASES}
    if any(priors.values()):
        yield from (("detail", _PRIOR_ITEMS[basis], PRIOR, valuation, amount) for basis, amount in priors.items())
