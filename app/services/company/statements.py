"""Companies, their statements, and what a new version restated."""

from collections.abc import Sequence
from datetime import datetime

from pydantic import BaseModel, ConfigDict, Field
from sqlalchemy import func, or_, select
from sqlalchemy.orm import Session

from app.data.statements import FINANCIALS, Statement, StatementValue, line_title
from app.db.datasets import save_statement_datasets, statement_ids
from app.db.models import Company, StatementVersion, Study
from app.db.statements import current_ids, load_statements
from app.findings import Finding
from app.services.context import Context
from app.services.errors import Conflict
from app.services.paging import Page, Window, page_of_list, page_of_query
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView


class LineView(BaseModel):
    line: str
    title: str
    study_id: int = Field(description="The review of this line.")
    first_valuation: int = Field(description="YYYYMM")
    latest_valuation: int = Field(description="YYYYMM")


class CompanyView(BaseModel):
    id: int
    code: str
    name: str
    archived: bool
    lines: list[LineView]
    review_id: int | None = Field(default=None, description="The company's review, once it is started.")


class StatementListing(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: int
    company_id: int
    line: str
    valuation: int = Field(description="YYYYMM")
    version: int
    layout: str
    units: str | None
    upload_id: int | None
    findings: list[Finding]
    created_at: datetime


class ValueView(BaseModel):
    part: str
    item: str
    origin: str
    evaluation: int = Field(description="YYYYMM")
    value: float
    file: str
    sheet: str | None
    row: int | None
    column: int | None
    correction: str | None


class Restatement(ValueView):
    before: float


class StatementView(StatementListing):
    company_name: str
    study_id: int = Field(description="The review of its company and line.")
    value_count: int
    previous_id: int | None = Field(description="The version before this one.")
    restated: list[Restatement] = Field(description="Figures that differ from that version's.")
    added_count: int
    removed_count: int


def list_companies(context: Context, window: Window, search: str = "", archived: bool = False) -> Page[CompanyView]:
    query = select(Company).where(Company.workspace_id == context.workspace_id, Company.archived == archived)
    if search:
        query = query.where(or_(Company.name.icontains(search, autoescape=True), Company.code == search))
    with context.reading() as db:
        ordered = query.order_by(func.lower(Company.name), Company.id)
        return page_of_query(db, ordered, window, lambda companies: _views(db, companies))


def get_company(context: Context, company_id: int) -> CompanyView:
    with context.reading() as db:
        return _views(db, [context.find(db, Company, company_id)])[0]


def _views(db: Session, companies: Sequence[Company]) -> list[CompanyView]:
    lines: dict[int | None, list[LineView]] = {company.id: [] for company in companies}
    valuation = StatementVersion.valuation
    same_book = (StatementVersion.company_id == Study.company_id) & (StatementVersion.line == Study.line)
    query = (
        select(Study.company_id, StatementVersion.line, Study.id, func.min(valuation), func.max(valuation))
        .join(StatementVersion, same_book)
        .where(Study.is_main, Study.company_id.in_(lines), Study.line != FINANCIALS)
        .group_by(Study.company_id, StatementVersion.line, Study.id)
        .order_by(StatementVersion.line)
    )
    for company_id, line, study_id, first, latest in db.execute(query):
        lines[company_id].append(
            LineView(
                line=line, title=line_title(line), study_id=study_id, first_valuation=first, latest_valuation=latest
            )
        )
    wholes = select(Study.company_id, Study.id).where(
        Study.is_main, Study.company_id.in_(lines), Study.line == FINANCIALS
    )
    reviews = {row.company_id: row.id for row in db.execute(wholes)}
    return [
        CompanyView(
            id=each.id,
            code=each.code,
            name=each.name,
            archived=each.archived,
            lines=lines[each.id],
            review_id=reviews.get(each.id),
        )
        for each in companies
    ]


def archive_company(context: Context, company_id: int, archived: bool) -> CompanyView:
    with context.writing() as db:
        company = context.find(db, Company, company_id)
        company.archived = archived
        context.audit(db, "company.archived" if archived else "company.unarchived", f"company {company_id}")
        return _views(db, [company])[0]


def list_statements(
    context: Context, company_id: int, window: Window, line: str | None = None
) -> Page[StatementListing]:
    """Every version, the latest first."""
    query = select(StatementVersion).where(StatementVersion.company_id == company_id)
    if line:
        query = query.where(StatementVersion.line == line)
    order = StatementVersion.line, StatementVersion.valuation.desc(), StatementVersion.version.desc()
    with context.reading() as db:
        context.find(db, Company, company_id)
        return page_of_query(db, query.order_by(*order), window, _listings)


def _listings(statements: Sequence[StatementVersion]) -> list[StatementListing]:
    return list(map(StatementListing.model_validate, statements))


def statements_of(context: Context, study: StudyView) -> list[StatementListing]:
    """The versions that a revision of a review rests on."""
    with context.reading() as db:
        query = select(StatementVersion).where(StatementVersion.id.in_(statement_ids(db, study.revision.dataset_id)))
        return _listings(db.scalars(query.order_by(StatementVersion.valuation.desc())).all())


def _current(context: Context, db: Session, study: StudyView) -> list[int]:
    same_book = StatementVersion.company_id == study.company_id, StatementVersion.line == study.line
    return list(db.scalars(current_ids(context.workspace_id).where(*same_book)))


def newer_statements(context: Context, study: StudyView) -> list[StatementListing]:
    """Those of the review's company and line that it does not use yet."""
    if study.company_id is None or study.line == FINANCIALS:
        return []
    with context.reading() as db:
        newer = set(_current(context, db, study)) - set(statement_ids(db, study.revision.dataset_id))
        query = select(StatementVersion).where(StatementVersion.id.in_(newer)).order_by(StatementVersion.valuation)
        return _listings(db.scalars(query).all()) if newer else []


def latest_dataset(context: Context, db: Session, study: StudyView) -> int:
    """Stores a dataset of the latest version of each statement of the review's company and line."""
    return save_statement_datasets(db, context.workspace_id, [_current(context, db, study)])[0]


def use_latest_statements(context: Context, study_id: int, edit: revisions.Edit) -> StudyView:
    """Moves a review onto the latest data, with its assumptions as they are."""
    study = revisions.open_for_edit(context, study_id, edit)
    if not newer_statements(context, study):
        raise Conflict("This study already uses the latest statements.")
    change = "Took the latest statements"
    return revisions.save(context, study, change, edit, dataset=lambda db: latest_dataset(context, db, study))


def get_statement(context: Context, statement_id: int) -> StatementView:
    with context.reading() as db:
        record = context.find(db, StatementVersion, statement_id)
        same = {"company_id": record.company_id, "line": record.line, "valuation": record.valuation}
        previous_id = db.scalar(select(StatementVersion.id).filter_by(**same, version=record.version - 1))
        study_id = db.scalars(
            select(Study.id).filter_by(company_id=record.company_id, line=record.line, is_main=True)
        ).one()
        loaded = load_statements(db, [record.id, previous_id or record.id])
    new = {value.key: value for value in loaded[record.id].values}
    old = {value.key: value for value in loaded[previous_id or record.id].values}
    return StatementView(
        **dict(StatementListing.model_validate(record)),
        company_name=loaded[record.id].company_name,
        study_id=study_id,
        value_count=len(new),
        previous_id=previous_id,
        restated=[
            Restatement(**value._asdict(), before=old[key].value)
            for key, value in new.items()
            if key in old and old[key].value != value.value
        ],
        added_count=len(new.keys() - old.keys()),
        removed_count=len(old.keys() - new.keys()),
    )


def load_statement(context: Context, statement_id: int) -> Statement:
    with context.reading() as db:
        context.find(db, StatementVersion, statement_id)
        return load_statements(db, [statement_id])[statement_id]


def list_values(context: Context, statement_id: int, window: Window) -> Page[ValueView]:
    page: Page[StatementValue] = page_of_list(load_statement(context, statement_id).values, window)
    return Page(**{**dict(page), "items": [ValueView(**value._asdict()) for value in page.items]})
