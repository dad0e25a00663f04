"""Scenarios of a dynamic financial analysis: its copies, and the study it was copied from with that one's copies."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from pydantic import BaseModel, Field, JsonValue
from sqlalchemy import select

from app.db.models import Study
from app.exhibits.build import Part
from app.exhibits.model import Chart, Exhibit
from app.findings import InputError
from app.services.context import Context
from app.services.dfa import figures
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView, get_study
from app.services.studies.exports import Download, run_of
from app.services.studies.results import dataset_of
from app.services.studies.tables import GivenRow, copy_with_table
from app.studies.assumptions import flatten
from app.studies.dfa import programmes, scenarios
from app.studies.dfa.exploring import selector_of
from app.studies.dfa.inputs.reading import BLANK, numbers
from app.studies.dfa.inputs.setup import UNSIMULATED, Setup
from app.studies.dfa.inputs.treaties import rows_in
from app.studies.exporting import format_named

MOST_COMPARED = 8
_NOT_COMPARED = ("commentary", "reinsurance.opening.")  # a copy is given the second; a caution covers any real gap


class Difference(BaseModel):
    path: str = Field(description="An assumption's dotted path, or a table's name.")
    label: str
    values: list[JsonValue] = Field(description="One for each scenario.")


class ScenarioComparison(BaseModel):
    study_ids: list[int] = Field(description="The first is the base.")
    names: list[str]
    output: str
    year: int
    same_random_numbers: bool
    answer: str
    warnings: list[str] = Field(description="What to check in a scenario's inputs before trusting the comparison.")
    differences: list[Difference]
    exhibits: list[Exhibit] = Field(
        description="A column for each scenario, keyed by its study's id. Where their reinsurance differs, "
        "`programmes` follows, with a row for each."
    )
    charts: list[Chart]


def family(context: Context, study: StudyView) -> list[StudyView]:
    """Oldest first, each at its latest revision but for the study in view. Archived ones are left out."""
    figures.require_dfa(study)
    query = select(Study.id, Study.copied_from_id, Study.archived).order_by(Study.id)
    with context.reading() as db:
        rows = db.execute(query.where(Study.workspace_id == context.workspace_id, Study.kind == study.kind)).all()
    roots: dict[int, int] = {}
    for id, parent, _ in rows:
        roots[id] = roots.get(parent or 0, id)
    related = [id for id, _, archived in rows if roots[id] == roots[study.id] and (not archived or id == study.id)]
    return [study if id == study.id else get_study(context, id) for id in related]


def ready(related: Sequence[StudyView]) -> list[StudyView]:
    """Those that have run: the first, and as many of the newest as can be compared with it."""
    done = [each for each in related if each.job and each.job.state == "done"]
    return [*done[:1], *done[1:][1 - MOST_COMPARED :]]


def add_scenario(
    context: Context,
    study: StudyView,
    name: str,
    changes: Mapping[str, Any],
    treaties: Sequence[GivenRow] | None = None,
) -> StudyView:
    """`treaties` take the place of the study's table of them."""
    figures.require_dfa(study)
    if treaties is None:
        return revisions.copy(context, study, name, changes)
    return copy_with_table(context, study, name, changes, "treaties", treaties)


def with_treaty(context: Context, study: StudyView, line: str, terms: GivenRow) -> list[GivenRow]:
    """The study's treaties with new terms for a line, or with none named for all, from their first year on.

    Terms that are not given stay as they would have been in that year.
    """
    inputs = figures.inputs_of(context, study).inputs
    table, first = inputs.table("treaties"), int(terms.get("first_year") or inputs.years[0])
    rows: list[GivenRow] = list(table.rows())
    standing, starts = rows_in(inputs, first, False), numbers(table, "first_year", inputs.years[0])
    for at in [inputs.lines.named(line, "treaty_line")] if line else range(len(inputs.lines)):
        before = {} if standing[at] == BLANK else rows[standing[at]]
        if before and starts[standing[at]] == first:
            before |= terms
        else:
            rows.append({**before, "line": inputs.lines.names[at], "basis": None, "first_year": first, **terms})
    return rows


def compare(
    context: Context,
    studies: Sequence[StudyView],
    output: str = "surplus",
    line: str | None = None,
    age: str | None = None,
    year: int | None = None,
) -> ScenarioComparison:
    studies = list({each.id: each for each in studies}.values())
    if len(studies) > MOST_COMPARED:
        raise InputError.of(
            "too-many-scenarios", f"{MOST_COMPARED} scenarios at most can be compared.", "Choose fewer."
        )
    setups = [figures.finished(context, each) for each in studies]
    year, output = _comparable(setups, year), selector_of(setups[0], output, line, age).output
    own = [each.name for each in studies]
    names = [f"{each.name} (study {each.id})" if own.count(each.name) > 1 else each.name for each in studies]
    compared = [
        scenarios.Scenario.of(str(each.id), name, setup, output, line, age)
        for each, name, setup in zip(studies, names, setups, strict=True)
    ]
    answer, exhibits, charts = scenarios.compare(compared, output, year)
    weighed = programmes.cost_against_risk(compared, year) if programmes.reinsurance_differs(setups) else Part()
    return ScenarioComparison(
        study_ids=[each.id for each in studies],
        names=names,
        output=output,
        year=year,
        same_random_numbers=all(scenarios.is_paired(setups[0], setup) for setup in setups),
        answer=answer,
        warnings=[*programmes.cautions(compared), *_warnings(names, setups)],
        differences=[*_assumptions_that_differ(studies), *_tables_that_differ(context, studies)],
        exhibits=[*exhibits, *weighed.exhibits],
        charts=[*charts, *weighed.charts],
    )


def _warnings(names: Sequence[str], setups: Sequence[Setup]) -> list[str]:
    """Each warning on the inputs once, with the scenarios that have it."""
    having: dict[str, list[str]] = {}
    for name, setup in zip(names, setups, strict=True):
        for finding in setup.findings:
            if finding.severity == "warning":
                having.setdefault(f"{finding.message} {finding.remedy or ''}".strip(), []).append(f"“{name}”")
    return [f"{', '.join(dict.fromkeys(named))}: {warning}" for warning, named in having.items()]


def export(context: Context, study: StudyView, comparison: ScenarioComparison, format: str) -> Download:
    """The study's own export, with the comparison as its first section. No sign-off covers a comparison."""
    chosen, run = format_named(format), run_of(context, study)
    differences = ", ".join(dict.fromkeys(each.label for each in comparison.differences)) or "nothing"
    notes = [comparison.answer, f"What differs: {differences}.", *comparison.warnings]
    if not comparison.same_random_numbers:
        notes.append("The scenarios do not share random numbers, so part of each difference is chance.")
    exhibits = [
        each.model_copy(update={"section": "Scenarios compared"})
        for each in sorted(comparison.exhibits, key=lambda each: each.key != "programmes")
    ]
    exhibits[0] = exhibits[0].model_copy(update={"notes": [*exhibits[0].notes, *notes]})
    whole = {"exhibits": [*exhibits, *run.result.exhibits], "charts": [*run.result.charts, *comparison.charts]}
    stamp = replace(run.stamp, sign_off=None, signed_checksum=None)
    content = chosen.render(replace(run, result=run.result.model_copy(update=whole), stamp=stamp))
    return Download(f"{study.name} r{study.revision.number} with scenarios.{chosen.suffix}", chosen.media_type, content)


def _comparable(setups: Sequence[Setup], year: int | None) -> int:
    if len({setup.given.run.units for setup in setups}) > 1:
        raise InputError.of("other-units", "These scenarios are in different units.", "Compare ones in the same units.")
    years = scenarios.shared_years(setups)
    if not years or (year is not None and year not in years):
        message = f"Not all of these scenarios reach {year}." if years else "These scenarios have no year in common."
        raise InputError.of("unknown-year", message, "Choose another year, or other scenarios.", field="year")
    return year or years[-1]


def _assumptions_that_differ(studies: Sequence[StudyView]) -> list[Difference]:
    given = [flatten(revisions.complete(each.study_kind, each.assumptions)) for each in studies]
    names = {
        path: name
        for each in studies
        for path, name in revisions.assumption_names(studies[0], each.assumptions).items()
    }
    return [
        Difference(path=path, label=names.get(path, path), values=values)
        for path in dict.fromkeys(path for each in given for path in each)
        if not path.startswith(_NOT_COMPARED) and len(set(values := [each.get(path) for each in given])) > 1
    ]


def _tables_that_differ(context: Context, studies: Sequence[StudyView]) -> list[Difference]:
    datasets, found = [dataset_of(context, each) for each in studies], []
    for spec in studies[0].study_kind.tables:
        cells = [data.tables[spec.name].columns if spec.name in data.tables else None for data in datasets]
        if spec.name not in UNSIMULATED and any(each != cells[0] for each in cells):
            versions = [each for at, each in enumerate(cells) if each is not None and each not in cells[:at]]
            values: list[JsonValue] = [
                None if each is None else f"Version {versions.index(each) + 1}" for each in cells
            ]
            found.append(Difference(path=spec.name, label=f"Table › {spec.title}", values=values))
    return found
