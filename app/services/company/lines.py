"""A company's lines, worked on together: where each stands, one selection for several, and groups."""

from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel, Field

from app.data.statements import GROUP_SIGN, line_title
from app.findings import InputError
from app.services.company import review
from app.services.context import Context
from app.services.errors import NotFound
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView
from app.services.studies.results import assumptions_of, dataset_of
from app.services.studies.revision_log import find_revision
from app.services.studies.revisions import Edit
from app.studies.assumptions import validate
from app.studies.company.insurer import Insurer, insurer_of
from app.studies.company.kind import KIND, written_out
from app.studies.company.together import LinesSelection
from app.studies.reserves.answer.totals import holds_other_lines
from app.studies.reserves.groups import members_of
from app.wording import capital, listed


class LineLink(BaseModel):
    line: str
    title: str
    study_id: int
    members: list[str] = Field(description="The lines of a group.")
    group: str | None = Field(description="The group that this line is reviewed in.")

    @property
    def can_be_grouped(self) -> bool:
        return not (self.members or self.group or holds_other_lines(self.line) or GROUP_SIGN in self.line)


class CompanyPath(BaseModel):
    """The reviews that a company's work moves between."""

    review_id: int | None
    lines: list[LineLink]


def company_path(context: Context, study: StudyView) -> CompanyPath | None:
    """None for a study that is no step of a company's review, such as a copy or a company's only triangle."""
    if study.company_id is None or study.kind not in (review.KIND, "reserves"):
        return None
    with context.reading() as db:
        whole = review.find_review(db, study.company_id)
        groups = find_revision(db, whole).assumptions.get("groups", []) if whole else []
        ids = {each.line or "": each.id for each in review.line_reviews(db, study.company_id)}
    if study.id not in (whole and whole.id, *ids.values()):
        return None
    group_of = {line: GROUP_SIGN.join(group) for group in groups for line in group}
    lines = [
        LineLink(
            line=line, title=line_title(line), study_id=id, members=members_of(line, ids), group=group_of.get(line)
        )
        for line, id in ids.items()
    ]
    lines.sort(key=lambda each: (holds_other_lines(each.line), bool(each.group)))
    return CompanyPath(review_id=whole and whole.id, lines=lines) if whole or len(lines) > 1 else None


def require_company(study: StudyView) -> StudyView:
    """The study, if it is a company review."""
    if study.kind != review.KIND:
        raise NotFound("Only a company review has lines.")
    return study


def insurer_in(context: Context, study: StudyView) -> Insurer:
    """The insurer as a revision of its review has it."""
    return insurer_of(dataset_of(context, require_company(study)), assumptions_of(study))


def select_on_lines(context: Context, study_id: int, selection: LinesSelection, edit: Edit) -> StudyView:
    """Makes one revision of the company's review, and one of each line that changes."""
    study = revisions.open_for_edit(context, study_id, edit)
    insurer = insurer_in(context, study)
    every = {each.line: each for each in (*insurer.lines, *insurer.left_out, insurer.summary) if each}
    names = list(dict.fromkeys(selection.lines or [each.line for each in insurer.lines]))
    if unknown := [name for name in names if name not in every]:
        message, remedy = f"The review has no line “{unknown[0]}”.", f"Use one of: {', '.join(every)}."
        raise InputError.of("invalid-assumption", message, remedy, field="lines")
    changed = {
        name: selection.applied(book, every[name].assumptions, edit.reason or "").model_dump(mode="json")
        for name in names
        if (book := every[name].book)
    }
    where = listed(map(line_title, names)) if len(names) < 3 else f"{len(names)} lines"
    given: dict[str, Any] = dict(study.assumptions)
    given["lines"] = given["lines"] | changed
    return revisions.set_assumptions(context, study, given, edit, f"Selected {selection.title} on {where}")


def set_groups(context: Context, study_id: int, groups: Sequence[Sequence[str]], edit: Edit) -> StudyView:
    """Replaces the groups. A new one starts from the suggested selections; its lines keep theirs for later."""
    study = require_company(revisions.open_for_edit(context, study_id, edit))
    before, after = ([GROUP_SIGN.join(each) for each in held] for held in (assumptions_of(study).groups, groups))
    changes = [f"grouped {line_title(name)}" for name in after if name not in before]
    changes += [f"ungrouped {line_title(name)}" for name in before if name not in after]
    wanted = validate(KIND, study.assumptions | {"groups": [list(each) for each in groups]})
    given = written_out(dataset_of(context, study), wanted).model_dump(mode="json")
    return revisions.set_assumptions(context, study, given, edit, capital(listed(changes)) or "Reordered the groups")
