"""Two revisions of a study, side by side."""

from pydantic import BaseModel, JsonValue

from app.exhibits.model import KeyFigure, Result, Value
from app.findings import InputError
from app.services.context import Context
from app.services.errors import NotReady
from app.services.studies.catalogue import RevisionView, StudyView, get_study
from app.services.studies.results import result_of
from app.services.studies.revisions import assumption_names
from app.studies.assumptions import differences


class AssumptionChange(BaseModel):
    path: str
    label: str
    before: JsonValue
    after: JsonValue


class FigureChange(BaseModel):
    label: str
    format: str
    before: Value
    after: Value
    change: float | None


class Comparison(BaseModel):
    before: RevisionView
    after: RevisionView
    verdict_before: str
    verdict_after: str
    same_data: bool
    assumptions: list[AssumptionChange]
    figures: list[FigureChange]


def compare(context: Context, study_id: int, before: int, after: int) -> Comparison:
    old, new = get_study(context, study_id, before), get_study(context, study_id, after)
    names = assumption_names(old, new.assumptions)
    (verdict_before, was), (verdict_after, now) = _answer(context, old), _answer(context, new)
    return Comparison(
        before=old.revision,
        after=new.revision,
        verdict_before=verdict_before,
        verdict_after=verdict_after,
        same_data=old.revision.dataset_id == new.revision.dataset_id,
        assumptions=[
            AssumptionChange(path=path, label=names.get(path, path), before=first, after=second)
            for path, (first, second) in differences(old.assumptions, new.assumptions).items()
        ],
        figures=[_change(figure, was.get(label), now.get(label)) for label, figure in (was | now).items()],
    )


def _answer(context: Context, study: StudyView) -> tuple[str, dict[str, KeyFigure]]:
    try:
        result: Result = result_of(context, study)
    except (InputError, NotReady) as error:
        return f"No result. {error}", {}
    return result.headline, {figure.label: figure for figure in result.key_figures}


def _change(figure: KeyFigure, old: KeyFigure | None, new: KeyFigure | None) -> FigureChange:
    before, after = old.value if old else None, new.value if new else None
    change = after - before if isinstance(before, float) and isinstance(after, float) else None
    return FigureChange(label=figure.label, format=figure.format, before=before, after=after, change=change)
