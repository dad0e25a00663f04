"""The revisions of a company's lines that one revision of its review is made of."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.datasets import statement_ids
from app.db.models import Revision, Study
from app.services.company.review import KIND
from app.services.studies.revision_log import complete
from app.studies.registry import kind_named


def line_revisions(db: Session, revision: Revision) -> dict[str, Revision]:
    """By line or group, the revision with the same statements and selections. Empty for any other study."""
    review = db.get_one(Study, revision.study_id)
    if review.kind != KIND or not review.is_main:
        return {}
    following = db.scalar(select(Revision.id).filter_by(study_id=review.id, number=revision.number + 1))
    statements, kind = set(statement_ids(db, revision.dataset_id)), kind_named("reserves")
    found = {}
    for study in db.scalars(select(Study).filter_by(company_id=review.company_id, kind=kind.name, is_main=True)).all():
        if (held := revision.assumptions["lines"].get(study.line)) is None:
            continue
        wanted = complete(kind, held)
        query = select(Revision).filter_by(study_id=study.id).order_by(Revision.number.desc())
        for each in db.scalars(query.where(Revision.id < following) if following else query).all():
            if set(statement_ids(db, each.dataset_id)) <= statements and complete(kind, each.assumptions) == wanted:
                found[study.line or ""] = each
                break
    return found
