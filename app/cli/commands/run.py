from dataclasses import replace
from typing import Annotated

import typer

from app.cli.io import Out, Paths, read_paths, report, with_read_options, write_output
from app.ingest.options import ReadOptions


def register(cli: typer.Typer) -> None:
    cli.command()(run)


@with_read_options
def run(
    kind: Annotated[str, typer.Argument(help="company, reserves, rate-level, pricing, stop-loss, durational or dfa.")],
    paths: Paths,
    options: ReadOptions,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Set an assumption by its dotted path.")
    ] = None,
    format: Annotated[str, typer.Option(help="table, json, csv, xlsx, pdf or full-pdf.")] = "table",
    out: Out = None,
    paper: Annotated[str, typer.Option(help="Of a report or workbook: letter or a4.")] = "letter",
    appendices: Annotated[
        list[str] | None, typer.Option("--appendix", metavar="SECTION", help="Add a section to the PDF report.")
    ] = None,
    sheets: Annotated[str, typer.Option(help="What each sheet of a workbook holds: exhibit or section.")] = "exhibit",
) -> None:
    """Run one study from files, with no database."""
    from tqdm import tqdm

    from app.exhibits.choices import ReportChoices
    from app.studies.assumptions import parse_setting, validate, validated
    from app.studies.exporting import Run, format_named, named_appendices
    from app.studies.kind import Simulation
    from app.studies.reading import examine_for, prepared
    from app.studies.registry import kind_named
    from app.studies.running import run_study

    study_kind, export = kind_named(kind), format_named(format)
    choices = validated(ReportChoices, {"paper": paper.lower(), "sheets": sheets})
    data = examine_for(study_kind, read_paths(paths), options).dataset()
    data = prepared(study_kind, data, dict(map(parse_setting, settings or ())))
    assumptions = validate(study_kind, data.assumptions)
    with tqdm(
        desc="Simulating", unit="chunk", delay=1e-6, mininterval=0, disable=not isinstance(study_kind.run, Simulation)
    ) as bar:

        def progress(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        result = run_study(study_kind, data, assumptions, progress)
    report(result.findings)
    done = Run(study_kind, data, assumptions, result)
    if appendices:
        choices = choices.model_copy(update={"appendices": named_appendices(done, appendices)})
    write_output(export.render(replace(done, choices=choices)), out)
