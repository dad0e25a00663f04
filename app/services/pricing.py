"""Rate indications: starting one from a reserve review, and selecting its trends."""

from collections.abc import Sequence
from functools import partial
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from app.data.dataset import Dataset
from app.db.datasets import save_table_dataset
from app.findings import Finding, InputError
from app.ingest.tables import table_from_rows
from app.services.context import Context, Role
from app.services.errors import NotFound
from app.services.reserves.selection_edits import review_of
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView
from app.services.studies.results import check_runs, result_of
from app.services.studies.revisions import Edit
from app.studies.assumptions import with_changes
from app.studies.pricing.assumptions import Day, Years
from app.studies.pricing.from_review import ReviewYear, review_years
from app.studies.pricing.kind import KIND
from app.studies.pricing.tables import EXPERIENCE, RATE_CHANGES
from app.studies.pricing.trends import TrendName
from app.studies.reserves.data.recipes import Basis


class Priceable(BaseModel):
    """What a reserve review would give a rate indication."""

    line: str
    units: str | None
    year_end_month: int
    years: Years
    experience: dict[Basis, list[ReviewYear]] = Field(description="By basis, the preferred one first. May be empty.")


class RateChange(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    effective_date: str = Field(max_length=100)
    rate_change: float | str = Field(description="As 0.05 or “5%”.")


class PricingRequest(BaseModel):
    """Shares of premium are fractions."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    effective_date: Day = Field(title="Effective date")
    rate_changes: list[RateChange] = Field(max_length=1000, description="None says that the rates have not changed.")
    variable_expense: float = Field(gt=-1, lt=1, title="Variable expenses")
    profit: float = Field(gt=-1, lt=1, title="Profit provision")
    fixed_expense: float | None = Field(default=None, ge=0, lt=1, title="Fixed expenses")
    ulae_ratio: float | None = Field(default=None, ge=0, le=2, title="Adjusting expense", description="To losses.")
    policy_term_months: int = Field(default=12, ge=1, le=120, title="Policy term")
    rates_in_effect_months: int = Field(default=12, ge=1, le=120, title="Months in effect")
    basis: Literal["gross", "net"] | None = Field(default=None, description="Gross, where the review has it.")
    latest_years: int = Field(default=5, ge=1, le=100, title="Latest years")
    loss_trend: float | None = Field(
        default=None, ge=-0.5, le=0.5, title="Loss trend", description="A year. Left out, it is fitted to those years."
    )


def priceable(context: Context, study: StudyView) -> Priceable:
    if study.kind != "reserves":
        raise NotFound("Only a reserve review has a line to price.")
    book = review_of(context, study).book
    kinds = {each.found for statement in book.statements for each in statement.findings if each.code == "origin-kind"}
    return Priceable(
        line=book.title,
        units=book.units if book.units in ("thousands", "millions") else None,
        year_end_month=book.year_end_month,
        years="policy" if kinds & {"policy", "underwriting"} else "calendar_accident",
        experience=review_years(book, result_of(context, study)),
    )


def price_line(context: Context, review: StudyView, request: PricingRequest) -> StudyView:
    """A new study with a copy of the revision's figures, so that a later change to the review does not move it."""
    context.require(Role.ANALYST)
    offered = priceable(context, review)
    preferred: Basis = next(iter(offered.experience), "net")
    basis = request.basis or preferred
    earned_by = 12 + request.policy_term_months * (offered.years == "policy")
    years = [each for each in offered.experience.get(basis, ()) if each.age >= earned_by][-request.latest_years :]
    if not years:
        message = f"The review has no whole year with a {basis} ultimate and its premium or exposure."
        raise InputError.of(
            "no-experience", message, "Add premium to its data, or choose another basis.", field="basis"
        )
    source = f"“{review.name[:120]}”, revision {review.revision.number}"
    data = _tables(years, request.rate_changes, basis, source)
    with_premium = "earned_premium" in data.tables[EXPERIENCE.name].columns
    settings = {
        "filing": request.model_dump(include={"effective_date", "policy_term_months", "rates_in_effect_months"})
        | offered.model_dump(exclude={"experience"}),
        "filing.line": offered.line[:300],
        "filing.method": "loss_ratio" if with_premium else "pure_premium",
        "premium.at_current_rates": not request.rate_changes,
        "losses.at_ultimate": True,
        "losses.ulae_factor": None if request.ulae_ratio is None else 1 + request.ulae_ratio,
        "loss_trend.projected": request.loss_trend,
        "expenses": {"variable": request.variable_expense, "fixed": request.fixed_expense, "profit": request.profit},
    }
    assumptions = revisions.complete(KIND, with_changes({}, settings))
    try:
        check_runs(context, KIND, data, assumptions)
    except InputError as error:
        # What the form did not ask for, the new study's essentials do.
        if any(each.code != "assumption-needed" for each in error.findings):
            raise
    store = partial(save_table_dataset, workspace_id=context.workspace_id, data=data, unchanged={})
    name = f"{review.name[:170]}: rate indication"
    return revisions.create(context, KIND.name, name, store, assumptions, f"Took premium and ultimates from {source}")


def _tables(years: Sequence[ReviewYear], changes: Sequence[RateChange], basis: Basis, source: str) -> Dataset:
    rows = [each.model_dump(exclude={"age"}) for each in years]
    header = [name for name in rows[0] if all(row[name] is not None for row in rows)]
    experience, findings = table_from_rows(EXPERIENCE, header, [[row[name] for name in header] for row in rows], source)
    tables = {experience.name: experience}
    if changes:
        cells = [(each.effective_date, each.rate_change) for each in changes]
        history, noticed = table_from_rows(RATE_CHANGES, ["effective_date", "rate_change"], cells, RATE_CHANGES.title)
        tables[history.name], findings = history, findings + noticed
    message = f"The experience for {years[0].year} to {years[-1].year} is the {basis} figures of {source}."
    remedy = "They are net of reinsurance, so the expenses must be shares of net premium." if basis == "net" else None
    findings.append(Finding(severity="info", code="from-review", message=message, remedy=remedy, table=experience.name))
    return Dataset(tables=tables, findings=tuple(findings))


def require_pricing(study: StudyView) -> None:
    if study.kind != KIND.name:
        raise NotFound("Only a rate indication has these trends.")


def select_fit(context: Context, study_id: int, name: TrendName, points: int, edit: Edit) -> StudyView:
    """Makes the fit to the latest points the projected trend, in place of a typed one."""
    study = revisions.open_for_edit(context, study_id, edit)
    require_pricing(study)
    changes = {f"{name}.points": points, f"{name}.projected": None, f"{name}.reason": edit.reason or ""}
    change = f"Selected the {name.replace('_', ' ')} fitted to {points} points"
    return revisions.set_assumptions(context, study, with_changes(study.assumptions, changes), edit, change)
