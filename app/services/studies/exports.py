"""A stored revision as a file, and the study's choices for its report and workbook."""

from dataclasses import dataclass, replace

from sqlalchemy import select

from app.db.models import AuditEvent, Revision, SignOffStep, Study, User
from app.exhibits.choices import ReportChoices
from app.exhibits.dossier import Earlier
from app.services.context import Context, Role
from app.services.studies.catalogue import StudyView, get_study
from app.services.studies.results import assumptions_of, dataset_of, result_of, stored_json, version_of
from app.services.studies.sign_off import sign_off_of
from app.studies.exporting import Run, Stamp, appendices_of, format_named, named_appendices

_CHOSEN = "study.report-chosen"


@dataclass(frozen=True)
class Download:
    name: str
    media_type: str
    content: bytes


class ReportOptions(ReportChoices):
    """The study's choices, with what it has to choose from."""

    sections: list[str]


def run_of(context: Context, study: StudyView) -> Run:
    signed = sign_off_of(context, study).signature
    name = signed.study_name if signed else study.name
    stamp = Stamp(
        name,
        study.revision.number,
        _in_full(context, study.revision.author),
        sign_off=signed.statement if signed else None,
        software_version=version_of(context, study),
        is_copy=study.copied_from_id is not None,
        signed_checksum=signed.checksum if signed else None,
    )
    data, result = dataset_of(context, study), result_of(context, study)
    return Run(study.study_kind, data, assumptions_of(study), result, stamp, choices_of(context, study))


def _in_full(context: Context, username: str) -> str:
    """The user name stays, as corrections and the audit trail give that alone."""
    with context.reading() as db:
        name = db.scalar(select(User.full_name).where(User.username == username))
    return f"{name} ({username})" if name and name != username else username


def _earlier(context: Context, study: StudyView) -> Earlier | None:
    """The last revision before this one that was signed off, as it was stored."""
    before = Revision.study_id == study.id, Revision.number < study.revision.number
    query = select(Revision.number).join(SignOffStep).where(*before, SignOffStep.action.in_(("signed", "finalised")))
    with context.reading() as db:
        number = db.scalar(query.order_by(Revision.number.desc()).limit(1))
    if number is None:
        return None
    then = get_study(context, study.id, number)
    signed, result = sign_off_of(context, then).signature, result_of(context, then)
    about = result.title, result.headline, result.units, result.key_figures
    return Earlier(number, signed.statement, *about) if signed else None


def choices_of(context: Context, study: StudyView) -> ReportChoices:
    """The last that the audit trail records. They move no figure, so they are no part of a revision."""
    made = select(AuditEvent.details).filter_by(
        workspace_id=context.workspace_id, subject=f"study {study.id}", action=_CHOSEN
    )
    with context.reading() as db:
        return ReportChoices.model_validate(db.scalar(made.order_by(AuditEvent.id.desc()).limit(1)) or {})


def report_options(context: Context, study: StudyView) -> ReportOptions:
    run = run_of(context, study)
    return ReportOptions(**run.choices.model_dump(), sections=appendices_of(run))


def choose(context: Context, study: StudyView, wanted: ReportChoices) -> ReportOptions:
    """Keeps the choices for every revision of the study, signed ones included."""
    context.require(Role.ANALYST)
    run = run_of(context, study)
    choices = wanted.model_copy(update={"appendices": named_appendices(run, wanted.appendices)})
    if choices != run.choices:
        with context.writing() as db:
            context.find(db, Study, study.id, lock=True)
            context.audit(db, _CHOSEN, f"study {study.id}", **choices.model_dump())
    return report_options(context, study)


def export(context: Context, study: StudyView, format: str) -> Download:
    chosen = format_named(format)
    name = f"{study.name} r{study.revision.number}{' full' * (format == 'full-pdf')}.{chosen.suffix}"
    if stored := stored_json(context, study) if format == "json" else None:
        return Download(name, chosen.media_type, stored)
    earlier = _earlier(context, study) if chosen.suffix == "pdf" else None
    return Download(name, chosen.media_type, chosen.render(replace(run_of(context, study), earlier=earlier)))
