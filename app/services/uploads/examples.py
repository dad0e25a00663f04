"""The examples that ship with the product."""

from functools import cache

from pydantic import BaseModel

from app.data.dataset import SourceFile
from app.ingest.options import ReadOptions
from app.ingest.reader import read
from app.resources import chainladder_sample, folder
from app.services.context import Context, Role
from app.services.errors import NotFound
from app.services.paging import Window
from app.services.studies.catalogue import list_studies
from app.services.studies.tables import start_study
from app.services.uploads.statement_versions import file_dataset
from app.studies.registry import kinds

INDUSTRY = "industry"


class Example(BaseModel):
    name: str
    title: str
    kind: str


class LoadedExample(BaseModel):
    study_ids: list[int]


@cache
def list_examples() -> list[Example]:
    """A kind's further examples are the folders `<kind>-…`, each titled by the heading of its README."""
    examples = []
    for kind in kinds().values():
        examples.append(Example(name=kind.name, title=kind.example_title, kind=kind.name))
        if kind.name == "reserves":
            title = "Real US insurers, 1998 to 2007, from the CAS Loss Reserve Database"
            examples.append(Example(name=INDUSTRY, title=title, kind=kind.name))
        for readme in sorted(folder("examples").glob(f"{kind.name}-*/README.md")):
            if readme.parent.name.endswith("-as-printed"):
                continue  # the same example again, as its source spells it
            title = readme.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
            examples.append(Example(name=readme.parent.name, title=title, kind=kind.name))
    return examples


def _files(name: str) -> list[SourceFile]:
    paths = [chainladder_sample("clrd2025.csv")] if name == INDUSTRY else sorted((folder("examples") / name).iterdir())
    return [SourceFile(path.name, path.read_bytes()) for path in paths if path.is_file() and path.suffix != ".md"]


def load_example(context: Context, name: str) -> LoadedExample:
    """Loading one twice adds nothing."""
    context.require(Role.ANALYST)
    example = next((each for each in list_examples() if each.name == name), None)
    if example is None:
        raise NotFound(f"There is no example {name!r}.")
    kind, files = kinds()[example.kind], _files(name)
    data = read(files, kind.tables, ReadOptions(valuation_year=2007 if name == INDUSTRY else None))
    if not kind.tables:
        receipt = file_dataset(context, files, data)
        return LoadedExample(study_ids=[receipt.company_review_id] if receipt.company_review_id else receipt.study_ids)
    similar = list_studies(context, Window(), kind=kind.name, search=example.title).items
    loaded = [study.id for study in similar if study.name == example.title]
    return LoadedExample(study_ids=loaded[:1] or [start_study(context, kind, example.title, files, data, {}).id])
