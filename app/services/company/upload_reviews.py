"""What an upload of statements does to the reviews of their lines and companies."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.data.dataset import Dataset
from app.data.statements import FINANCIALS, GROUP_SIGN, line_title
from app.db.datasets import save_statement_datasets, statement_ids
from app.db.models import Company, StatementVersion, Study, now
from app.services.company import review
from app.services.company.suggestions import renewed, written_out
from app.services.context import Context
from app.services.studies.revision_log import add_revision, complete, find_revision
from app.studies.assumptions import validate
from app.studies.registry import kind_named

Book = tuple[int, str]  # company id and line
Assumptions = dict[str, Any]


@dataclass(frozen=True)
class Arrival:
    """What an upload brought for one company and line."""

    company: Company
    line: str
    is_new: bool  # whether any of it was not stored yet
    uploaded_ids: list[int]  # the statements in the upload
    latest_ids: list[int]  # the latest version of each statement now stored


@dataclass(frozen=True)
class Instructions:
    """What came beside the statements: a file of assumptions, or the record of an exported workbook."""

    every_line: Assumptions | None
    company: Assumptions | None
    by_line: Mapping[str, Assumptions]
    is_restored: bool
    copy_name: str | None

    @classmethod
    def of(cls, data: Dataset) -> "Instructions":
        # A stored review is of one book already, so a choice among books has no place in it.
        given = {key: value for key, value in data.assumptions.items() if key not in ("company", "line")}
        is_restored = any(finding.code == "workbook-restored" for finding in data.findings)
        if "lines" not in given:
            return cls(
                complete(kind_named("reserves"), given) if given else None, None, {}, is_restored, data.copy_name
            )
        company = validate(kind_named(review.KIND), given)
        named = [line for _, line in data.books() if line in company.lines or company.valuation_year]
        by_line = {line: company.of_line(line).model_dump(mode="json") for line in named}
        return cls(None, company.model_dump(mode="json"), by_line, is_restored, data.copy_name)

    @property
    def change(self) -> str:
        if self.is_restored:
            return "Restored from an exported workbook"
        return "Took the uploaded data and assumptions" if self.every_line or self.company else "Took the uploaded data"


def update_reviews(
    context: Context, db: Session, arrivals: Mapping[Book, Arrival], given: Instructions
) -> dict[Book, Study]:
    """The review of each book, brought up to date. That of the financial pages is the company's."""
    companies = {each.company.id: each.company for each in arrivals.values()}
    db.execute(select(Company.id).where(Company.id.in_(companies)).with_for_update(key_share=True))
    mains = select(Study).where(Study.workspace_id == context.workspace_id, Study.is_main).with_for_update()
    reviews = {(study.company_id or 0, study.line or ""): study for study in db.scalars(mains)}
    # A copy of a company's review holds its own selections, so the lines take only the data.
    is_company_copy = bool(given.company and given.copy_name)
    for_lines = Instructions(None, None, {}, False, None) if is_company_copy else given
    lines = {book: each for book, each in arrivals.items() if each.line != FINANCIALS}
    joining = [book for book in lines if book not in reviews and (book[0], FINANCIALS) in reviews]
    _update_lines(context, db, lines, reviews, for_lines)
    if not given.is_restored:
        review.give_suggestions(context, db, (reviews[book] for book in joining))
    for id, company in companies.items():
        book = id, FINANCIALS
        if book in arrivals or given.company:
            reviews[book] = review.open_review(context, db, company, for_lines.change, for_lines.company)
        elif book in reviews:
            review.follow_lines(context, db, reviews[book], given.change)
        if is_company_copy:
            reviews[book] = _restore_company_copy(context, db, reviews[book], arrivals, given)
    return reviews


def _update_lines(
    context: Context, db: Session, arrivals: Mapping[Book, Arrival], reviews: dict[Book, Study], given: Instructions
) -> None:
    defaults = complete(kind_named("reserves"), {})
    due: list[tuple[Study, list[int], Assumptions | None]] = []
    following = _following(db, arrivals, reviews, defaults)
    for book, arrival in arrivals.items():
        if book not in reviews:
            reviews[book] = _new_review(context, arrival)
        elif given.copy_name:  # a copy's selections must not replace the main review's
            reviews[book] = _copy_named(db, reviews[book], given.copy_name)
        study, assumptions = reviews[book], given.by_line.get(arrival.line, given.every_line)
        study.archived = False
        db.add(study)
        if given.is_restored:
            if _differs_from_workbook(db, study, arrival.uploaded_ids, assumptions or defaults):
                due.append((study, arrival.uploaded_ids, assumptions))
        elif assumptions:
            assumptions = written_out(db, arrival.latest_ids, assumptions)
            if not study.latest_revision or arrival.is_new or assumptions != _standing(db, study):
                due.append((study, arrival.latest_ids, assumptions))
        elif not study.latest_revision or (study.is_main and book in following):
            due.append((study, arrival.latest_ids, None))
    datasets = save_statement_datasets(db, context.workspace_id, [ids for _, ids, _ in due])
    for (study, ids, assumptions), dataset_id in zip(due, datasets, strict=True):
        start = defaults if given.is_restored else following.get((study.company_id or 0, study.line or ""), defaults)
        add_revision(context, db, study, dataset_id, written_out(db, ids, assumptions or start), given.change)
        if assumptions:
            study.worked_at = now()


def _following(
    db: Session, arrivals: Mapping[Book, Arrival], reviews: Mapping[Book, Study], defaults: Assumptions
) -> dict[Book, Assumptions]:
    """The reviews that follow the new data, with what they start from. One with selections waits to be rolled forward.

    Under a company's review, suggested selections are made afresh; but no line goes to a later date without the rest.
    """
    starts: dict[Book, Assumptions | None] = {}
    later: set[Book] = set()
    for book, study in reviews.items():
        reached = [arrivals.get((book[0], line)) for line in dict.fromkeys([book[1], *book[1].split(GROUP_SIGN)])]
        new = [id for each in reached if each and each.is_new for id in each.latest_ids]
        if new and (book in arrivals or not study.archived):
            standing = _standing(db, study)
            starts[book] = defaults if standing == defaults else None
            if (book[0], FINANCIALS) in reviews:
                held = statement_ids(db, find_revision(db, study).dataset_id)
                starts[book] = starts[book] or renewed(db, held, new if book in arrivals else held, standing)
                later |= {book} if _latest_valuation(db, new) > _latest_valuation(db, held) else set()
    waiting = {book[0] for book in later if starts[book] is None}
    return {book: start for book, start in starts.items() if start and not (book in later and book[0] in waiting)}


def _latest_valuation(db: Session, ids: list[int]) -> int:
    return db.scalar(select(func.max(StatementVersion.valuation)).where(StatementVersion.id.in_(ids))) or 0


def _differs_from_workbook(db: Session, study: Study, ids: list[int], assumptions: Assumptions) -> bool:
    """A workbook gives the review just the statements that it holds, even where later ones have been filed."""
    if not study.latest_revision or assumptions != _standing(db, study):
        return True
    return set(ids) != set(statement_ids(db, find_revision(db, study).dataset_id))


def _standing(db: Session, study: Study) -> Assumptions:
    return complete(kind_named(study.kind), find_revision(db, study).assumptions)


def _restore_company_copy(
    context: Context, db: Session, main: Study, arrivals: Mapping[Book, Arrival], given: Instructions
) -> Study:
    copy, assumptions = _copy_named(db, main, given.copy_name or ""), given.company or {}
    ids = [id for each in arrivals.values() for id in each.uploaded_ids]
    db.add(copy)
    if _differs_from_workbook(db, copy, ids, assumptions):
        [dataset_id] = save_statement_datasets(db, context.workspace_id, [ids])
        add_revision(context, db, copy, dataset_id, assumptions, given.change)
        copy.worked_at = now()
    return copy


def _new_review(context: Context, arrival: Arrival) -> Study:
    line = "" if arrival.line == "unspecified" else f": {line_title(arrival.line)}"
    return Study(
        workspace_id=context.workspace_id,
        kind="reserves",
        name=f"{arrival.company.name}{line}",
        company_id=arrival.company.id,
        line=arrival.line,
        is_main=True,
        latest_revision=0,
    )


def _copy_named(db: Session, main: Study, name: str) -> Study:
    """The book's newest copy of that name, or a new one."""
    same = {"workspace_id": main.workspace_id, "company_id": main.company_id, "line": main.line, "name": name}
    query = select(Study).filter_by(**same, is_main=False).order_by(Study.id.desc()).limit(1).with_for_update()
    return db.scalar(query) or Study(**same, kind=main.kind, copied_from_id=main.id, latest_revision=0)
