"""A company's stored review, kept in step with the reviews of its lines.

Its revision holds each line's statements and assumptions. A change on either side is a revision of the other too.
"""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.statements import FINANCIALS, GROUP_SIGN, line_title
from app.db.datasets import save_statement_datasets, statement_ids
from app.db.models import Company, Revision, StatementVersion, Study, now
from app.db.statements import current_ids
from app.services.company.suggestions import renewed, written_out
from app.services.context import Context
from app.services.studies.revision_log import add_revision, complete, find_revision
from app.studies.assumptions import validate
from app.studies.registry import kind_named
from app.studies.reserves.groups import members_of
from app.studies.reserves.selections.suggested import is_untouched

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
    if not review.latest_revision:
        named = own["lines"] if own else ()
        give_suggestions(context, db, (each for each in line_reviews(db, company.id) if each.line not in named))
    pages = StatementVersion.company_id == company.id, StatementVersion.line == FINANCIALS
    follow_lines(context, db, review, change, own, list(db.scalars(current_ids(context.workspace_id).where(*pages))))
    return review


def give_suggestions(context: Context, db: Session, lines: Iterable[Study]) -> None:
    """Adds a revision with the suggested selections to each of these lines that has none of its own."""
    for study in lines:
        last = find_revision(db, study)
        if is_untouched(validate(kind_named(study.kind), last.assumptions)):
            held = complete(kind_named(study.kind), last.assumptions)
            wanted = written_out(db, statement_ids(db, last.dataset_id), held | {"start": "suggested"})
            if wanted != held:
                change = "Took the suggested selections, for the company review"
                add_revision(context, db, study, last.dataset_id, wanted, change)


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
        own = find_revision(db, review).assumptions
        members = (study.line or "").split(GROUP_SIGN)
        groups = [each for each in own.get("groups", []) if not (study.archived and each == members)]
        follow_lines(context, db, review, f"{line_title(study.line or '')}: {change}", own | {"groups": groups})


def follow_lines(
    context: Context,
    db: Session,
    review: Study,
    change: str,
    own: dict[str, Any] | None = None,
    pages: list[int] | None = None,
) -> None:
    """Adds a revision where the lines are not as in the last. `pages` replaces its financial pages."""
    last = find_revision(db, review) if review.latest_revision else None
    dataset_id, assumptions = _as_lines_stand(context, db, review, last, own, pages)
    if not last or dataset_id != last.dataset_id or assumptions != complete(kind_named(KIND), last.assumptions):
        add_revision(context, db, review, dataset_id, assumptions, change)
        review.worked_at = now()


def _as_lines_stand(
    context: Context,
    db: Session,
    review: Study,
    last: Revision | None,
    own: dict[str, Any] | None = None,
    pages: list[int] | None = None,
) -> tuple[int, dict[str, Any]]:
    """The company's dataset and assumptions, from the latest revision of each line."""
    given = own if own is not None else last.assumptions if last else {}
    lines = {each.line or "": find_revision(db, each) for each in line_reviews(db, review.company_id)}
    filed = {line: _by_line(db, each).get(line, []) for line, each in lines.items()}
    lines = {line: each for line, each in lines.items() if filed[line]}
    groups = [each for each in given.get("groups", []) if all(line in lines for line in each)]
    lines |= _keep_groups(context, db, review, groups, filed, given.get("lines", {}))
    ids = set(_by_line(db, last).get(FINANCIALS, ()) if last and pages is None else pages or ())
    held = {line: complete(kind_named("reserves"), each.assumptions) for line, each in lines.items()}
    fixed = {"company": None, "valuation_year": None, "groups": groups, "lines": held}
    return _dataset(context, db, last, ids.union(*filed.values())), complete(kind_named(KIND), given | fixed)


def _keep_groups(
    context: Context,
    db: Session,
    review: Study,
    groups: list[list[str]],
    filed: dict[str, list[int]],
    given: dict[str, Any],
) -> dict[str, Revision]:
    """The latest revision of each group's review, which rests on its lines' statements. Past groups are archived."""
    place = {"workspace_id": review.workspace_id, "company_id": review.company_id, "kind": "reserves", "is_main": True}
    studies = {each.line: each for each in db.scalars(select(Study).filter_by(**place))}
    wanted = {GROUP_SIGN.join(each): [id for line in each for id in filed[line]] for each in groups}
    for name, past in studies.items():
        if members_of(name, studies):
            past.archived = name not in wanted
    for name, ids in wanted.items():
        title = f"{db.get_one(Company, review.company_id).name}: {line_title(name)}"
        study = studies.setdefault(name, Study(**place, line=name, name=title, latest_revision=0))
        db.add(study)
        db.flush()
        last = find_revision(db, study) if study.latest_revision else None
        if last is None:
            own, change = given.get(name, {"start": "suggested"}) | {"line": name}, "Grouped the lines"
        elif set(before := statement_ids(db, last.dataset_id)) != set(ids):
            own, change = renewed(db, before, ids, last.assumptions) or last.assumptions, "Took its lines' statements"
        else:
            continue
        own = written_out(db, ids, complete(kind_named(study.kind), own))
        add_revision(context, db, study, _dataset(context, db, last, ids), own, change)
    return {name: find_revision(db, studies[name]) for name in wanted}


def _lead_lines(context: Context, db: Session, review: Study, revision: Revision) -> None:
    assumptions = validate(kind_named(KIND), revision.assumptions)
    held = _by_line(db, revision)
    held |= {name: [id for line in lines for id in held.get(line, ())] for name, lines in assumptions.members.items()}
    for study in db.scalars(select(Study).filter_by(company_id=review.company_id, kind="reserves", is_main=True)).all():
        if (ids := held.get(study.line or "")) and (not study.archived or study.line in assumptions.members):
            last = find_revision(db, study)
            wanted = written_out(db, ids, assumptions.of_line(study.line).model_dump(mode="json"))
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
