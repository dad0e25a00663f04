"""A reserve review's premium and ultimates, as the experience of a rate indication."""

from collections.abc import Mapping
from itertools import takewhile
from math import isnan

import numpy as np
from pydantic import BaseModel, Field

from app.data.statements import origin_period
from app.engines.reserving.triangles import latest
from app.exhibits.model import Result
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.recipes import Basis

_BASES: tuple[Basis, ...] = ("gross", "net")  # rates are made for the direct business


class ReviewYear(BaseModel):
    year: int
    age: int = Field(description="In months, at the review's valuation.")
    earned_premium: float | None
    earned_exposure: float | None
    loss_alae: float = Field(description="The selected ultimate.")
    claims: float | None = Field(description="Reported to date.")


def review_years(book: Book, result: Result) -> dict[Basis, list[ReviewYear]]:
    """For each basis that has any, the latest unbroken run of whole years with an ultimate and premium or exposure."""
    selections = {exhibit.key: exhibit for exhibit in result.exhibits}
    found = {}
    for basis in _BASES if book.is_dated else ():
        if exhibit := selections.get(f"{basis}_selection"):
            ultimates = {row.key: row.values.get("selected") for row in exhibit.rows}
            if years := _latest_run(_whole_years(book, basis, ultimates)):
                found[basis] = years
    return dict(sorted(found.items(), key=lambda each: each[1][-1].earned_premium is None))


def _whole_years(book: Book, basis: Basis, ultimates: Mapping[str, object]) -> list[ReviewYear]:
    """Quarters and months are added into years."""
    counts = book.triangle("claims_reported")
    columns = {
        "earned_premium": book.per_origin(f"{basis}_premium"),
        "earned_exposure": book.per_origin("exposure"),
        "loss_alae": np.array([ultimates.get(origin) for origin in book.origins], dtype=float),
        "claims": None if counts is None else latest(counts),
    }
    members: dict[int, list[int]] = {}
    for at, origin in enumerate(book.origins):
        start = origin_period(origin, book.year_end_month)[0]
        members.setdefault((start + 12 - book.year_end_month) // 12, []).append(at)
    years = []
    for year, own in members.items():
        sums = {name: float(cells[own].sum()) if cells is not None else np.nan for name, cells in columns.items()}
        known = {name: total if total > 0 else None for name, total in sums.items()}
        age, ultimate = book.current_ages[own[0]], sums["loss_alae"]
        whole = len(own) * book.origin_months == 12 and age >= 12
        if whole and not isnan(ultimate) and (known["earned_premium"] or known["earned_exposure"]):
            known |= {"loss_alae": ultimate, "claims": sums["claims"] if sums["claims"] >= 0 else None}
            years.append(ReviewYear.model_validate({"year": year, "age": age, **known}))
    return years


def _latest_run(years: list[ReviewYear]) -> list[ReviewYear]:
    years = [each for each in years if each.earned_premium] or years
    run = takewhile(lambda each: each[1].year == years[-1].year - each[0], enumerate(reversed(years)))
    return [year for _, year in run][::-1]
