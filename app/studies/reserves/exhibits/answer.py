"""The five figures of an answer in one exhibit, with its picture."""

from math import isfinite

from app.data.statements import PRIOR
from app.exhibits.build import Cell, ExhibitBuilder, Part
from app.exhibits.formats import show
from app.exhibits.model import Column, Selection
from app.studies.reserves.answer.line import LineAnswer, answer_of
from app.studies.reserves.answer.picture import picture
from app.studies.reserves.exhibits.comparison import SECTION, comparison_key
from app.studies.reserves.position import Position, Review
from app.studies.reserves.selections.fields import ReasonableRange
from app.wording import capital

_PERCENTILES = (5, 25, 75, 95)
_SHARES = {"low": ("below", "-"), "high": ("above", "+")}


def answers(review: Review) -> Part:
    return Part().add(*map(_answer, review.headline_positions))


def spread_in_words(answer: LineAnswer) -> str:
    """Where the range of outcomes comes from, or why there is none."""
    if answer.outcomes is None:
        return f"There is no {answer.basis} range of outcomes: {answer.own_spread}, and Mack's model gives no error."
    if answer.run_outs:
        return (
            f"The range of outcomes comes from this book's own history: how far its reserves at {answer.run_outs} "
            "earlier month ends were from their run-out. A month whose PMPM is out of line widens it."
        )
    if answer.own_spread:
        return (
            "The range of outcomes takes the book's own spread, from Mack's standard error, since "
            f"{answer.own_spread}. Such ranges have proved too narrow, so read it as a floor."
        )
    return (
        "The range of outcomes is the benchmark's spread, centred on Indicated. It was back-tested on annual, net US "
        "liability triangles, and on nothing else."
    )


def _answer(position: Position) -> Part:
    answer, basis = answer_of(position), position.basis
    if answer.indicated is None:
        return Part(summary=answer.summary())
    title = f"{capital(basis)} reserve and its ranges"
    table = ExhibitBuilder(f"{basis}_answer", title, SECTION, "", units=position.book.units)
    table.columns = [
        Column(key="reserve", title="Reserve", source="fitted"),
        Column(key="chance", title="Chance it is enough", format="percent:0", source="fitted"),
    ]

    def add(key: str, label: str, amount: float | None, formula: str = "", is_selected: bool = False) -> None:
        if amount is not None and isfinite(amount):
            cells: dict[str, Cell] = {"reserve": (amount, formula)}
            cells |= {"chance": answer.outcomes.chance(amount)} if answer.outcomes else {}
            table.add(key, label, cells, marks={"reserve": "selected"} if is_selected else {})

    add("carried", "Carried", answer.carried, f"[{comparison_key(position)}!carried_reserve@total]")
    add("indicated", "Indicated", answer.indicated, f"[{comparison_key(position)}!indicated_reserve@total]")
    add("benchmark", "Benchmark", answer.benchmark, _benchmark_formula(position))
    for end, amount in zip(_SHARES, answer.reasonable or (), strict=False):
        formula = _selected_end(position, end)
        add(end, f"Reasonable range, {end}", amount, formula or _starting_end(answer.indicated, end), bool(formula))
    for level in _PERCENTILES if answer.percentiles else ():
        add(f"p{level}", f"Range of outcomes, {level}th percentile", (answer.percentiles or ())[level - 1])
    exhibit = table.drop_empty_columns().done(spread_in_words(answer))
    chart = picture(answer, exhibit)
    return Part([exhibit], [chart] if chart else [], answer.summary(), selections=_selections(position, answer))


def _benchmark_formula(position: Position) -> str:
    totals = comparison_key(position)
    prior = f"+[{totals}!indicated_reserve@{PRIOR}]" if position.prior_reserve else ""
    return f"[{position.basis}_methods!calibrated@total]-[{totals}!paid@total]{prior}"


def _starting_end(indicated: float, end: str) -> str:
    return f"[reserve@indicated]/(1{'+' if (end == 'low') == (indicated >= 0) else '-'}[$adequate_within])"


def _selected_end(position: Position, end: str) -> str:
    chosen, path, (share, sign) = position.choices.reasonable_range, f"{position.basis}.reasonable_range", _SHARES[end]
    if getattr(chosen, end) is not None:
        return f"{'MIN' if end == 'low' else 'MAX'}([${path}.{end}],[reserve@indicated])"
    return (
        "" if getattr(chosen, share) is None else f"[reserve@indicated]{sign}[${path}.{share}]*ABS([reserve@indicated])"
    )


def _selections(position: Position, answer: LineAnswer) -> list[Selection]:
    chosen = position.choices.reasonable_range
    if chosen == ReasonableRange(reason=chosen.reason) or answer.reasonable is None:
        return []
    ends = " to ".join(show(each if isfinite(each) else None) for each in answer.reasonable)
    label = f"{capital(position.basis)} reasonable range"
    return [Selection(label=label, selected=ends, format="text", reason=chosen.reason or None)]
