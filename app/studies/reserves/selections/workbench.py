"""What the selection screens show: one triangle's choices of factor, and one basis's choices of method."""

from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import BaseModel, BeforeValidator, Field

from app.data.periods import period_title, quarter_title
from app.engines.reserving import diagnostics, patterns
from app.engines.reserving.triangles import divide
from app.exhibits.model import plain
from app.findings import InputError
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.exhibits.factors import left_out, step_titles
from app.studies.reserves.exhibits.selection import methods_run
from app.studies.reserves.methods.expected import exposure_of, loss_ratios, starting_ratio
from app.studies.reserves.position import Position, Review
from app.studies.reserves.projection import Projection, Rule, Tail, starting_tail
from app.studies.reserves.registry import methods
from app.studies.reserves.selections.fields import TAIL_TITLES, Averaging, BasisChoices, Development
from app.studies.reserves.selections.patterns import ratio_ends, select_tail
from app.studies.reserves.selections.prior import LastTime
from app.studies.reserves.selections.rules import weightings
from app.wording import capital

TriangleName = Literal[
    "net_paid",
    "net_incurred",
    "gross_paid",
    "gross_incurred",
    "ceded_paid",
    "ceded_incurred",
    "claims_reported",
    "paid_per_claim",
]
Figure = Annotated[float | None, BeforeValidator(plain)]
_MENU = (
    Rule(),
    Rule("volume", 5),
    Rule("volume", 3),
    Rule("simple"),
    Rule("simple", 5),
    Rule("simple", 3),
    Rule("simple", 5, True),
    Rule("geometric"),
    Rule("median"),
)
# Whole years of ratios, by the months in an origin period, so that every season counts alike.
_WINDOWS = {1: (12, 24, 36), 3: (4, 8, 12), 6: (2, 4, 6)}
WHOLE = slice(None), slice(None)


class RatioCell(BaseModel):
    age: int = Field(description="In months, at the start of the ratio.")
    ratio: Figure
    residual: Figure = Field(description="Its distance from the volume-weighted factor, in standard deviations.")
    excluded_by: Literal["ratio", "diagonal"] | None
    left_out: str | None = Field(description="Why it is not in the selected average.")


class Diagonal(BaseModel):
    year: int
    month: int | None = Field(description="Given where a year has several diagonals.")
    title: str = Field(description="Such as 2023, or 2023 Q2.")
    excluded: bool


class AverageLine(BaseModel):
    title: str
    rule: Averaging
    factors: list[Figure]
    selected: list[bool]
    usual: bool = Field(default=True, description="Whether its window suits the length of the origin periods.")


class TailOption(BaseModel):
    method: str
    title: str
    factor: Figure


class PriorFactors(BaseModel):
    """The prior review's, at this one's ages; null where it had no such age."""

    title: str = Field(description="Its date, such as 2023, or 2023 Q2.")
    selected: list[Figure]
    to_ultimate: list[Figure]


class PriorUltimates(BaseModel):
    title: str = Field(description="The prior review's date.")
    selected: list[Figure] = Field(description="Null for a new origin.")


class FactorSheet(BaseModel):
    """Lists run over the ages at which ratios start; `selected` and `to_ultimate` end with the tail."""

    triangle: TriangleName
    title: str
    triangles: dict[str, str] = Field(description="The title of each triangle that can be selected on, by name.")
    ages: list[int]
    steps: list[str]
    ratios: dict[str, list[RatioCell | None]] = Field(description="By origin; null where there is no pair.")
    diagonals: list[Diagonal]
    averages: list[AverageLine]
    selected: list[Figure]
    to_ultimate: list[Figure]
    tails: list[TailOption] = Field(description="What each method would give, with the tail's present settings.")
    choices: Development
    prior: PriorFactors | None = None


class MethodLine(BaseModel):
    key: str
    title: str
    family: str
    variant: str
    needs: str
    on_request: bool = Field(description="Whether it runs only with a weight or in `also_run`.")
    ultimates: list[Figure] | None = Field(description="By origin; null if it was not run or the data lacks its needs.")
    total: Figure
    reserve: Figure = Field(description="What it alone would leave unpaid.")
    loss_ratios: list[Figure] = Field(default=[], description="Its ultimates over premium or exposure.")
    shares: list[Figure] = Field(default=[], description="Its share of each origin's selected ultimate.")


class MethodSheet(BaseModel):
    """Lists run over the origins."""

    basis: Basis
    bases: list[Basis]
    origins: list[str]
    methods: list[MethodLine]
    selected: list[Figure]
    selected_total: Figure
    carried_total: Figure
    exposure: Literal["premium", "exposure"] | None = Field(description="What an expected loss ratio multiplies.")
    starting_loss_ratio: Figure
    loss_ratios: list[Figure]
    choices: BasisChoices
    selected_loss_ratios: list[Figure] = []
    rules: list[int | None] = Field(default=[], description="The key in `choices.latest` whose weights each takes.")
    prior: PriorUltimates | None = None


def projections_of(review: Review) -> dict[str, tuple[str, Projection]]:
    """Each triangle that takes selections, by name, with its title."""
    found = {
        f"{basis}_{measure}": (f"{capital(basis)} {measure}", projection)
        for basis, position in review.positions.items()
        for measure, projection in position.projections.items()
    }
    if review.claims:
        found["claims_reported"] = "Claims reported", review.claims
    if review.counts_and_averages:
        found["paid_per_claim"] = "Paid per reported claim", review.counts_and_averages.average_paid
    return found


def _menu(origin_months: int) -> list[Rule]:
    """The averages that suit origin periods of this length."""
    if origin_months not in _WINDOWS:
        return list(_MENU)
    windows = None, *_WINDOWS[origin_months]
    plain_ones = [*(Rule("volume", each) for each in windows), *(Rule("simple", each) for each in windows)]
    return [*plain_ones, Rule("simple", windows[2], True), Rule("geometric"), Rule("median")]


def factor_sheet(
    review: Review, name: str, last: LastTime | None = None, within: tuple[slice, slice] = WHOLE
) -> FactorSheet:
    """`within` gives the rows and columns of ratios to fill in; the others are left null."""
    every, menu = projections_of(review), _menu(review.book.origin_months)
    title, projection = every[name]
    triangle, pattern, choices = projection.triangle, projection.pattern, projection.choices
    typed = [age in choices.ages and choices.ages[age].factor is not None for age in triangle.ages[:-1]]
    averages = [
        AverageLine(
            title=rule.title,
            rule=Averaging(**rule._asdict()),
            factors=rule.apply(triangle, pattern.kept)[1].tolist(),
            selected=[own == rule and not is_typed for own, is_typed in zip(pattern.rules, typed, strict=True)],
            usual=rule in menu,
        )
        for rule in dict.fromkeys((*_MENU, Rule.of(choices), *pattern.rules, *menu))
    ]
    return FactorSheet.model_validate(
        {
            "triangle": name,
            "title": title,
            "triangles": {key: each for key, (each, _) in every.items()},
            "ages": triangle.ages[:-1],
            "steps": step_titles(projection),
            "ratios": _ratios(review, projection, within),
            "diagonals": _diagonals(review, projection),
            "averages": averages,
            "selected": [*pattern.factors.tolist(), projection.tail.factor],
            "to_ultimate": projection.to_ultimate.tolist(),
            "tails": _tails(review, name, projection),
            "choices": choices,
            "prior": last and _prior_factors(last, name, projection),
        }
    )


def _prior_factors(last: LastTime, name: str, projection: Projection) -> PriorFactors | None:
    if name not in (every := projections_of(last.review)):
        return None
    old, ages = every[name][1], projection.triangle.ages
    factors = dict(zip(pairwise(old.triangle.ages), old.pattern.factors.tolist(), strict=True))
    to_ultimate = dict(zip(old.triangle.ages, old.to_ultimate.tolist(), strict=True))
    return PriorFactors(
        title=period_title(last.recorded.valuation),
        selected=[*map(factors.get, pairwise(ages)), to_ultimate.get(ages[-1])],
        to_ultimate=list(map(to_ultimate.get, ages)),
    )


def _ratios(review: Review, projection: Projection, within: tuple[slice, slice]) -> dict[str, list[RatioCell | None]]:
    book, triangle, kept = review.book, projection.triangle, projection.pattern.kept
    ratios, reasons = patterns.link_ratios(triangle.values).tolist(), left_out(book, projection)
    residuals = diagnostics.residuals(triangle.values, kept, projection.variances).tolist()
    singly = {(each.origin, each.age) for each in projection.choices.excluded_ratios}
    paired, wanted = np.flatnonzero(triangle.pairs.any(axis=1)), np.zeros_like(triangle.pairs)
    wanted[paired[within[0]], within[1]] = True
    rows: dict[str, list[RatioCell | None]] = {book.origins[at]: [None] * wanted.shape[1] for at in paired}
    for origin, at in np.argwhere(triangle.pairs & wanted).tolist():
        label, age = book.origins[origin], triangle.ages[at]
        rows[label][at] = RatioCell(
            age=age,
            ratio=ratios[origin][at],
            residual=residuals[origin][at],
            excluded_by=None if kept[origin, at] else "ratio" if (label, age) in singly else "diagonal",
            left_out=reasons.get((origin, at)),
        )
    return rows


def _diagonals(review: Review, projection: Projection) -> list[Diagonal]:
    ends = [
        divmod(end, 12)
        for end in np.unique(ratio_ends(review.book, projection.triangle)[projection.triangle.pairs]).tolist()
    ]
    yearly, excluded = len(dict(ends)) == len(ends), projection.choices.excluded_diagonals
    return [
        Diagonal(
            year=year,
            month=None if yearly else month + 1,
            title=str(year) if yearly else quarter_title(year * 100 + month + 1),
            excluded=any(each.year == year and each.month in (None, month + 1) for each in excluded),
        )
        for year, month in ends
    ]


def _tails(review: Review, name: str, projection: Projection) -> list[TailOption]:
    position = next((each for each in review.positions.values() if projection in each.projections.values()), None)
    starting, title = (
        starting_tail(projection.triangle, position.carried) if position else Tail(),
        TAIL_TITLES["carried"],
    )
    if name == "paid_per_claim" and review.counts_and_averages:
        starting, title = review.counts_and_averages.position.projections["paid"].tail, "That of paid losses"
    elif starting.origin is None:
        title = "None"
    options = [TailOption(method="carried", title=title, factor=starting.factor)]
    for method in ("exponential", "inverse_power", "weibull", "bondy", "industry"):
        choice = projection.choices.tail.model_copy(update={"method": method})
        try:
            factor = select_tail(review.book, projection.triangle, projection.pattern, choice, projection.path).factor
        except InputError:
            factor = np.nan
        if not (method == "industry" and name == "claims_reported"):
            options.append(TailOption(method=method, title=TAIL_TITLES[method], factor=factor))
    return options


def takes_weights(position: Position) -> bool:
    """Whether some method could be run: there is a triangle, or premium for an expected loss ratio."""
    return bool(position.projections or exposure_of(position))


def method_sheet(review: Review, position: Position, last: LastTime | None = None) -> MethodSheet:
    run, lines = {method.key for method in methods_run(position, True)}, []
    exposure, selected = exposure_of(position), position.weighted if position.selected is None else position.selected
    whole = sum(position.weights.values())
    for key, method in methods().items():
        ultimates = position.ultimate(key) if key in run else None
        described = {
            name: getattr(method, name) for name in ("key", "title", "family", "variant", "needs", "on_request")
        }
        by_origin, total = (None, None) if ultimates is None else (ultimates.tolist(), ultimates.sum())
        reserve = None if ultimates is None else position.reserve_for(ultimates)
        ratios = divide(ultimates, exposure.amounts).tolist() if exposure and ultimates is not None else []
        shares = np.where(position.rests_on(key), divide(position.weights.get(key, 0.0), whole), 0.0).tolist()
        lines.append(
            MethodLine(
                **described, ultimates=by_origin, total=total, reserve=reserve, loss_ratios=ratios, shares=shares
            )
        )
    return MethodSheet(
        basis=position.basis,
        bases=[basis for basis, each in review.positions.items() if takes_weights(each)],
        origins=list(review.book.origins),
        methods=lines,
        selected=selected.tolist(),
        selected_total=selected.sum(),
        carried_total=position.carried.latest.sum() if position.carried else None,
        exposure=None if exposure is None else "exposure" if exposure.name == "exposure" else "premium",
        starting_loss_ratio=starting_ratio(position, exposure) if exposure else None,
        loss_ratios=loss_ratios(position, exposure).tolist() if exposure else [],
        choices=position.choices,
        selected_loss_ratios=divide(selected, exposure.amounts).tolist() if exposure else [],
        rules=[each.latest for each in weightings(position.choices, review.book.origins)],
        prior=_prior_ultimates(last, position) if last else None,
    )


def _prior_ultimates(last: LastTime, position: Position) -> PriorUltimates | None:
    """As they were recorded, or else worked out again."""
    then = last.review.positions.get(position.basis)
    if then is None or then.selected is None:
        return None
    known = dict(zip(then.book.origins, then.selected.tolist(), strict=True))
    known |= last.recorded.ultimates.get(position.basis, {})
    title = period_title(last.recorded.valuation)
    return PriorUltimates(title=title, selected=list(map(known.get, position.book.origins)))
