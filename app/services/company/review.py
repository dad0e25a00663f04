"""A company's stored review, kept in step with the reviews of its lines.

Its revision holds each line's statements and assumptions. A change on either side is a revision of the other too.
"""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.statements import FINANCIALS, line_title
from app.db.datasets import save_statement_datasets, statement_ids
from app.db.models import Company, Revision, StatementVersion, Study, now
from app.db.statements import current_ids
from app.services.context import Context
from app.services.studies.revision_log import add_revision, complete, find_revision
from app.studies.assumptions import validate
from app.studies.registry import kind_named

KIND = "company"


def find_review(db: Session, company_id: int | None) -> Study | None:
    return db.scalar(select(Study).filter_by(company_id=company_id, kind=KIND, is_main=True))


def line_reviews(db: Session, company_id: int | None) -> list[Study]:
    """The main review of each line that is not archived."""
    query = select(Study).filter_by(company_id=company_id, kind="reserves", is_main=True, archived=False)
    return list(db.scalars(query.order_by(Study.line)))


def lock_company(db: Session, study_id: int) -> None:
    """Taken before any of the company's studies, as a change to one may reach the others."""
    owner = select(Study.company_id).where(Study.id == study_id).scalar_subquery()
    db.execute(select(Company.id).where(Company.id == owner).with_for_update(key_share=True))


def start_review(context: Context, company_id: int) -> int:
    """The id of the company's review, which is made if there is none."""
    with context.writing() as db:
        return open_review(context, db, context.find(db, Company, company_id, lock=True), "Started the review").id


def open_review(
    context: Context, db: Session, company: Company, change: str, own: dict[str, Any] | None = None
) -> Study:
    """The company's review, on its lines as they stand. `own` replaces its assumptions that are no line's."""
    review = find_review(db, company.id) or new_review(context, company)
    review.archived = False
    db.add(review)
    db.flush()
    pages = StatementVersion.company_id == company.id, StatementVersion.line == FINANCIALS
    follow_lines(context, db, review, change, own, list(db.scalars(current_ids(context.workspace_id).where(*pages))))
    return review


def new_review(context: Context, company: Company) -> Study:
    """It is filed under the financial pages, as a line's review is under its line."""
    place = {"workspace_id": context.workspace_id, "company_id": company.id, "line": FINANCIALS}
    return Study(**place, kind=KIND, name=f"{company.name}: company review", is_main=True, latest_revision=0)


def keep_in_step(context: Context, db: Session, study: Study, change: str) -> None:
    """Carries a change of a company's review to its lines, or of a line's to the company."""
    if not study.is_main:
        return
    if study.kind == KIND:
        _lead_lines(context, db, study, find_revision(db, study))
        follow_lines(context, db, study, "Took the lines as they stand")
    elif review := find_review(db, study.company_id):
        follow_lines(context, db, review, f"{line_title(study.line or '')}: {change}")


def follow_lines(
    context: Context,
    db: Session,
    review: Study,
    change: str,
    own: dict[str, Any] | None = None,
    pages: list[int] | None = None,
) -> None:
    """Adds a revision where the lines are not as in the last. `pages` replaces its financial pages."""
    lines = {each.line: find_revision(db, each) for each in line_reviews(db, review.company_id)}
    last = find_revision(db, review) if review.latest_revision else None
    ids = set(_by_line(db, last).get(FINANCIALS, ()) if last and pages is None else pages or ())
    ids.update(*(statement_ids(db, each.dataset_id) for each in lines.values()))
    given = own if own is not None else last.assumptions if last else {}
    held = {"company": None, "valuation_year": None, "lines": {line: each.assumptions for line, each in lines.items()}}
    assumptions = complete(kind_named(KIND), given | held)
    dataset_id = _dataset(context, db, last, ids)
    if not last or dataset_id != last.dataset_id or assumptions != complete(kind_named(KIND), last.assumptions):
        add_revision(context, db, review, dataset_id, assumptions, change)
        review.worked_at = now()


def _lead_lines(context: Context, db: Session, review: Study, revision: Revision) -> None:
    assumptions = validate(kind_named(KIND), revision.assumptions)
    held = _by_line(db, revision)
    for study in line_reviews(db, review.company_id):
        if ids := held.get(study.line or ""):
            last, wanted = find_revision(db, study), assumptions.of_line(study.line).model_dump(mode="json")
            dataset_id = _dataset(context, db, last, ids)
            if dataset_id != last.dataset_id or wanted != complete(kind_named(study.kind), last.assumptions):
                change = f"From the company review: {revision.change}"
                add_revision(context, db, study, dataset_id, wanted, change, revision.reason)
                study.worked_at = now()


def _by_line(db: Session, revision: Revision) -> dict[str, list[int]]:
    """The ids of a revision's statements."""
    held: dict[str, list[int]] = {}
    query = select(StatementVersion.line, StatementVersion.id)
    for line, id in db.execute(query.where(StatementVersion.id.in_(statement_ids(db, revision.dataset_id)))):
        held.setdefault(line, []).append(id)
    return held


def _dataset(context: Context, db: Session, last: Revision | None, ids: Iterable[int]) -> int:
    """The last revision's, if it holds just these statements."""
    if last and set(statement_ids(db, last.dataset_id)) == set(ids):
        return last.dataset_id
    return save_statement_datasets(db, context.workspace_id, [ids])[0]
