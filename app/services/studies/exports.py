"""A stored revision as a file."""

from dataclasses import dataclass

from sqlalchemy import select

from app.db.models import User
from app.services.context import Context
from app.services.studies.catalogue import StudyView
from app.services.studies.results import assumptions_of, dataset_of, result_of, stored_json, version_of
from app.services.studies.sign_off import sign_off_of
from app.studies.exporting import Run, Stamp, format_named


@dataclass(frozen=True)
class Download:
    name: str
    media_type: str
    content: bytes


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
    return Run(study.study_kind, dataset_of(context, study), assumptions_of(study), result_of(context, study), stamp)


def _in_full(context: Context, username: str) -> str:
    """The user name stays, as corrections and the audit trail give that alone."""
    with context.reading() as db:
        name = db.scalar(select(User.full_name).where(User.username == username))
    return f"{name} ({username})" if name and name != username else username


def export(context: Context, study: StudyView, format: str) -> Download:
    chosen = format_named(format)
    name = f"{study.name} r{study.revision.number}.{chosen.suffix}"
    stored = stored_json(context, study) if format == "json" else None
    return Download(name, chosen.media_type, stored or chosen.render(run_of(context, study)))
