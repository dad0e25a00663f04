"""Scenarios of a dynamic financial analysis: its copies, and the study it was copied from with that one's copies."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import BaseModel, Field, JsonValue
from sqlalchemy import select

from app.db.models import Study
from app.exhibits.model import Chart, Exhibit
from app.findings import InputError
from app.services.context import Context
from app.services.dfa import figures
from app.services.studies import revisions
from app.services.studies.catalogue import StudyView, get_study
from app.services.studies.results import dataset_of
from app.studies.assumptions import flatten
from app.studies.dfa import scenarios
from app.studies.dfa.exploring import selector_of
from app.studies.dfa.inputs.setup import Setup

MOST_COMPARED = 8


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
    exhibits: list[Exhibit] = Field(description="A column for each scenario, keyed by its study's id.")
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


def add_scenario(context: Context, study: StudyView, name: str, changes: Mapping[str, Any]) -> StudyView:
    figures.require_dfa(study)
    return revisions.copy(context, study, name, changes)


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
    return ScenarioComparison(
        study_ids=[each.id for each in studies],
        names=names,
        output=output,
        year=year,
        same_random_numbers=all(scenarios.is_paired(setups[0], setup) for setup in setups),
        answer=answer,
        warnings=[
            f"“{name}”: {finding.message} {finding.remedy or ''}".strip()
            for name, setup in zip(names, setups, strict=True)
            for finding in setup.findings
            if finding.severity == "warning"
        ],
        differences=[*_assumptions_that_differ(studies), *_tables_that_differ(context, studies)],
        exhibits=exhibits,
        charts=charts,
    )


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
        if path != "commentary" and len(set(values := [each.get(path) for each in given])) > 1
    ]


def _tables_that_differ(context: Context, studies: Sequence[StudyView]) -> list[Difference]:
    datasets, found = [dataset_of(context, each) for each in studies], []
    for spec in studies[0].study_kind.tables:
        cells = [data.tables[spec.name].columns if spec.name in data.tables else None for data in datasets]
        if spec.name != "actuals" and any(each != cells[0] for each in cells):
            versions = [each for at, each in enumerate(cells) if each is not None and each not in cells[:at]]
            values: list[JsonValue] = [
                None if each is None else f"Version {versions.index(each) + 1}" for each in cells
            ]
            found.append(Difference(path=spec.name, label=f"Table › {spec.title}", values=values))
    return found
