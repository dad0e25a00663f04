"""The arguments that the screen's and the back-tests' pages share with the API."""

from typing import Annotated

from fastapi import Depends, Query
from pydantic import BeforeValidator, Field

from app.http.dependencies import Text
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.forecasting.listing import Choice, Showing, SortKey

_BLANK_IS_NONE = BeforeValidator(lambda given: None if given == "" else given)  # a form sends its empty boxes

AsOf = Annotated[
    Annotated[int, Field(ge=1, le=9999)] | None,
    _BLANK_IS_NONE,
    Query(description="The valuation year. Nothing evaluated later is used."),
]
Cuts = Annotated[int, Query(ge=1, le=20, description="How many valuations to test, going back a year at a time.")]
GivenBasis = Annotated[Basis | None, Query(description="Net, if not given and there are net paid amounts.")]
Line = Annotated[Text, Query(description="As the file spells it. All lines, if not given.")]


async def choice(
    search: Annotated[Text, Query(description="Part of a company's name, or its whole code.")] = "",
    line: Line = "",
    show: Showing = "all",
    min_carried: Annotated[
        Annotated[float, Field(allow_inf_nan=False)] | None,
        _BLANK_IS_NONE,
        Query(description="The least carried reserve, in the row's units."),
    ] = None,
    sort: SortKey = "company_name",
    descending: bool = False,
) -> Choice:
    return Choice(search, line, show, min_carried, sort, descending)


GivenChoice = Annotated[Choice, Depends(choice)]
