"""Starting a dynamic financial analysis from a company review."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from app.db.datasets import save_table_dataset
from app.services.context import Context, Role
from app.services.errors import NotFound
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView
from app.services.studies.results import check_runs, dataset_of
from app.studies.dfa.kind import KIND
from app.studies.reading import prepared


def require_company_review(review: StudyView) -> None:
    if review.kind != "company":
        raise NotFound(f"“{review.name}” is not a company review.")


def start_from(context: Context, review: StudyView, name: str | None, changes: Mapping[str, Any]) -> StudyView:
    """Copies the figures, so that a later change to the review does not move the study."""
    context.require(Role.ANALYST)
    require_company_review(review)
    data = prepared(KIND, replace(dataset_of(context, review), assumptions={"start": review.assumptions}), changes)
    assumptions = revisions.complete(KIND, data.assumptions)
    check_runs(context, KIND, data, assumptions)
    return revisions.create(
        context,
        KIND.name,
        name or f"{review.name.removesuffix(': company review')[:180]}: projection",
        lambda db: save_table_dataset(db, context.workspace_id, data, {}),
        assumptions,
        f"Started from “{review.name}”, revision {review.revision.number}",
    )
