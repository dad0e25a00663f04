from fastapi import APIRouter
from pydantic import Field

from app.api.bodies import Body, EditBody
from app.exhibits.model import Exhibit
from app.http.dependencies import Caller, Id, OpenStudy
from app.services.company import totals
from app.services.reserves import roll_forward, selection_aids, selection_edits
from app.services.studies.catalogue import StudyView
from app.services.studies.revisions import Edit
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.selections import fields
from app.studies.reserves.selections.fields import (
    Age,
    Averaging,
    Factor,
    Latest,
    LossRatio,
    MethodKey,
    MethodSettings,
    Origin,
    Weights,
)
from app.studies.reserves.selections.workbench import FactorSheet, MethodSheet, TriangleName
from app.studies.reserves.selections.worth import Worth

router = APIRouter(tags=["reserve selections"])
_FACTORS = "/studies/{study_id}/factors/{triangle}"


class RatioExclusion(EditBody):
    origin: Origin
    age: Age = Field(description="In months, at the start of the ratio.")
    excluded: bool = True


class DiagonalExclusion(EditBody):
    year: int = Field(ge=0, le=9999, description="The ratios that end in this year.")
    month: int | None = Field(default=None, ge=1, le=12)
    excluded: bool = True


class AverageSelection(EditBody):
    rule: Averaging
    age: Age | None = Field(default=None, description="Left out, it is every age, and clears the choices by age.")


class TypedFactors(EditBody):
    factors: dict[Age, Factor | None] = Field(description="By starting age. Null goes back to the triangle's average.")


class TailSelection(EditBody):
    tail: fields.TailChoice


class OriginSelection(Body):
    weights: Weights | None = None
    ultimate: float | None = None
    expected_loss_ratio: LossRatio | None = None


class RuleSelection(Body):
    weights: Weights


class MethodSelection(EditBody):
    """What is left out stays as it is."""

    weights: Weights | None = Field(default=None, description="For all origins. Null puts back the starting ones.")
    origins: dict[Origin, OriginSelection | None] = Field(
        default={}, description="Null clears an origin's own choices."
    )
    also_run: list[MethodKey] | None = None
    settings: MethodSettings = MethodSettings()
    latest: dict[Latest, RuleSelection | None] = Field(
        default={},
        description="Rules, by how many latest origins. A new one clears their own weights; null removes one.",
    )


class RollForwardRequest(EditBody):
    year: int | None = Field(default=None, ge=1, le=9999, description="The next, if left out.")
    shift_weights: bool = Field(default=False, description="Origins' own weights follow the age, not the origin.")
    valuation: int | None = Field(default=None, ge=101, le=999912, description="As YYYYMM, in place of a year.")


@router.get(_FACTORS)
def get_factor_sheet(context: Caller, study: OpenStudy, triangle: TriangleName) -> FactorSheet:
    """A triangle's link ratios, the averages and tails on offer, and what is selected."""
    return selection_edits.factor_sheet(context, study, triangle)


@router.get(f"{_FACTORS}/worth")
def get_factors_worth(context: Caller, study: OpenStudy, triangle: TriangleName) -> Worth:
    """What each of a triangle's selections adds to the reserve, against taking that one back."""
    return selection_aids.factors_worth(context, study, triangle)


@router.post(f"{_FACTORS}/ratio")
def exclude_ratio(context: Caller, study_id: Id, triangle: TriangleName, body: RatioExclusion) -> StudyView:
    """Leaves one link ratio out of the averages, or with `excluded` false takes it back."""
    opened = selection_edits.open_triangle(context, study_id, triangle, body.edit)
    return selection_edits.set_excluded(opened, fields.ExcludedRatio(origin=body.origin, age=body.age), body.excluded)


@router.post(f"{_FACTORS}/diagonal")
def exclude_diagonal(context: Caller, study_id: Id, triangle: TriangleName, body: DiagonalExclusion) -> StudyView:
    """Leaves out the link ratios that end in a year, or with `excluded` false takes them back."""
    opened = selection_edits.open_triangle(context, study_id, triangle, body.edit)
    return selection_edits.set_excluded(
        opened, fields.ExcludedDiagonal(year=body.year, month=body.month), body.excluded
    )


@router.post(f"{_FACTORS}/average")
def select_average(context: Caller, study_id: Id, triangle: TriangleName, body: AverageSelection) -> StudyView:
    """Chooses how link ratios are averaged, at one age or at all."""
    return selection_edits.select_average(
        selection_edits.open_triangle(context, study_id, triangle, body.edit), body.rule, body.age
    )


@router.post(f"{_FACTORS}/typed")
def type_factors(context: Caller, study_id: Id, triangle: TriangleName, body: TypedFactors) -> StudyView:
    """Puts typed factors in place of the averages."""
    return selection_edits.type_factors(
        selection_edits.open_triangle(context, study_id, triangle, body.edit), body.factors
    )


@router.post(f"{_FACTORS}/tail")
def select_tail(context: Caller, study_id: Id, triangle: TriangleName, body: TailSelection) -> StudyView:
    """Chooses a tail method, or types a tail with `factor`."""
    edit = Edit(body.base_revision, body.reason or body.tail.reason)
    return selection_edits.select_tail(
        selection_edits.open_triangle(context, study_id, triangle, edit), body.tail.model_dump()
    )


@router.post("/studies/{study_id}/undefined-factors")
def fill_undefined_factors(context: Caller, study_id: Id, body: EditBody | None = None) -> StudyView:
    """Selects 1, no development, for each undefined factor and tail that leaves an origin without an ultimate."""
    return selection_edits.fill_undefined(context, study_id, (body or EditBody()).edit)


@router.get("/studies/{study_id}/methods/{basis}")
def get_method_sheet(context: Caller, study: OpenStudy, basis: Basis) -> MethodSheet:
    """Each method's ultimates, and the weights and overrides that make the selected one."""
    return selection_edits.method_sheet(context, study, basis)


@router.get("/studies/{study_id}/methods/{basis}/worth")
def get_methods_worth(context: Caller, study: OpenStudy, basis: Basis) -> Worth:
    """What each weight, rule, loss ratio and override adds to the reserve, against taking that one back."""
    return selection_aids.methods_worth(context, study, basis)


@router.post("/studies/{study_id}/methods/{basis}")
def select_methods(context: Caller, study_id: Id, basis: Basis, body: MethodSelection) -> StudyView:
    """Weights the methods, by the keys that the GET lists, or overrides an origin's ultimate. Rates are fractions."""
    changes = body.model_dump(include={"weights", "origins", "also_run", "latest"}, exclude_unset=True)
    changes |= body.settings.model_dump(exclude_unset=True)
    return selection_edits.select_methods(context, study_id, basis, changes, body.edit)


@router.get("/studies/{study_id}/roll-forward")
def get_roll_forward_options(context: Caller, study: OpenStudy) -> roll_forward.RollForward:
    """The later years and quarters that the review can be rolled on to."""
    return roll_forward.options(context, study)


@router.post("/studies/{study_id}/roll-forward")
def roll_study_forward(context: Caller, study_id: Id, body: RollForwardRequest | None = None) -> StudyView:
    """The result then has the bridge from the prior ultimate, and actual against expected."""
    given = body or RollForwardRequest()
    return roll_forward.roll_forward(context, study_id, given.edit, given.year, given.shift_weights, given.valuation)


@router.get("/companies/{company_id}/totals")
def get_company_totals(context: Caller, company_id: Id) -> list[Exhibit]:
    """The company's lines added up, net and gross. It is empty for a company with one line."""
    return totals.totals_of(context, company_id)
