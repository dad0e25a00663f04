"""Looking into a dynamic financial analysis, and bringing figures into one."""

from dataclasses import replace

from pydantic import BaseModel, ConfigDict, Field

from app.engines.dfa.model import AGES
from app.exhibits.model import Exhibit, Result
from app.services.context import Context
from app.services.errors import Conflict, NotFound
from app.services.studies import revisions, tables
from app.services.studies.catalogue import StudyView
from app.services.studies.exports import Download, run_of
from app.services.studies.results import assumptions_of, dataset_of, result_of
from app.services.studies.revisions import Edit
from app.services.studies.tables import GivenRow, TableChanges
from app.studies.assumptions import at_path
from app.studies.dfa import exploring, from_reserves, trials
from app.studies.dfa.assumptions import LARGEST_AMOUNT
from app.studies.dfa.from_reserves import Taken, Taking
from app.studies.dfa.inputs.setup import Setup, setup_of
from app.studies.dfa.outputs import OUTPUTS
from app.studies.dfa.tables import LINES, PAYOUT, RESERVES
from app.studies.exporting import format_named
from app.studies.running import require_tables


def require_dfa(study: StudyView) -> None:
    if study.kind != "dfa":
        raise NotFound(f"“{study.name}” is not a dynamic financial analysis.")


def inputs_of(context: Context, study: StudyView) -> Setup:
    require_dfa(study)
    data = dataset_of(context, study)
    require_tables(study.study_kind, data)
    return setup_of(data, assumptions_of(study))


def finished(context: Context, study: StudyView) -> Setup:
    """A run that is done, and whose trials can be regenerated."""
    setup, result = inputs_of(context, study), result_of(context, study)
    if trials.has_first_rules(result):
        setup = setup_of(setup.inputs.data, setup.given, first_rules=True)
    if not trials.regenerates(setup, result):
        raise Conflict(
            f"“{study.name}” was simulated by another release, whose trials this one cannot regenerate. "
            "Its exhibits stand. To look into the trials, copy the study, which runs it afresh."
        )
    return setup


def open_trial(context: Context, study: StudyView, number: int) -> Result:
    setup = finished(context, study)
    if number > setup.given.run.trials:
        raise NotFound(f"There is no trial {number:,}: the run has {setup.given.run.trials:,}.")
    return trials.open_trial(setup, result_of(context, study), number)


def export_trial(context: Context, study: StudyView, number: int, format: str) -> Download:
    chosen, trial, run = format_named(format), open_trial(context, study, number), run_of(context, study)
    name = f"{study.name} r{study.revision.number} trial {number}.{chosen.suffix}"
    return Download(name, chosen.media_type, chosen.render(replace(run, result=trial)))


class ActualResult(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    year: int = Field(ge=1900, le=2300)
    output: str = Field(max_length=200)
    line: str | None = Field(default=None, max_length=300)
    age: str | None = Field(default=None, max_length=200)
    actual: float | None = Field(ge=-LARGEST_AMOUNT, le=LARGEST_AMOUNT, description="Null removes the entry.")


class PlacedActual(ActualResult):
    title: str
    rank: float | None = Field(description="The share of trials below it.")


class Actuals(BaseModel):
    items: list[PlacedActual]
    exhibit: Exhibit | None


def list_actuals(context: Context, study: StudyView) -> Actuals:
    setup, result = inputs_of(context, study), result_of(context, study)
    if not setup.actuals:
        return Actuals(items=[], exhibit=None)
    exhibit = result.exhibit("actuals")
    items = [
        PlacedActual(
            year=setup.model.years[each.year],
            output=each.selector.output,
            line=None if each.selector.line is None else setup.model.lines[each.selector.line],
            age=None if each.selector.age is None else AGES[each.selector.age],
            actual=each.value,
            title=exhibit.row(str(each.row)).label,
            rank=at_path(result.summary, f"actual_ranks.{at}"),
        )
        for at, each in enumerate(setup.actuals)
    ]
    return Actuals(items=items, exhibit=exhibit)


def set_actual(context: Context, study_id: int, given: ActualResult, edit: Edit) -> StudyView:
    """Replaces any earlier entry for the same output and year."""
    study = revisions.open_for_edit(context, study_id, edit)
    setup = inputs_of(context, study)
    selector = exploring.selector_of(setup, given.output, given.line, given.age)
    year = exploring.place_of_year(setup, given.year)
    earlier = [each.row for each in setup.actuals if (each.selector, each.year) == (selector, year)]
    row: GivenRow = given.model_dump() | {"output": OUTPUTS[selector.output].title}
    changes = TableChanges(added=[] if given.actual is None else [row], removed=earlier)
    return tables.edit_table(context, study_id, "actuals", changes, replace(edit, base=study.revision.number))


def preview_reserves(context: Context, study: StudyView, review: StudyView, taking: Taking) -> Taken:
    setup = inputs_of(context, study)
    if review.kind != "reserves":
        raise NotFound(f"“{review.name}” is not a reserve review.")
    return from_reserves.take(setup, result_of(context, review), assumptions_of(review).payout.tail_years, taking)


def take_reserves(context: Context, study_id: int, review: StudyView, taking: Taking, edit: Edit) -> StudyView:
    """Copies the figures, so that a later change to the review does not move this study."""
    study = revisions.open_for_edit(context, study_id, edit)
    taken, setup = preview_reserves(context, study, review, taking), inputs_of(context, study)
    source = f"“{review.name[:120]}”, revision {review.revision.number}"
    added: dict[str, list[GivenRow]] = {
        "reserves": [row.model_dump() for row in taken.reserves or ()],
        "payout": [{"development_year": year, "share_paid": share} for year, share in enumerate(taken.payout or (), 1)],
    }
    data, changed, findings = setup.inputs.data, {}, []
    for spec in (RESERVES, PAYOUT):
        if added[spec.name]:
            lines = setup.inputs.lines.column(data.tables[spec.name], "line").tolist()
            changes = TableChanges(
                removed=[row for row, line in enumerate(lines) if setup.model.lines[line] == taken.line],
                added=[{"line": taken.line, **row, "basis": f"From {source}"} for row in added[spec.name]],
            )
            changed[spec.name], standing = tables.edited_table(data, spec, changes, Edit(reason=f"from {source}"))
            findings += standing
    if taken.reserve_cv is not None:
        changes = TableChanges(changed={setup.model.lines.index(taken.line): {"reserve_cv": taken.reserve_cv}})
        changed[LINES.name], standing = tables.edited_table(data, LINES, changes, Edit(reason=f"from {source}"))
        findings += standing
    table = next(iter(changed))
    findings += [
        each.model_copy(update={"table": table, "message": f"{taken.line}, from {source}: {each.message}"})
        for each in taken.findings
        if each.severity == "warning"
    ]
    what = " and ".join(
        {"reserves": "opening reserves", "payout": "payout pattern"}[name] for name in added if added[name]
    )
    return tables.set_tables(context, study, changed, f"Took the {what} of {taken.line} from {source}", edit, findings)
