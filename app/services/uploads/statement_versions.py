"""Files uploaded statements by company, line and valuation, and keeps each line's review on them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import PurePath
from typing import Literal

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.dataset import Dataset, SourceFile, statement_checksum
from app.data.periods import period_title
from app.data.statements import FINANCIALS, Statement, StatementValue
from app.db.datasets import dump_findings
from app.db.models import Company, StatementVersion, Study, Workspace
from app.db.statements import insert_values, load_statements
from app.findings import Finding, InputError, by_severity
from app.ingest.mapping import PASTED
from app.services.company.upload_reviews import Arrival, Book, Instructions, update_reviews
from app.services.context import Context
from app.services.uploads.receipts import Receipt, ReceivedStatement, keep_files

History = dict[Book, dict[int, list[StatementVersion]]]  # each valuation's versions, oldest first


@dataclass(frozen=True)
class _Filed:
    statement: Statement
    record: StatementVersion
    outcome: Literal["added", "restated", "already stored"]

    @property
    def book(self) -> Book:
        return self.record.company_id, self.record.line


def file_dataset(context: Context, files: Sequence[SourceFile], data: Dataset) -> Receipt:
    """Stores what `files` were read as, whole or not at all."""
    if not data.statements:
        remedy = "Add a Schedule P statement or a loss triangle."
        raise InputError.of("no-statements", "No statement was found.", remedy, file=files[0].name)
    checksums = list(map(statement_checksum, data.statements))
    instructions = Instructions.of(data)

    with context.writing() as db:
        db.get(Workspace, context.workspace_id, with_for_update=True)  # uploads take turns at numbering versions
        history = _history(context, db)
        known = db.scalars(select(Company).where(Company.workspace_id == context.workspace_id))
        companies = {company.code: company for company in known}
        statements = [_with_warnings(each, data) for each in _named(db, data, history, companies)]
        _add_companies(context, db, statements, companies)
        filed = [
            _file(context, db, statement, checksum, companies[statement.company_code], history)
            for statement, checksum in zip(statements, checksums, strict=True)
        ]
        new = [each for each in filed if each.outcome != "already stored"]
        upload = keep_files(context, db, files) if new else None
        for each in new:
            each.record.upload_id = upload.id if upload else None
        db.add_all(each.record for each in new)
        db.flush()
        insert_values(db, ((each.record.id, each.statement.values) for each in new))
        reviews = update_reviews(context, db, _arrivals(filed, history, companies), instructions)
        db.flush()
        whole = reviews.get((filed[0].record.company_id, FINANCIALS))
        several = len({each.book for each in filed}) > 1 and len({each.book[0] for each in filed}) == 1
        receipt = Receipt(
            id=upload.id if upload else None,
            files=[file.name for file in files],
            statements=[_received(each, reviews[each.book]) for each in filed],
            study_ids=list(dict.fromkeys(reviews[each.book].id for each in filed)),
            company_review_id=whole.id if whole and several else None,
            layouts=list(data.layouts),
            findings=by_severity([*data.findings, *(one for each in filed for one in each.statement.findings)]),
        )
        if upload:
            upload.receipt = receipt.model_dump(mode="json", exclude_none=True)
    return receipt


def _with_warnings(statement: Statement, data: Dataset) -> Statement:
    """Warnings about an annual statement's file as a whole are kept with its financial pages."""
    if statement.line != FINANCIALS:
        return statement
    own = (each for each in data.findings if each.severity == "warning" and each.file == statement.values[0].file)
    return replace(statement, findings=tuple(dict.fromkeys((*statement.findings, *own))))


def _arrivals(filed: Sequence[_Filed], history: History, companies: dict[str, Company]) -> dict[Book, Arrival]:
    books: dict[Book, list[_Filed]] = {}
    for each in filed:
        books.setdefault(each.book, []).append(each)
    return {
        book: Arrival(
            company=companies[held[0].statement.company_code],
            line=book[1],
            is_new=any(each.outcome != "already stored" for each in held),
            uploaded_ids=[each.record.id for each in held],
            latest_ids=[versions[-1].id for versions in history[book].values()],
        )
        for book, held in books.items()
    }


def _named(db: Session, data: Dataset, history: History, companies: dict[str, Company]) -> list[Statement]:
    """Statements that name no company are filed under their file's name, unless another book is there already."""
    known = {code: company.id for code, company in companies.items()}
    unnamed: dict[str, list[Statement]] = {}
    for statement in (each for each in data.statements if not each.company_code):
        unnamed.setdefault(statement.values[0].file, []).append(statement)
    names = {}
    for file, statements in unnamed.items():
        # Pasted triangles have nothing to say that they are one company's, so they are never taken for restatements.
        stem = f"Pasted triangle {data.checksum()[:6]}" if file == PASTED else PurePath(file).stem[:190] or file
        candidates = (stem if number == 1 else f"{stem} ({number})" for number in count(1))
        name = next(
            each for each in candidates if not _holds_another(db, history, known.get(each.casefold()), statements)
        )
        other = "" if name == stem else f" Its figures are not those stored under “{stem}”."
        names[file] = (
            name,
            Finding(
                severity="warning" if other else "info",
                code="company-unnamed",
                file=file,
                message=f"No company is named, so the data is filed under “{name}”.{other}",
                remedy="Give a company when you upload, so that later valuations join the same history.",
            ),
        )
    return [each if each.company_code else _under(each, *names[each.values[0].file]) for each in data.statements]


def _under(statement: Statement, name: str, why: Finding) -> Statement:
    return replace(statement, company_code=name.casefold(), company_name=name, findings=(*statement.findings, why))


def _holds_another(db: Session, history: History, company_id: int | None, statements: list[Statement]) -> bool:
    """A restatement or a later valuation repeats most of the figures that it shares with what is stored."""
    agreed: list[bool] = []
    for statement in statements:
        if valuations := history.get((company_id or 0, statement.line)):
            nearest = valuations.get(statement.valuation, valuations[max(valuations)])[-1].id
            stored = {value.key: value.value for value in load_statements(db, [nearest])[nearest].values}
            agreed += [stored[new.key] == new.value for new in statement.values if new.value and new.key in stored]
    return 2 * sum(agreed) < len(agreed)


def _add_companies(
    context: Context, db: Session, statements: Sequence[Statement], companies: dict[str, Company]
) -> None:
    for statement in statements:
        code = statement.company_code
        if code not in companies:
            companies[code] = Company(workspace_id=context.workspace_id, code=code, name=statement.company_name or code)
            db.add(companies[code])
        companies[code].archived = False
    db.flush()


def _history(context: Context, db: Session) -> History:
    history: History = {}
    query = select(StatementVersion).where(StatementVersion.workspace_id == context.workspace_id)
    for version in db.scalars(query.order_by(StatementVersion.version)):
        history.setdefault((version.company_id, version.line), {}).setdefault(version.valuation, []).append(version)
    return history


def _file(
    context: Context, db: Session, statement: Statement, checksum: str, company: Company, history: History
) -> _Filed:
    statement = replace(statement, company_name=company.name)
    versions = history.setdefault((company.id, statement.line), {}).setdefault(statement.valuation, [])
    for version in versions:
        if version.checksum == checksum:
            return _Filed(statement, version, "already stored")
    if versions:
        statement = _with_carried_over(statement, load_statements(db, [versions[-1].id])[versions[-1].id])
    versions.append(version_record(context, company.id, statement, len(versions) + 1, checksum))
    return _Filed(statement, versions[-1], "restated" if len(versions) > 1 else "added")


def version_record(
    context: Context, company_id: int, statement: Statement, version: int, checksum: str
) -> StatementVersion:
    return StatementVersion(
        workspace_id=context.workspace_id,
        company_id=company_id,
        line=statement.line,
        valuation=statement.valuation,
        version=version,
        checksum=checksum,
        layout=statement.layout,
        units=statement.units,
        year_end_month=statement.year_end_month,
        findings=dump_findings(statement.findings),
    )


def _with_carried_over(new: Statement, old: Statement) -> Statement:
    """Parts and triangles may arrive one at a time, so those that the new files lack stay as they were."""

    def piece(value: StatementValue) -> str:
        return value.item if value.part == "triangle" else value.part

    replaced = set(map(piece, new.values))
    kept = tuple(value for value in old.values if piece(value) not in replaced)
    if not kept or (new.units, new.year_end_month) != (old.units, old.year_end_month):
        return new
    finding = Finding(
        severity="info",
        code="carried-over",
        statement_year=new.year,
        message=f"{len(kept):,} figures of the {period_title(new.valuation, new.year_end_month)} statement come from "
        "its earlier version "
        f"({', '.join(dict.fromkeys(value.file for value in kept))}), as the new files do not have their parts.",
    )
    return replace(new, values=(*new.values, *kept), findings=(*new.findings, finding))


def _received(filed: _Filed, review: Study) -> ReceivedStatement:
    return ReceivedStatement(
        statement_id=filed.record.id,
        company_id=filed.record.company_id,
        company_name=filed.statement.company_name,
        line=filed.record.line,
        valuation=filed.record.valuation,
        version=filed.record.version,
        outcome=filed.outcome,
        study_id=review.id,
    )
