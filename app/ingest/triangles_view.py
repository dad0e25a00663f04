"""A dataset's triangles, laid out for showing what was read."""

from collections import defaultdict

from pydantic import BaseModel, Field

from app.data.dataset import Dataset
from app.data.statements import PRIOR, TOTAL, Statement, age_at, origin_period


class TriangleView(BaseModel):
    name: str = Field(description="The measure, such as paid_net or loss_dcc_incurred_net.")
    company: str = Field(description="The company's name; empty if the files give none.")
    company_code: str = ""
    line: str
    units: str | None = None
    origins: list[str]
    ages: list[int] = Field(description="Months from the start of the origin.")
    values: list[list[float | None]] = Field(description="One row per origin and one column per age.")


def triangles_of(dataset: Dataset) -> list[TriangleView]:
    """One triangle for each book and measure. A later statement's figure replaces an earlier one's."""
    return [view for statements in dataset.books().values() for view in _book_triangles(statements)]


def _book_triangles(statements: list[Statement]) -> list[TriangleView]:
    measures: dict[str, dict[tuple[str, int], float]] = defaultdict(dict)
    for statement in statements:
        for value in statement.values:
            if value.evaluation <= statement.valuation and value.origin not in (PRIOR, TOTAL):
                age = age_at(value.origin, value.evaluation, statement.year_end_month)
                measures[value.item][value.origin, age] = value.value
    views = [_view(statements[-1], name, cells) for name, cells in measures.items()]
    # Premium and other figures given once per origin are not triangles.
    developing = [view for view in views if len(measures[view.name]) > len(view.origins)]
    return developing or views


def _view(statement: Statement, name: str, cells: dict[tuple[str, int], float]) -> TriangleView:
    origins = sorted({origin for origin, _ in cells}, key=origin_period)
    ages = sorted({age for _, age in cells})
    return TriangleView(
        name=name,
        company=statement.company_name,
        company_code=statement.company_code,
        line=statement.line,
        units=statement.units,
        origins=origins,
        ages=ages,
        values=[[cells.get((origin, age)) for age in ages] for origin in origins],
    )
