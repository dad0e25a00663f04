"""The screen, peers and back-tests, over the statements that a workspace holds."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from sqlalchemy import select

from app.cache import Cache
from app.data.bulk import collector_paused
from app.data.dataset import SourceFile
from app.data.statements import FINANCIALS, Statement
from app.db.models import Company, StatementVersion, Study
from app.db.statements import current_ids, load_statements
from app.exhibits.model import Result
from app.findings import InputError
from app.ingest.options import ReadOptions
from app.services.context import Context, Runtime
from app.services.errors import NotFound
from app.services.paging import Window, page_of_list
from app.services.studies.catalogue import StudyView
from app.services.studies.exports import Download
from app.services.studies.results import assumptions_of, dataset_of
from app.services.uploads.reading import read_for
from app.studies.exporting import FORMATS
from app.studies.reserves.data.lookup import chosen_book, chosen_statements
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.forecasting import backtests, reports
from app.studies.reserves.forecasting.backtests import Backtest
from app.studies.reserves.forecasting.companies import Surplus, company_rows, surplus_in
from app.studies.reserves.forecasting.listing import Choice, Row, ScreenFormat, chosen_rows, listed_rows, render_screen
from app.studies.reserves.forecasting.peers import PeerComparison, compare_with_peers
from app.studies.reserves.forecasting.screen import ScreenRow, screen, suggested_reserve

T = TypeVar("T")
Ids = tuple[int, ...]
_BOOKS_PER_QUERY = 200
_EVERY_LINE = Choice()
# Statement versions never change, so what was computed from a book's versions is kept under their ids.
_computed: WeakKeyDictionary[Runtime, Cache[dict[Ids, Any]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class _StoredBook:
    company_id: int
    company_name: str
    line: str
    study_id: int | None
    valuation: int
    statement_ids: Ids


def _stored_books(context: Context, company_id: int | None = None) -> list[_StoredBook]:
    """Those of every current company, and of the one named even if it is archived."""
    version = StatementVersion
    query = (
        select(version.company_id, Company.name, version.line, version.valuation, version.id)
        .join(Company)
        .where(version.id.in_(current_ids(context.workspace_id)), ~Company.archived | (Company.id == company_id))
        .where(version.line != FINANCIALS)
        .order_by(version.company_id, version.line, version.valuation)
    )
    reviews = select(Study.company_id, Study.line, Study.id).where(
        Study.workspace_id == context.workspace_id, Study.is_main
    )
    books: dict[tuple[int, str, str], list[tuple[int, int]]] = {}
    with context.reading() as db:
        study_ids = {(company, line): id for company, line, id in db.execute(reviews)}
        for company, name, line, valuation, id in db.execute(query):
            books.setdefault((company, name, line), []).append((valuation, id))
    return [
        _StoredBook(company, name, line, study_ids.get((company, line)), held[-1][0], tuple(id for _, id in held))
        for (company, name, line), held in books.items()
    ]


def _loaded(context: Context, books: Sequence[Ids]) -> Iterator[list[Statement]]:
    for start in range(0, len(books), _BOOKS_PER_QUERY):
        some = books[start : start + _BOOKS_PER_QUERY]
        with context.reading() as db, collector_paused():
            statements = load_statements(db, [id for ids in some for id in ids])
        yield from ([statements[id] for id in ids] for ids in some)


def _for_each(
    context: Context,
    books: Sequence[_StoredBook],
    task: Hashable,
    work: Callable[[Iterator[list[Statement]]], list[T]],
    wanted: Sequence[_StoredBook] | None = None,
) -> list[T]:
    """Does the work for the books, or those `wanted`, that are new or changed since the task was last asked for."""
    recent, key = _computed.setdefault(context.runtime, Cache(12)), (context.workspace_id, task)
    known, wanted = recent.get(key, dict), books if wanted is None else wanted
    new = [book.statement_ids for book in wanted if book.statement_ids not in known]
    known = known | dict(zip(new, work(_loaded(context, new)), strict=True))
    recent.put(key, {book.statement_ids: known[book.statement_ids] for book in books if book.statement_ids in known})
    return [known[book.statement_ids] for book in wanted]


def _rows(context: Context, books: Sequence[_StoredBook], as_of: int | None) -> list[ScreenRow]:
    """The rows without their suggested reserves."""
    rows = _for_each(context, books, ("screen", as_of), lambda loaded: screen(loaded, as_of, suggested=False))
    return [
        row.model_copy(update={name: getattr(book, name) for name in ("company_id", "company_name", "study_id")})
        for row, book in zip(rows, books, strict=True)
    ]


def _add_suggested(
    context: Context, books: Sequence[_StoredBook], rows: Iterable[ScreenRow], as_of: int | None
) -> None:
    """Fills in the suggested reserves of some rows. They are slow, so only the rows in view get them."""
    row_of = {(row.company_id, row.line): row for row in rows}
    by_book = {(row.company_code, row.line): row for row in row_of.values()}
    wanted = [book for book in books if (book.company_id, book.line) in row_of]

    def work(loaded: Iterator[list[Statement]]) -> list[float | None]:
        return [suggested_reserve(each, by_book[each[-1].book], as_of) for each in loaded]

    for book, reserve in zip(wanted, _for_each(context, books, ("suggested", as_of), work, wanted), strict=True):
        row_of[book.company_id, book.line].suggested_reserve = reserve


def _surplus(context: Context) -> Surplus:
    with context.reading() as db:
        ids = tuple(db.scalars(current_ids(context.workspace_id).where(StatementVersion.line == FINANCIALS)))
    pages = [_StoredBook(0, "", FINANCIALS, None, 0, (id,)) for id in sorted(ids)]
    found = _for_each(context, pages, "surplus", lambda loaded: [surplus_in(each) for each in loaded])
    return {key: amount for each in found for key, amount in each.items()}


def stored_screen(context: Context, as_of: int | None = None) -> list[ScreenRow]:
    """A row for each stored company and line."""
    books = _stored_books(context)
    rows = _rows(context, books, as_of)
    _add_suggested(context, books, rows, as_of)
    return rows


def chosen_screen(context: Context, as_of: int | None, choice: Choice, window: Window | None = None) -> Sequence[Row]:
    """The chosen rows of the stored screen. With a window, only those in it are sure to have a suggested reserve."""
    books, by_company = _stored_books(context), choice.by == "company"
    rows, surplus = _rows(context, books, as_of), _surplus(context) if by_company else {}

    def chosen() -> Sequence[Row]:
        return chosen_rows(company_rows(rows, surplus) if by_company else rows, choice)

    shown = chosen()
    if window and choice.sort != "suggested_reserve":
        shown = page_of_list(shown, window).items
    companies = {row.company_id for row in shown}
    lines = (row for row in (rows if by_company else shown) if isinstance(row, ScreenRow))
    _add_suggested(context, books, (row for row in lines if row.company_id in companies), as_of)
    return chosen()


def screen_files(
    context: Context, files: Sequence[SourceFile], options: ReadOptions, as_of: int | None, choice: Choice = _EVERY_LINE
) -> Sequence[Row]:
    """The chosen rows of the screen of some files. Nothing is stored."""
    return listed_rows(read_for(context, files, (), options), as_of, choice)


def screen_download(rows: Sequence[Row], format: ScreenFormat) -> Download:
    return Download(f"Reserve screen.{FORMATS[format].suffix}", FORMATS[format].media_type, render_screen(rows, format))


def peers_of(context: Context, company_id: int, as_of: int | None = None) -> list[PeerComparison]:
    """One comparison for each of the company's lines."""
    with context.reading() as db:
        context.find(db, Company, company_id)
    books = _stored_books(context, company_id)
    rows = _rows(context, books, as_of)
    comparisons = [compare_with_peers(row, rows) for row in rows if row.company_id == company_id]
    _add_suggested(context, books, (row for each in comparisons for row in (each.book, *each.peers)), as_of)
    return comparisons


@dataclass(frozen=True)
class PortfolioBacktests:
    year: int
    tests: list[Backtest]
    left_out: int

    def report(self) -> Result:
        return reports.portfolio_report(self.tests, self.year, self.left_out)


def stored_lines(context: Context) -> list[str]:
    return sorted({book.line for book in _stored_books(context)})


def portfolio_backtests(context: Context, as_of: int | None = None, line: str = "") -> PortfolioBacktests:
    books = _stored_books(context)
    chosen = [at for at, book in enumerate(books) if book.line == line or not line]
    if not chosen:
        message = f"No statements of the line “{line}” are stored." if line else "No statements are stored."
        raise InputError.of("no-statements", message, "Upload statements or triangles first.")

    def at_year(year: int) -> PortfolioBacktests:
        found = _for_each(context, books, ("back-test", year), lambda loaded: backtests.backtest_books(loaded, year))
        tests = [test for at in chosen if (test := found[at])]
        return PortfolioBacktests(year, tests, len(chosen) - len(tests))

    for year in [as_of] if as_of else backtests.starting_years(books[at].valuation for at in chosen):
        if (portfolio := at_year(year)).tests:
            break
    return portfolio


def study_backtest(context: Context, study: StudyView, cuts: int, basis: Basis | None = None) -> Result:
    """Raises InputError where the book is too short to be cut."""
    if study.kind != "reserves":
        raise NotFound("Only a reserve review has a back-test.")
    data, assumptions = dataset_of(context, study), assumptions_of(study)
    book = chosen_book(data, assumptions)
    statements = chosen_statements(data, assumptions.company, assumptions.line)
    return reports.book_report(book.title, backtests.backtest_book(statements, book.valuation // 100, cuts, basis))
