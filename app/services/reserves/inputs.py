"""Copies inputs into a review from the library, the industry or another review. The revision holds their values."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from app.findings import InputError
from app.services.context import Context
from app.services.errors import NotFound
from app.services.reserves import pattern_library
from app.services.reserves.selection_edits import review_of
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView, get_study
from app.services.studies.revisions import Edit
from app.studies.assumptions import with_changes
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.inputs import sources
from app.studies.reserves.inputs.fields import BenchmarkPattern
from app.studies.reserves.inputs.sources import Measure, Period
from app.studies.reserves.position import Position
from app.studies.reserves.selections.fields import IndustryLine
from app.wording import capital

Amounts = Literal["large_losses", "expense", "salvage"]


class PatternSource(BaseModel):
    """One of the library, another review and the industry."""

    model_config = ConfigDict(extra="forbid")

    pattern_id: int | None = Field(default=None, ge=1, lt=2**31, description="In the library.")
    study_id: int | None = Field(default=None, ge=1, lt=2**31, description="A review, for its selected pattern.")
    industry_line: IndustryLine | None = None
    period: Period = Field(default="1998-2007", description="The industry's accident years.")

    @model_validator(mode="after")
    def _is_one(self) -> Self:
        if [self.pattern_id, self.study_id, self.industry_line].count(None) != 2:
            raise ValueError("Give one of pattern_id, study_id and industry_line")
        return self


def position_in(context: Context, study: StudyView, basis: Basis | None, or_first: bool = False) -> Position:
    positions = review_of(context, study).positions
    if basis is not None and basis in positions:
        return positions[basis]
    if basis is None or or_first:
        return next(iter(positions.values()))
    raise NotFound(f"This review has no {basis} losses.")


def use_benchmark(
    context: Context, study_id: int, basis: Basis, measure: Measure, source: PatternSource, edit: Edit
) -> StudyView:
    """Puts a pattern in place of a triangle's benchmark, and keeps the credibility that it had."""
    study = revisions.open_for_edit(context, study_id, edit)
    position = position_in(context, study, basis)
    if measure not in position.projections:
        raise NotFound(f"This review has no {basis} {measure} triangle to develop.")
    if source.pattern_id:
        pattern = pattern_library.get_pattern(context, source.pattern_id).pattern
    elif source.study_id:
        other = get_study(context, source.study_id)
        theirs = position_in(context, other, basis, or_first=True)
        said = f"the {theirs.basis} selections in revision {other.revision.number} of that review"
        pattern = sources.selected_pattern(theirs, measure, other.name, said)
    else:
        with_bulk = measure == "incurred" and position.incurred_includes_bulk
        pattern = sources.industry_pattern(
            str(source.industry_line), source.period, "carried" if with_bulk else measure
        )
    change = f"{capital(basis)} {measure}: took a benchmark pattern"
    return _put(context, study, f"{basis}.{measure}_benchmark", pattern.model_dump(mode="json"), edit, change)


def keep_benchmark(context: Context, study: StudyView, basis: Basis, measure: Measure) -> pattern_library.KeptPattern:
    pattern: BenchmarkPattern | None = getattr(position_in(context, study, basis).choices, f"{measure}_benchmark")
    if pattern is None:
        raise InputError.of("no-pattern", f"There is no {basis} {measure} benchmark pattern.", "Save one first.")
    return pattern_library.keep_pattern(context, pattern)


def take_amounts(
    context: Context, study_id: int, basis: Basis, name: Amounts, from_study: int, edit: Edit
) -> StudyView:
    """Puts another review's paid and incurred triangles in place of an input's rows."""
    study, other = revisions.open_for_edit(context, study_id, edit), get_study(context, from_study)
    theirs, book = position_in(context, other, basis, or_first=True), position_in(context, study, basis).book
    source = f"the {theirs.basis} triangles of “{other.name}”, revision {other.revision.number}"
    if bool(theirs.book.units) != bool(book.units):
        source += ", taken to be in this book's units"
    fields = {"rows": sources.rows_of(theirs, book), "reason": edit.reason or f"From {source}."}
    change = f"{capital(basis)} {name.replace('_', ' ')}: took {source}"
    return _put(context, study, f"{basis}.{name}", fields, edit, change)


def _put(
    context: Context, study: StudyView, path: str, fields: Mapping[str, Any], edit: Edit, change: str
) -> StudyView:
    changes = {f"{path}.{name}": value for name, value in {"reason": edit.reason or "", **fields}.items()}
    return revisions.set_assumptions(context, study, with_changes(study.assumptions, changes), edit, change)
