from fastapi import APIRouter, Response
from pydantic import BaseModel, Field, JsonValue

from app.api.bodies import file_of
from app.data.tables import TableSpec
from app.http.dependencies import Caller
from app.http.files import attachment
from app.services.studies.exports import Download
from app.services.uploads import examples
from app.studies.blank_workbook import blank_workbook
from app.studies.exporting import FORMATS
from app.studies.registry import kind_named, kinds

router = APIRouter(tags=["kinds and examples"])
XLSX = FORMATS["xlsx"].media_type


class KindView(BaseModel):
    name: str
    title: str
    description: str
    tables: list[TableSpec] = Field(description="Empty for a kind that runs on statements.")
    assumptions_schema: dict[str, JsonValue]


@router.get("/kinds")
def list_kinds() -> list[KindView]:
    """The study kinds, with the tables they read and the JSON Schema of their assumptions."""
    return [
        KindView(
            name=kind.name,
            title=kind.title,
            description=kind.description,
            tables=list(kind.tables),
            assumptions_schema=kind.assumptions.model_json_schema(),
        )
        for kind in kinds().values()
    ]


@router.get("/kinds/{kind}/template", response_class=Response, responses=file_of(XLSX))
def download_template(kind: str) -> Response:
    """An empty workbook with the sheets and headers that the kind reads."""
    return attachment(Download(f"{kind} template.xlsx", XLSX, blank_workbook(kind_named(kind))))


@router.get("/examples")
def list_examples() -> list[examples.Example]:
    return examples.list_examples()


@router.post("/examples/{name}")
def load_example(context: Caller, name: str) -> examples.LoadedExample:
    """Stores an example. Loading one twice adds nothing."""
    return examples.load_example(context, name)
