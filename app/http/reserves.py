"""The arguments that the screen's and the back-tests' pages share with the API."""

from typing import Annotated

from fastapi import Depends, Query
from pydantic import BeforeValidator, Field

from app.http.dependencies import Text
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.forecasting.listing import COMPANY_RANKING, Choice, Level, Showing, SortKey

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
    sort: Annotated[
        SortKey | None, Query(description="If not given, lines go by name and companies by redundancy to surplus.")
    ] = None,
    descending: bool = False,
    by: Annotated[Level, Query(description="A row for each line, or for each company.")] = "line",
    tiny_last: Annotated[
        bool | None,
        Query(description="Ranks tiny or negative reserves last. If not given, it does so for companies only."),
    ] = None,
) -> Choice:
    usual = COMPANY_RANKING if by == "company" else Choice()
    tiny_last = usual.tiny_last if tiny_last is None else tiny_last
    return Choice(search, line, show, min_carried, sort or usual.sort, descending, tiny_last, by)


GivenChoice = Annotated[Choice, Depends(choice)]
