"""What a study kind declares. Everything else, from upload to export, is shared."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field

from app.data.dataset import Dataset
from app.data.tables import TableSpec
from app.exhibits.model import Result


class AssumptionGroup(BaseModel):
    """Base of every assumptions model. A field's title, description and bounds make its form, TOML and schema.

    A number whose field has `json_schema_extra=PERCENT` is a fraction that the form shows as a percentage.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


PERCENT: dict[str, Any] = {"unit": "percent"}
# For a field that has a hand-built screen, and so stays off the general form.
OWN_SCREEN: dict[str, Any] = {"own_screen": True}


class Assumptions(AssumptionGroup):
    """Base of a kind's top-level assumptions."""

    commentary: str = Field(
        default="",
        max_length=50_000,
        title="Commentary",
        description="Your own words, printed in the report.",
        json_schema_extra={"long_text": True},
    )


A = TypeVar("A", bound=Assumptions)
Chunk = Mapping[str, NDArray[Any]]


@dataclass(frozen=True)
class Simulation(Generic[A]):
    """A run in seeded chunks, which any process may compute; `combine` gets them in order.

    `count_chunks` checks the inputs first, so that impossible ones are refused before a job is queued.
    """

    count_chunks: Callable[[Dataset, A], int]
    run_chunk: Callable[[Dataset, A, int], Chunk]
    combine: Callable[[Dataset, A, Iterable[Chunk]], Result]


@dataclass(frozen=True)
class Essentials:
    """A group of the assumptions that a study needs beside its tables, which are asked for on one page."""

    heading: str
    paths: str  # dotted, and parted by spaces; one that ends in a dot stands for all under it
    hint: str = ""
    boxes: Mapping[str, str] | None = None  # for a mapping: the keys that each get a box, with their titles


@dataclass(frozen=True)
class StudyKind(Generic[A]):
    """Declared as `KIND` in `app/studies/<package>/kind.py`, where the registry finds it."""

    name: str
    title: str
    description: str
    assumptions: type[A]
    run: Callable[[Dataset, A], Result] | Simulation[A]
    example_title: str  # of the study in examples/<name>/
    tables: tuple[TableSpec, ...] = ()  # a kind without tables reads statements
    order: int = 100  # its place in menus
    narrow: Callable[[Dataset, A], Dataset] | None = None  # the part of the data that a run is about
    essentials: Callable[[Dataset, A], Iterable[Essentials]] | None = None
    # For a kind with tables: derives them and its assumptions from statements. The dataset's own take precedence.
    derive: Callable[[Dataset], Dataset] | None = None
    # Assumptions by dotted path that a copy is given, so that it keeps something of its source whatever is changed.
    kept_by_copies: Callable[[Dataset, A], Mapping[str, Any]] | None = None
    # Assumptions by dotted path that a study begun in the browser starts with, unless its files say otherwise.
    recommended: Mapping[str, Any] = field(default_factory=dict, compare=False)
    written_out: Callable[[Dataset, A], A] | None = None  # the assumptions, with their suggestions filled in
