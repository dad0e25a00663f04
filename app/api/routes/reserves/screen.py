from collections.abc import Sequence

from fastapi import APIRouter, Response

from app.api.bodies import file_of
from app.exhibits.model import Result
from app.http.dependencies import Caller, Id, OpenStudy
from app.http.files import OPTIONS_SCHEMA, GivenFiles, GivenOptions, attachment
from app.http.reserves import AsOf, Cuts, GivenBasis, GivenChoice, Line
from app.services.reserves import screen
from app.services.studies.exports import Download
from app.studies.exporting import FORMATS
from app.studies.reserves.forecasting.listing import Row, ScreenFormat
from app.studies.reserves.forecasting.peers import PeerComparison
from app.studies.reserves.forecasting.reports import backtests_csv

router = APIRouter(tags=["screen and back-tests"])


@router.get("/screen")
def get_screen(context: Caller, choice: GivenChoice, as_of: AsOf = None) -> Sequence[Row]:
    """The benchmark on every stored company and line, as `reserve-review screen` gives it."""
    return screen.chosen_screen(context, as_of, choice)


@router.post("/screen", openapi_extra=OPTIONS_SCHEMA)
def screen_files(
    context: Caller, files: GivenFiles, options: GivenOptions, choice: GivenChoice, as_of: AsOf = None
) -> Sequence[Row]:
    """The same for the files sent, which are not stored."""
    return screen.screen_files(context, files, options, as_of, choice)


@router.get(
    "/screen/export/{format}",
    response_class=Response,
    responses=file_of(*(FORMATS[name].media_type for name in ("xlsx", "csv", "json", "table"))),
)
def export_screen(context: Caller, format: ScreenFormat, choice: GivenChoice, as_of: AsOf = None) -> Response:
    return attachment(screen.screen_download(screen.chosen_screen(context, as_of, choice), format))


@router.get("/companies/{company_id}/peers")
def get_peers(context: Caller, company_id: Id, as_of: AsOf = None) -> list[PeerComparison]:
    """Each of the company's lines against the companies nearest to it in size."""
    return screen.peers_of(context, company_id, as_of)


@router.get("/studies/{study_id}/back-test")
def get_study_backtest(context: Caller, study: OpenStudy, cuts: Cuts = 5, basis: GivenBasis = None) -> Result:
    """How each method would have done on a review's book at earlier valuations."""
    return screen.study_backtest(context, study, cuts, basis)


@router.get("/back-test")
def get_portfolio_backtest(context: Caller, as_of: AsOf = None, line: Line = "") -> Result:
    """How each method would have done on every stored book at one valuation."""
    return screen.portfolio_backtests(context, as_of, line).report()


@router.get("/back-test/csv", response_class=Response, responses=file_of("text/csv"))
def download_portfolio_backtest(context: Caller, as_of: AsOf = None, line: Line = "") -> Response:
    """Every forecast behind the scores, with what was paid."""
    portfolio = screen.portfolio_backtests(context, as_of, line)
    return attachment(Download(f"Back-test {portfolio.year}.csv", "text/csv", backtests_csv(portfolio.tests).encode()))
