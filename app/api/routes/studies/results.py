from fastapi import APIRouter, Response

from app.api.bodies import file_of
from app.exhibits.choices import ReportChoices
from app.exhibits.delimited import exhibit_csv
from app.exhibits.model import Exhibit, Result
from app.http.dependencies import Caller, Id, OpenStudy, RevisionNumber
from app.http.files import attachment
from app.services.studies import exports, results
from app.services.studies.catalogue import StudyView
from app.studies.exporting import FORMATS

router = APIRouter(tags=["results"])


@router.get("/studies/{study_id}/result")
def get_result(context: Caller, study: OpenStudy) -> Result:
    """The answer, findings and exhibits. A simulation answers 409 until its job is done."""
    return results.result_of(context, study)


@router.get("/studies/{study_id}/exhibits/{key}")
def get_exhibit(context: Caller, study: OpenStudy, key: str) -> Exhibit:
    return results.exhibit_of(results.result_of(context, study), key)


@router.get("/studies/{study_id}/exhibits/{key}/csv", response_class=Response, responses=file_of("text/csv"))
def download_exhibit(context: Caller, study: OpenStudy, key: str) -> Response:
    exhibit = results.exhibit_of(results.result_of(context, study), key)
    return attachment(exports.Download(f"{study.name} {key}.csv", "text/csv", exhibit_csv(exhibit).encode()))


@router.get(
    "/studies/{study_id}/export/{format}",
    response_class=Response,
    responses=file_of(*(each.media_type for each in FORMATS.values())),
    description=f"The whole study as a file. `format` is one of: {', '.join(FORMATS)}.",
)
def export_study(context: Caller, study: OpenStudy, format: str) -> Response:
    return attachment(exports.export(context, study, format))


@router.get("/studies/{study_id}/report")
def get_report_choices(context: Caller, study: OpenStudy) -> exports.ReportOptions:
    """The paper, appendices and sheets that the study's exports have, and the sections that can be appendices."""
    return exports.report_options(context, study)


@router.put("/studies/{study_id}/report")
def set_report_choices(context: Caller, study: OpenStudy, choices: ReportChoices) -> exports.ReportOptions:
    """Keeps the choices with the study. It makes no revision, so a signed one stays signed."""
    return exports.choose(context, study, choices)


@router.post("/studies/{study_id}/run", status_code=202)
def run_again(context: Caller, study_id: Id, revision: RevisionNumber = None) -> StudyView:
    """Starts a simulation that was cancelled or failed. A new revision starts its own."""
    return results.run_again(context, study_id, revision)
