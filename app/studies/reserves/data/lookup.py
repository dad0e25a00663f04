"""Picks the one company and line that a review is about."""

import calendar
from collections.abc import Iterable

from app.data.dataset import Dataset
from app.data.statements import Statement, line_title
from app.findings import InputError
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.book_cache import kept_book
from app.studies.reserves.data.recipes import BASES
from app.studies.reserves.groups import combined, members_of

_MOST_LISTED = 20


def chosen_statements(data: Dataset, company: str | None, line: str | None) -> list[Statement]:
    """The statements of one company and line, oldest first."""
    books = data.books()
    code = _company(books, company, line)
    lines = _lines(books, code)
    if members := members_of(line, lines):
        return combined([books[code, each] for each in members])
    if line is None and len(own := [each for each in lines if not each.endswith("Adjustment expense")]) == 1:
        return books[code, own[0]]
    return books[code, _only(_matching(lines, line), lines, "line", "lines", line)]


def chosen_company(data: Dataset, company: str | None) -> str:
    """The code of the company named, or of the only one."""
    return _company(data.books(), company, None)


def _company(books: dict[tuple[str, str], list[Statement]], company: str | None, line: str | None) -> str:
    """A code wins over a name, since names repeat."""
    if not books:
        remedy = "Add Schedule P statements, rows of the CAS database, or a triangle."
        raise InputError.of("no-statements", "The data holds no statements or triangles.", remedy)
    names = {code: statements[-1].company_name for (code, _), statements in books.items()}
    codes = _matching(names, company)
    if len(codes) > 1 and line:
        codes = [code for code in codes if _matching(_lines(books, code), line)] or codes
    return _only(codes, names, "company", "companies", company)


def chosen_book(data: Dataset, assumptions: ReserveAssumptions) -> Book:
    """The book under review, or an error that says why there is nothing to review."""
    year, month = assumptions.valuation_year, assumptions.valuation_month
    statements = chosen_statements(data, assumptions.company, assumptions.line)
    valuation = (year or statements[-1].year) * 100 + month if month else None
    book = kept_book(statements, year, valuation, assumptions.periods)
    place = {"company": book.company_code, "line": book.line}
    if year is not None and book.valuation // 100 < year:
        message = f"The data has no evaluation in {year}; the last before it is in {book.valuation // 100}."
        remedy = f"Choose {book.valuation // 100}, or add the {year} statement."
        raise InputError.of("valuation-out-of-range", message, remedy, field="valuation_year", **place)
    if valuation and book.valuation != valuation:
        wanted, last = (f"{calendar.month_name[each % 100]} {each // 100}" for each in (valuation, book.valuation))
        message = f"The data has no evaluation in {wanted}; the last before it is in {last}."
        remedy = "Choose that month, or add the later statement."
        raise InputError.of("valuation-out-of-range", message, remedy, field="valuation_month", **place)
    triangles = [book.triangle(f"{basis}_{measure}") for basis in BASES for measure in ("paid", "incurred", "carried")]
    losses = [triangle for triangle in triangles if triangle is not None]
    if not losses:
        remedy = "Add a paid or incurred triangle, or Schedule P Parts 1 to 4."
        raise InputError.of("no-losses", f"{book.title} has no paid or incurred losses.", remedy, **place)
    has_prior = any(abs(book.prior_reserve(basis)) > 0 for basis in BASES)
    if not has_prior and not any((abs(triangle) > 0).any() for triangle in losses):
        message = f"{book.title} has nothing to review: every paid, incurred and carried amount is zero."
        raise InputError.of("all-zero", message, "Choose another company, line or valuation year.", **place)
    return book


def _lines(books: Iterable[tuple[str, str]], company_code: str) -> dict[str, str]:
    return {line: line_title(line) for code, line in books if code == company_code}


def _matching(names: dict[str, str], wanted: str | None) -> list[str]:
    if wanted in names:
        return [wanted]
    if not wanted:
        return list(names)
    folded = wanted.strip().casefold()
    by_code = [code for code in names if code.casefold() == folded]
    return by_code or [code for code, name in names.items() if name.casefold() == folded]


def _only(matches: list[str], names: dict[str, str], field: str, plural: str, wanted: str | None) -> str:
    if len(matches) == 1:
        return matches[0]
    if not matches:
        message = f"The data has no {field} “{wanted}”."
    elif wanted:
        message = f"{len(matches)} {plural} are named “{wanted}”."
    else:
        message = f"The data holds {len(matches)} {plural}, and a review is of one."
    choices = matches or list(names)
    listed = [
        code if names[code].casefold() in ("", code.casefold()) else f"{code} ({names[code]})" for code in choices
    ]
    more = f", and {len(listed) - _MOST_LISTED} more" if len(listed) > _MOST_LISTED else ""
    remedy = f"Set {field} to one of: {', '.join(listed[:_MOST_LISTED])}{more}."
    raise InputError.of(f"choose-{field}", message, remedy, field=field, found=wanted)
