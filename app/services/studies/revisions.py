"""Every change to a study is a new revision; none is ever overwritten."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from app.db.models import Job, Revision, Study, Workspace, now
from app.findings import InputError
from app.services.company import review
from app.services.context import Context, Role
from app.services.errors import Conflict
from app.services.jobs import queue
from app.services.studies.catalogue import StudyView, find_revision, get_study, view_of
from app.services.studies.results import assumptions_of, check_runs, dataset_of
from app.services.studies.revision_log import add_revision as add_revision
from app.services.studies.revision_log import complete as complete
from app.studies.assumptions import differences, titles, validate, with_changes
from app.studies.kind import Simulation
from app.studies.registry import kind_named

# A stored dataset's id, or a function that stores one inside the revision's transaction and returns its id.
DatasetSource = int | Callable[[Session], int]


@dataclass(frozen=True)
class Edit:
    """Who-did-what that comes with any change. `base` is the revision that the editor was looking at."""

    base: int | None = None
    reason: str | None = None


def open_for_edit(context: Context, study_id: int, edit: Edit) -> StudyView:
    context.require(Role.ANALYST)
    study = get_study(context, study_id)
    if edit.base is not None and edit.base != study.latest_revision:
        raise _overtaken(study.latest_revision, edit.base)
    author = study.revision.author
    if edit.base is None and context.actor.person and study.latest_revision > 1 and author != context.actor.name:
        raise Conflict(
            f"{author} made the latest revision, {study.latest_revision}. Nothing was saved. "
            "Read that revision, and give its number as base_revision."
        )
    return study


def _overtaken(latest: int, base: int) -> Conflict:
    return Conflict(
        f"The study is now at revision {latest}, and this change was made to revision {base}. "
        "Nothing was saved. Reload the study and make the change again."
    )


def save(
    context: Context,
    study: StudyView,
    change: str,
    edit: Edit,
    *,
    assumptions: dict[str, Any] | None = None,
    dataset: DatasetSource | None = None,
    undone_to: int | None = None,
) -> StudyView:
    """Stores a checked change to `study`, unless someone else's came first."""
    given = study.assumptions if assumptions is None else assumptions
    with context.writing() as db:
        if callable(dataset) and study.company_id:  # it may number a statement's versions, in turn with uploads
            db.get(Workspace, context.workspace_id, with_for_update=True)
        review.lock_company(db, study.id)
        record = context.find(db, Study, study.id, lock=True)
        if record.latest_revision != study.revision.number:
            raise _overtaken(record.latest_revision, study.revision.number)
        dataset_id = dataset(db) if callable(dataset) else dataset or study.revision.dataset_id
        add_revision(context, db, record, dataset_id, given, change, edit.reason, undone_to)
        review.keep_in_step(context, db, record, change)
        view = _begin(context, db, record, find_revision(db, record))
    return _dispatched(context, view)


def create(
    context: Context,
    kind: str,
    name: str,
    dataset: DatasetSource,
    assumptions: dict[str, Any],
    change: str,
    copy_of: StudyView | None = None,
) -> StudyView:
    with context.writing() as db:
        study = Study(workspace_id=context.workspace_id, kind=kind, name=name, latest_revision=0)
        if copy_of:
            study.company_id, study.line, study.copied_from_id = copy_of.company_id, copy_of.line, copy_of.id
        db.add(study)
        db.flush()
        revision = add_revision(context, db, study, dataset(db) if callable(dataset) else dataset, assumptions, change)
        view = _begin(context, db, study, revision)
    return _dispatched(context, view)


def _begin(context: Context, db: Session, study: Study, revision: Revision) -> StudyView:
    """Marks the study as worked on and, if it simulates, queues this revision in place of older ones."""
    study.worked_at = now()
    db.flush()
    if isinstance(kind_named(study.kind).run, Simulation):
        older = Job.revision_id.in_(select(Revision.id).where(Revision.study_id == study.id))
        db.execute(update(Job).where(older, Job.state.in_(queue.UNFINISHED)).values(state="cancelled"))
        queue.add_job(context, db, "simulate", revision.id)
    return view_of(db, study, revision)


def _dispatched(context: Context, study: StudyView) -> StudyView:
    if study.job:
        queue.dispatch(context.runtime, study.job.id)
    return study


def refuse_if_broken(context: Context, study: StudyView, check: Callable[[], None]) -> None:
    """A change may not stop a working study from running. One that does not run yet can be mended step by step."""
    try:
        check()
    except InputError as error:
        try:
            check_runs(context, study.study_kind, study.revision.dataset_id, study.assumptions)
        except InputError:
            return
        raise error


def set_assumptions(
    context: Context, study: StudyView, given: Mapping[str, Any], edit: Edit, change: str | None = None
) -> StudyView:
    """Replaces the assumptions of a study from `open_for_edit`. Changing nothing makes no revision."""
    kind = study.study_kind
    assumptions = _written_out(context, study, given)
    if assumptions == complete(kind, study.assumptions):
        return study
    refuse_if_broken(context, study, lambda: check_runs(context, kind, study.revision.dataset_id, assumptions))
    return save(context, study, change or _describe(study, assumptions), edit, assumptions=assumptions)


def _written_out(context: Context, study: StudyView, given: Mapping[str, Any]) -> dict[str, Any]:
    """The assumptions to store: complete, and with any suggestions made, so that a later release cannot move them."""
    kind = study.study_kind
    if kind.written_out:
        with suppress(InputError):  # a study that does not run yet keeps the request
            given = kind.written_out(dataset_of(context, study), validate(kind, given)).model_dump(mode="json")
    return complete(kind, given)


def change_assumptions(
    context: Context, study_id: int, changes: Mapping[str, Any], edit: Edit, change: str | None = None
) -> StudyView:
    """Sets assumptions by dotted path; None puts one back to its default."""
    study = open_for_edit(context, study_id, edit)
    return set_assumptions(context, study, with_changes(study.assumptions, changes), edit, change)


def assumption_names(study: StudyView, other: Mapping[str, Any]) -> dict[str, str]:
    """A readable name for each dotted path of the study's assumptions or the other ones."""
    known = titles(validate(study.study_kind, study.assumptions)) | titles(validate(study.study_kind, other))
    return {path: " › ".join(words) for path, words in known.items()}


def _describe(study: StudyView, assumptions: dict[str, Any]) -> str:
    names = assumption_names(study, assumptions)
    changed = [names.get(path, path) for path in differences(study.assumptions, assumptions)]
    more = f" and {len(changed) - 3} more" if len(changed) > 3 else ""
    return f"Changed {'; '.join(changed[:3]) or 'the assumptions'}{more}"


def restore(context: Context, study_id: int, number: int, edit: Edit) -> StudyView:
    study, old = open_for_edit(context, study_id, edit), get_study(context, study_id, number)
    change = f"Restored revision {number}"
    return save(context, study, change, edit, assumptions=old.assumptions, dataset=old.revision.dataset_id)


def undo(context: Context, study_id: int, edit: Edit) -> StudyView:
    """Goes back one change. Undoing again goes back further, instead of undoing the undo."""
    study = open_for_edit(context, study_id, edit)
    with context.reading() as db:
        record = context.find(db, Study, study_id)
        standing = find_revision(db, record, study.revision.number)
        undone = find_revision(db, record, standing.undone_to or standing.number)
        if undone.number == 1:
            raise Conflict("There is nothing to undo: the study is as it began.")
        target = find_revision(db, record, undone.number - 1)
    return save(
        context,
        study,
        f"Undid revision {undone.number} ({undone.change})",
        edit,
        assumptions=target.assumptions,
        dataset=target.dataset_id,
        undone_to=target.undone_to or target.number,
    )


def copy(context: Context, source: StudyView, name: str | None, changes: Mapping[str, Any] | None = None) -> StudyView:
    """A new study on the same data, such as another scenario."""
    context.require(Role.ANALYST)
    kind, dataset_id = source.study_kind, source.revision.dataset_id
    assumptions = assumptions_of_copy(context, source, changes or {})
    refuse_if_broken(context, source, lambda: check_runs(context, kind, dataset_id, assumptions))
    return create_copy(context, source, name, dataset_id, assumptions)


def assumptions_of_copy(context: Context, source: StudyView, changes: Mapping[str, Any]) -> dict[str, Any]:
    kind, given = source.study_kind, with_changes(source.assumptions, changes)
    if kind.kept_by_copies:
        with suppress(InputError):  # a study that does not run yet may still be copied
            kept = kind.kept_by_copies(dataset_of(context, source), assumptions_of(source))
            changed = differences(complete(kind, source.assumptions), complete(kind, given))
            untouched = (path for path in kept if not any(f"{each}.".startswith(f"{path}.") for each in changed))
            given = with_changes(given, {path: kept[path] for path in untouched})
    return _written_out(context, source, given)


def create_copy(
    context: Context, source: StudyView, name: str | None, dataset: DatasetSource, assumptions: dict[str, Any]
) -> StudyView:
    change = f"Copied from “{source.name}”, revision {source.revision.number}"
    return create(context, source.kind, name or f"{source.name} (copy)", dataset, assumptions, change, source)
