from typing import Annotated

from fastapi import APIRouter, Depends, Query, Response
from pydantic import Field, JsonValue

from app.api.bodies import Body, EditBody, file_of
from app.engines.dfa.risk import Tail
from app.exhibits.model import Result
from app.http.dependencies import LARGEST_ID, Caller, Id, Name, OpenStudy, Paging, Text
from app.http.files import attachment
from app.services.dfa import figures, scenarios, start
from app.services.studies.catalogue import StudyView, get_study
from app.services.studies.results import assumptions_of
from app.services.studies.tables import GivenRow
from app.studies.dfa import exploring, trials
from app.studies.dfa.from_reserves import Taken, Taking
from app.studies.exporting import FORMATS

router = APIRouter(tags=["dynamic financial analysis"])
RecordId = Annotated[int, Field(ge=1, le=LARGEST_ID)]
Amount = Annotated[float | None, Query(allow_inf_nan=False)]
Line = Annotated[Text | None, Query(description="The company as a whole, if not given.")]
Age = Annotated[Text | None, Query(description="`new`, `first_renewal` or `later_renewal`.")]
Year = Annotated[int | None, Query(description="The last year, if not given.")]


class NewScenario(Body):
    name: Name
    changes: dict[str, JsonValue] = Field(default={}, description="Assumptions by dotted path, such as `growth.cap`.")
    treaties: list[GivenRow] | None = Field(
        default=None, max_length=10_000, description="The rows of its table of treaties, in place of the study's."
    )


class NewProjection(Body):
    name: Name | None = None
    changes: dict[str, JsonValue] = Field(
        default={},
        description="Assumptions by dotted path. Schedule P alone needs `start.surplus` and `start.assets`.",
    )


class NewActual(EditBody, figures.ActualResult):
    pass


class ReservesWanted(Taking):
    review_id: RecordId = Field(description="A `reserves` study.")


class ReservesTaken(EditBody, ReservesWanted):
    review_revision: RecordId | None = Field(default=None, description="Its latest, if not given.")


class ReservesPreview(ReservesWanted):
    revision: RecordId | None = Field(default=None, description="Of the study that would take them.")


@router.post("/studies/{study_id}/dfa", status_code=201)
def start_from_company(context: Caller, study: OpenStudy, body: NewProjection | None = None) -> StudyView:
    """Starts a dynamic financial analysis from a company review and its statements."""
    wanted = body or NewProjection()
    return start.start_from(context, study, wanted.name, wanted.changes)


@router.get("/studies/{study_id}/outputs")
def list_outputs(study: OpenStudy) -> list[exploring.OutputListing]:
    figures.require_dfa(study)
    return exploring.list_outputs(assumptions_of(study))


@router.get("/studies/{study_id}/outputs/{output}")
def explore_output(
    context: Caller,
    study: OpenStudy,
    output: str,
    line: Line = None,
    age: Age = None,
    year: Year = None,
    threshold: Amount = None,
    tail: Annotated[Tail | None, Query(description="The output's adverse side, if not given.")] = None,
    level: Annotated[float | None, Query(ge=0.5, le=0.9999, description="Of VaR and TVaR.")] = None,
) -> exploring.Exploration:
    """Percentiles, VaR, TVaR and the chance of passing a threshold, with a fan chart and one year's histogram."""
    setup = figures.finished(context, study)
    return exploring.explore(setup, exploring.selector_of(setup, output, line, age), year, threshold, tail, level)


@router.get("/studies/{study_id}/trials")
def list_trials(
    context: Caller,
    study: OpenStudy,
    window: Paging,
    below: Amount = None,
    year: Annotated[int | None, Query(description="Any year's end, if not given.")] = None,
) -> trials.Trials:
    """The trials whose surplus falls below a level, worst first, with what drove them."""
    return trials.list_trials(figures.finished(context, study), below, year, window.limit, window.offset)


@router.get("/studies/{study_id}/trials/{number}")
def get_trial(context: Caller, study: OpenStudy, number: Id) -> Result:
    """One trial's full statements, regenerated from the seed. Trials are numbered from 1."""
    return figures.open_trial(context, study, number)


@router.get(
    "/studies/{study_id}/trials/{number}/export/{format}",
    response_class=Response,
    responses=file_of(*(each.media_type for each in FORMATS.values())),
)
def export_trial(context: Caller, study: OpenStudy, number: Id, format: str) -> Response:
    return attachment(figures.export_trial(context, study, number, format))


@router.get("/studies/{study_id}/scenarios")
def list_scenarios(context: Caller, study: OpenStudy) -> list[StudyView]:
    """The study, and those related to it by copying."""
    return scenarios.family(context, study)


@router.post("/studies/{study_id}/scenarios", status_code=201)
def add_scenario(context: Caller, study: OpenStudy, body: NewScenario) -> StudyView:
    """A copy with some assumptions changed. Unless the seed is one of them, it runs on the same random numbers."""
    return scenarios.add_scenario(context, study, body.name, body.changes, body.treaties)


@router.get("/studies/{study_id}/scenarios/comparison")
def compare_scenarios(
    context: Caller,
    study: OpenStudy,
    scenario: Annotated[list[RecordId], Query(default_factory=list, max_length=50, description="Studies' ids.")],
    output: Text = "surplus",
    line: Line = None,
    age: Age = None,
    year: Year = None,
) -> scenarios.ScenarioComparison:
    """This study against the scenarios named or, with none named, against those of its scenarios that have run."""
    named = [study, *(get_study(context, id) for id in scenario if id != study.id)]
    related = [each for each in scenarios.family(context, study) if each.id != study.id]
    compared = named if scenario else [study, *scenarios.ready(related)[1 - scenarios.MOST_COMPARED :]]
    return scenarios.compare(context, compared, output, line, age, year)


@router.get(
    "/studies/{study_id}/scenarios/comparison/export/{format}",
    response_class=Response,
    responses=file_of(*(each.media_type for each in FORMATS.values())),
)
def export_comparison(
    context: Caller,
    study: OpenStudy,
    comparison: Annotated[scenarios.ScenarioComparison, Depends(compare_scenarios)],
    format: str,
) -> Response:
    """The study's workbook, report or other export, with that comparison as its first section."""
    return attachment(scenarios.export(context, study, comparison, format))


@router.get("/studies/{study_id}/actuals")
def list_actuals(context: Caller, study: OpenStudy) -> figures.Actuals:
    """Each actual result's place within the projected distribution."""
    return figures.list_actuals(context, study)


@router.post("/studies/{study_id}/actuals")
def set_actual(context: Caller, study_id: Id, body: NewActual) -> StudyView:
    """Adds, replaces or removes one actual result. The new revision has the same trials."""
    given = figures.ActualResult(**body.model_dump(include=set(figures.ActualResult.model_fields)))
    return figures.set_actual(context, study_id, given, body.edit)


@router.get("/studies/{study_id}/opening-reserves")
def preview_opening_reserves(context: Caller, study_id: Id, wanted: Annotated[ReservesPreview, Query()]) -> Taken:
    """What a line would take from a reserve review, in this study's units. Nothing is saved."""
    study = get_study(context, study_id, wanted.revision)
    return figures.preview_reserves(context, study, get_study(context, wanted.review_id), wanted)


@router.post("/studies/{study_id}/opening-reserves")
def take_opening_reserves(context: Caller, study_id: Id, body: ReservesTaken) -> StudyView:
    """Replaces a line's opening reserves, its payout pattern or both with those of a reserve review."""
    return figures.take_reserves(
        context, study_id, get_study(context, body.review_id, body.review_revision), body, body.edit
    )
