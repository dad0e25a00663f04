from typing import Annotated

from fastapi import APIRouter, Form
from pydantic import Field

from app.api.bodies import EditBody
from app.http.dependencies import LARGEST_ID, Caller, Id, OpenStudy, Text
from app.http.files import GivenFiles
from app.services import stop_loss
from app.services.studies.catalogue import StudyView
from app.services.studies.revisions import Edit
from app.studies.stop_loss.assumptions import LagBasis, Share
from app.studies.stop_loss.tables import Coverage

router = APIRouter(tags=["stop-loss"])


class MonthToClose(EditBody, stop_loss.MonthsData):
    pass


class SelectedLags(EditBody):
    basis: LagBasis = "given"
    typed: dict[int, Share] = Field(default={}, description="By duration in months; each replaces the basis there.")
    oldest_lag: Share | None = Field(
        default=None, description="With no lag table: the share paid by the oldest duration."
    )
    oldest_duration: int | None = Field(default=None, description="Left out, the oldest that the payments reach.")


@router.get("/studies/{study_id}/closes/next")
def next_close(context: Caller, study: OpenStudy) -> stop_loss.NextClose:
    """The month after the valuation date, with its planned premium and the payments expected."""
    return stop_loss.next_close(context, study)


@router.post("/studies/{study_id}/closes")
def close_month(context: Caller, study_id: Id, body: MonthToClose) -> stop_loss.Closed:
    """Adds the next month's premium and payments, and moves the valuation date to its end."""
    return stop_loss.close_month(context, study_id, body, body.edit)


@router.post("/studies/{study_id}/closes/files")
def close_month_from_files(
    context: Caller,
    study_id: Id,
    files: GivenFiles,
    base_revision: Annotated[int | None, Form(ge=1, le=LARGEST_ID)] = None,
    reason: Annotated[Text | None, Form()] = None,
) -> stop_loss.Closed:
    """The same from a listing of that month's payments, or from the whole experience as at its end."""
    return stop_loss.close_month(context, study_id, stop_loss.MonthsData(), Edit(base_revision, reason), files)


@router.get("/studies/{study_id}/lag-factors")
def list_lag_factors(context: Caller, study: OpenStudy) -> list[stop_loss.LagChoice]:
    """Each coverage's given, derived and selected factors, with the reserve that each basis gives."""
    return stop_loss.lag_choices(context, study)


@router.put("/studies/{study_id}/lag-factors/{coverage}")
def select_lag_factors(context: Caller, study_id: Id, coverage: Coverage, body: SelectedLags) -> StudyView:
    return stop_loss.select_lags(
        context, study_id, coverage, body.basis, body.typed, body.edit, body.oldest_lag, body.oldest_duration
    )


@router.get("/studies/{study_id}/loss-ratios")
def list_loss_ratios(context: Caller, study: OpenStudy) -> list[stop_loss.YearsRatio]:
    """To revise one, change the assumption at its path."""
    return stop_loss.loss_ratios(context, study)
