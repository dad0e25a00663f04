import sys
from enum import StrEnum
from typing import Annotated

import typer

from app.cli.io import Out, Paths, read_paths, report, with_read_options, write_output
from app.ingest.options import ReadOptions

AsOf = Annotated[
    int | None, typer.Option(metavar="YEAR", min=1, max=9999, help="The valuation year. Nothing later is used.")
]


class ScreenFormat(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"
    xlsx = "xlsx"


class BacktestFormat(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


class Level(StrEnum):
    line = "line"
    company = "company"


def register(cli: typer.Typer) -> None:
    cli.command()(screen)
    cli.command("back-test")(backtest)


@with_read_options
def screen(
    paths: Paths,
    options: ReadOptions,
    as_of: AsOf = None,
    format: Annotated[ScreenFormat, typer.Option()] = ScreenFormat.table,
    out: Out = None,
    by: Annotated[Level, typer.Option(help="A row for each line, or for each company, ranked.")] = Level.line,
) -> None:
    """Estimate every company and line in the files."""
    from app.ingest.reader import read
    from app.studies.reserves.forecasting.listing import COMPANY_RANKING, Choice, listed_rows, render_screen

    data = read(read_paths(paths), options=options)
    rows = listed_rows(data, as_of, COMPANY_RANKING if by is Level.company else Choice())
    report([*data.findings, *dict.fromkeys(each for statement in data.statements for each in statement.findings)])
    if lacking := sum(row.reason is not None for row in rows):
        of = f"{len(rows):,} {'companies' if by is Level.company else 'books'}"
        print(f"info: {lacking:,} of {of} have no estimate; each row gives the reason.", file=sys.stderr)
    write_output(render_screen(rows, format.value), out)


@with_read_options
def backtest(
    paths: Paths,
    options: ReadOptions,
    as_of: AsOf = None,
    format: Annotated[BacktestFormat, typer.Option()] = BacktestFormat.table,
    out: Out = None,
) -> None:
    """Score each method against what every company and line in the files went on to pay."""
    from app.exhibits.text import result_text
    from app.ingest.reader import read
    from app.studies.reserves.forecasting.backtests import backtest_books, starting_years
    from app.studies.reserves.forecasting.reports import backtests_csv, portfolio_report
    from app.studies.reserves.forecasting.screen import books_in

    data = read(read_paths(paths), options=options)
    books = books_in(data)
    report(data.findings)
    for year in [as_of] if as_of else starting_years(book[-1].valuation for book in books):
        if tests := [test for test in backtest_books(books, year) if test]:
            break
    result = portfolio_report(tests, year, len(books) - len(tests))
    if format is BacktestFormat.csv:
        text = backtests_csv(tests)
    else:
        text = result.model_dump_json() if format is BacktestFormat.json else result_text(result, {})
    write_output(text.encode(), out)
