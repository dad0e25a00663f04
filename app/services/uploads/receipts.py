"""Uploads keep their bytes, and a receipt of what they added."""

from collections.abc import Sequence
from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.dataset import SourceFile
from app.data.layouts import LayoutView
from app.db.models import Upload, UploadedFile
from app.findings import Finding
from app.services.context import Context
from app.services.errors import NotFound
from app.services.paging import Page, Window, page_of_query


class ReceivedStatement(BaseModel):
    statement_id: int
    company_id: int
    company_name: str
    line: str
    valuation: int = Field(description="YYYYMM")
    version: int
    outcome: Literal["added", "restated", "already stored"]
    study_id: int = Field(description="The review of its company and line.")


class Receipt(BaseModel):
    id: int | None = Field(default=None, description="Null where the upload added nothing, and so was not kept.")
    files: list[str]
    statements: list[ReceivedStatement] = []
    study_ids: list[int] = []
    company_review_id: int | None = Field(
        default=None, description="The company's review, where the files hold several lines of a company that has one."
    )
    findings: list[Finding] = []
    layouts: list[LayoutView] = Field(default=[], description="How each table that is no fixed form was read.")

    @property
    def page(self) -> str:
        """Where the upload ends. A restatement is shown first, on the receipt."""
        if self.company_review_id and all(each.outcome != "restated" for each in self.statements):
            return f"/studies/{self.company_review_id}"
        return f"/uploads/{self.id}" if self.id else "/"


class UploadListing(BaseModel):
    id: int
    files: list[str]
    author: str
    created_at: datetime


def keep_files(context: Context, db: Session, files: Sequence[SourceFile]) -> Upload:
    names = [file.name for file in files]
    upload = Upload(workspace_id=context.workspace_id, author=context.actor.name, receipt={"files": names})
    db.add(upload)
    db.flush()
    db.add_all(
        UploadedFile(upload_id=upload.id, position=position, name=file.name, content=file.content)
        for position, file in enumerate(files, 1)
    )
    context.audit(db, "upload.stored", f"upload {upload.id}", files=names)
    return upload


def get_receipt(context: Context, upload_id: int) -> Receipt:
    with context.reading() as db:
        return Receipt.model_validate({**context.find(db, Upload, upload_id).receipt, "id": upload_id})


def list_uploads(context: Context, window: Window) -> Page[UploadListing]:
    def listings(uploads: Sequence[Upload]) -> list[UploadListing]:
        return [
            UploadListing(id=each.id, files=each.receipt["files"], author=each.author, created_at=each.created_at)
            for each in uploads
        ]

    query = select(Upload).where(Upload.workspace_id == context.workspace_id).order_by(Upload.id.desc())
    with context.reading() as db:
        return page_of_query(db, query, window, listings)


def get_file(context: Context, upload_id: int, position: int) -> SourceFile:
    with context.reading() as db:
        context.find(db, Upload, upload_id)
        file = db.get(UploadedFile, (upload_id, position))
        if file is None:
            raise NotFound(f"Upload {upload_id} has no file {position}.")
        return SourceFile(file.name, file.content)
