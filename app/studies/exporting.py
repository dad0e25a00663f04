"""A finished run in each format that it can be handed on in."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from pydantic import BaseModel

from app import __version__
from app.data.dataset import Dataset
from app.data.workbook_record import Path, dotted
from app.exhibits.choices import ASSUMPTIONS, ReportChoices
from app.exhibits.delimited import result_csv
from app.exhibits.dossier import Dossier, Earlier, Setting
from app.exhibits.model import Result
from app.exhibits.report.document import study_report
from app.exhibits.text import result_text
from app.findings import InputError
from app.studies.assumptions import short_titles, titles
from app.studies.kind import Assumptions, StudyKind
from app.studies.outlines import outline_of


@dataclass(frozen=True)
class Stamp:
    """Which stored work a run is. A run from files alone has the defaults."""

    study_name: str | None = None
    revision: int | None = None
    author: str | None = None
    sign_off: str | None = None  # who signed it and when; None marks a draft
    software_version: str = __version__  # that computed the result, which may have been stored long ago
    is_copy: bool = False
    signed_checksum: str | None = None  # of the stored result, as the sign-off gives it


@dataclass(frozen=True)
class Run:
    kind: StudyKind[Any]
    data: Dataset
    assumptions: Assumptions
    result: Result
    stamp: Stamp = Stamp()
    choices: ReportChoices = field(default_factory=ReportChoices)
    earlier: Earlier | None = None


def dossier_of(run: Run) -> Dossier:
    kind = run.kind
    assumptions = kind.written_out(run.data, run.assumptions) if kind.written_out else run.assumptions
    given = assumptions.model_dump(mode="json")
    return Dossier(
        result=run.result,
        data=kind.narrow(run.data, run.assumptions) if kind.narrow else run.data,
        kind_title=kind.title,
        specs={spec.name: spec for spec in kind.tables},
        assumptions=given,
        settings=list(_settings(assumptions, given, titles(assumptions))),
        outline=outline_of(run.result.kind),
        choices=run.choices,
        earlier=run.earlier,
        **asdict(run.stamp),
    )


def _whole_dossier(run: Run) -> Dossier:
    """The dossier with its chapters, whose assumptions stand under their titles."""
    dossier = dossier_of(run)
    if dossier.outline.chapters is None:
        return dossier
    chapters, settings = dossier.outline.chapters(run.data, run.assumptions, run.result), list(dossier.settings)
    for chapter in chapters:
        depth = len(chapter.path)
        for at, each in enumerate(settings):
            if each.path[:depth] == chapter.path:
                settings[at] = each._replace(titles=(chapter.title, *each.titles[depth:]))
    return replace(dossier, chapters=chapters, settings=settings)


def appendices_of(run: Run) -> list[str]:
    """What the short report can have as appendices: the study's sections, then its chapters', then the assumptions."""
    outline = outline_of(run.result.kind)
    chapters = outline.chapters(run.data, run.assumptions, run.result) if outline.chapters else ()
    results = [run.result, *(each.result for each in chapters)]
    return list(dict.fromkeys([*(section for each in results for section in each.sections()), ASSUMPTIONS]))


def named_appendices(run: Run, names: Iterable[str]) -> list[str]:
    """The appendices of those names, in any case; or an error that lists those on offer."""
    offered = appendices_of(run)
    known = {each.casefold(): each for each in offered}
    for name in (wanted := [each.strip() for each in names]):
        if name.casefold() not in known:
            message, remedy = f"The study has no section “{name}”.", f"Use any of: {'; '.join(offered)}."
            raise InputError.of("unknown-appendix", message, remedy, field="appendices")
    return [each for each in offered if each.casefold() in map(str.casefold, wanted)]


def _settings(
    model: Any, given: Any, names: Mapping[str, tuple[str, ...]], path: Path = (), extra: Any = None
) -> Iterator[Setting]:
    """Walks the model beside its JSON. `extra` is what the nearest field says of its unit and its choices."""
    if isinstance(model, BaseModel):
        for name, about in type(model).model_fields.items():
            if name in given:
                yield from _settings(getattr(model, name), given[name], names, (*path, name), about.json_schema_extra)
    elif isinstance(given, dict):
        for (key, value), each in zip(given.items(), model.values(), strict=True):
            yield from _settings(each, value, names, (*path, key), extra)
    elif isinstance(given, list):
        for at, (value, each) in enumerate(zip(given, model, strict=True)):
            yield from _settings(each, value, names, (*path, at), extra)
    else:
        said = extra if isinstance(extra, dict) else {}
        title = names.get(dotted(path), (dotted(path),))
        yield Setting(path, title, given, said.get("unit") == "percent", said.get("labels"), "long_text" in said)


def _workbook(run: Run) -> bytes:
    from app.exhibits.workbook.study import study_workbook

    return study_workbook(_whole_dossier(run))


def _report(run: Run) -> bytes:
    return study_report(_whole_dossier(run))


def _full_report(run: Run) -> bytes:
    return study_report(_whole_dossier(run), is_full=True)


@dataclass(frozen=True)
class ExportFormat:
    title: str
    suffix: str
    media_type: str
    render: Callable[[Run], bytes]


FORMATS = {
    "xlsx": ExportFormat(
        "Excel workbook", "xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", _workbook
    ),
    "pdf": ExportFormat("PDF report", "pdf", "application/pdf", _report),
    "full-pdf": ExportFormat("PDF with every exhibit", "pdf", "application/pdf", _full_report),
    "csv": ExportFormat("CSV", "csv", "text/csv", lambda run: result_csv(run.result).encode()),
    "json": ExportFormat("JSON", "json", "application/json", lambda run: run.result.model_dump_json().encode()),
    "table": ExportFormat(
        "Plain text", "txt", "text/plain", lambda run: result_text(run.result, short_titles(run.assumptions)).encode()
    ),
}


def format_named(name: str) -> ExportFormat:
    if name not in FORMATS:
        raise InputError.of("unknown-format", f"There is no format {name!r}.", f"Use one of: {', '.join(FORMATS)}.")
    return FORMATS[name]
