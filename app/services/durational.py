"""Testing a health block's loss ratio: its actual claims and its projection, changed together."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, Field

from app.data.tables import Table
from app.findings import Finding, InputError
from app.services.context import Context
from app.services.errors import NotFound
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView
from app.services.studies.results import assumptions_of, dataset_of
from app.services.studies.revisions import Edit
from app.services.studies.tables import TableChanges, edited_table, set_tables
from app.studies.durational.assumptions import Projection
from app.studies.durational.block import open_block
from app.studies.durational.outlook import select_persistency
from app.studies.durational.tables import ACTUAL_CLAIMS
from app.studies.running import require_tables


class PastYear(BaseModel):
    calendar_year: int
    premium: float
    expected_claims: float
    actual_claims: float | None


class LossRatioInputs(BaseModel):
    projection: Projection | None
    years: list[PastYear]
    claims_by_duration: bool = Field(description="If so, actual claims are changed in their table, not by year.")
    estimated_persistency: dict[int, float] = Field(description="By duration, from the premium.")


def _require_durational(study: StudyView) -> None:
    if study.kind != "durational":
        raise NotFound("Only a durational study has a loss ratio test.")


def loss_ratio_inputs(context: Context, study: StudyView) -> LossRatioInputs:
    _require_durational(study)
    data = dataset_of(context, study)
    require_tables(study.study_kind, data)
    block = open_block(data, assumptions_of(study))
    return LossRatioInputs(
        projection=block.projection,
        years=[
            PastYear(
                calendar_year=year,
                premium=block.premium_of(block.cells(year)),
                expected_claims=block.expected_of(block.cells(year)),
                actual_claims=block.actual(year),
            )
            for year in block.years
        ],
        claims_by_duration=bool(block.claims),
        estimated_persistency={at: each.persistency for at, each in select_persistency(block).estimates.items()},
    )


def set_loss_ratio_test(
    context: Context, study_id: int, projection: Mapping[str, Any], claims: Mapping[int, float | None], edit: Edit
) -> StudyView:
    """Replaces the projection, and sets these years' actual claims; None clears a year."""
    study = revisions.open_for_edit(context, study_id, edit)
    _require_durational(study)
    assumptions = revisions.complete(study.study_kind, {**study.assumptions, "projection": projection})
    table, findings = _with_claims(context, study, claims, edit)
    change = "Set the loss ratio test"
    if table is None:
        return revisions.set_assumptions(context, study, assumptions, edit, change)
    return set_tables(context, study, {table.name: table or None}, change, edit, findings, assumptions)


def _with_claims(
    context: Context, study: StudyView, claims: Mapping[int, float | None], edit: Edit
) -> tuple[Table | None, list[Finding]]:
    """The table of actual claims, if it changes."""
    if not claims:
        return None, []
    data = dataset_of(context, study)
    old = data.tables.get(ACTUAL_CLAIMS.name) or Table(ACTUAL_CLAIMS.name, {})
    if "duration" in old.columns or loss_ratio_inputs(context, study).claims_by_duration:
        message = "The actual claims are given by duration, so they cannot be set by year."
        raise InputError.of("claims-by-duration", message, "Change them in their table.", table=old.name)
    rows = {year: at for at, year in enumerate(old.columns.get("calendar_year", ()))}
    before = dict(zip(rows, old.columns.get("actual_claims", ()), strict=True))
    moved = {year: amount for year, amount in sorted(claims.items()) if amount != before.get(year)}
    changes = TableChanges(
        changed={rows[y]: {"actual_claims": amount} for y, amount in moved.items() if y in rows and amount is not None},
        added=[{"calendar_year": year, "actual_claims": amount} for year, amount in moved.items() if year not in rows],
        removed=[rows[year] for year, amount in moved.items() if amount is None],
    )
    return edited_table(data, ACTUAL_CLAIMS, changes, edit) if moved else (None, [])
