"""The examples that ship with the product."""

from pydantic import BaseModel

from app.data.dataset import SourceFile
from app.ingest.options import ReadOptions
from app.resources import chainladder_sample, folder
from app.services.context import Context
from app.services.errors import NotFound
from app.services.filing import upload_statements
from app.services.paging import Window
from app.services.studies import list_studies
from app.services.tables import start_study
from app.studies.registry import kinds

INDUSTRY = "industry"


class Example(BaseModel):
    name: str
    title: str
    kind: str


class LoadedExample(BaseModel):
    study_ids: list[int]


def list_examples() -> list[Example]:
    examples = [Example(name=kind.name, title=kind.example_title, kind=kind.name) for kind in kinds().values()]
    title = "Real US insurers, 1998 to 2007, from the CAS Loss Reserve Database"
    return [examples[0], Example(name=INDUSTRY, title=title, kind="reserves"), *examples[1:]]


def example_files(name: str) -> list[SourceFile]:
    if name not in (example.name for example in list_examples()):
        raise NotFound(f"There is no example {name!r}.")
    paths = [chainladder_sample("clrd2025.csv")] if name == INDUSTRY else sorted((folder("examples") / name).iterdir())
    return [SourceFile(path.name, path.read_bytes()) for path in paths if path.is_file() and path.suffix != ".md"]


def load_example(context: Context, name: str) -> LoadedExample:
    """Loading one twice adds nothing."""
    files = example_files(name)
    kind = kinds()["reserves" if name == INDUSTRY else name]
    if not kind.tables:
        options = ReadOptions(valuation_year=2007 if name == INDUSTRY else None)
        return LoadedExample(study_ids=upload_statements(context, files, options).study_ids)
    similar = list_studies(context, Window(), kind=kind.name, search=kind.example_title).items
    loaded = [study.id for study in similar if study.name == kind.example_title]
    return LoadedExample(study_ids=loaded[:1] or [start_study(context, kind, kind.example_title, files, {}).id])
