"""Each origin's premium at the latest rates, and its losses at the latest origin's costs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np

from app.data.statements import origin_period
from app.engines.pricing.parallelogram import MARKET, on_level
from app.engines.rate_level.on_level import months_from
from app.engines.reserving.interpolation import share_earned
from app.engines.reserving.triangles import Floats, divide
from app.exhibits import charts
from app.exhibits.build import ExhibitBuilder, Figures, Part, figures, ratio
from app.exhibits.formats import long_date
from app.exhibits.model import Column, Exhibit, Selection
from app.findings import Finding
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.cover import share_stated
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.exhibits.development import covered_cell
from app.studies.reserves.exhibits.selection import section_of
from app.studies.reserves.exhibits.tables import basis_by_origin, cells_where
from app.studies.reserves.inputs.columns import unweighted, worked
from app.studies.reserves.inputs.fields import Change
from app.studies.reserves.position import Position
from app.studies.reserves.selections.fields import BasisChoices
from app.wording import capital

_METHOD = (
    "Levels. Premium is brought to the latest rates by the parallelogram method, with policies written evenly. Losses "
    "are trended to the latest origin's average accident date, and a change in law reaches accidents from its date."
)
Portions = dict[date, float]  # an origin's shares, by the date from which each level held; `date.min` is the first


@dataclass(frozen=True, eq=False)
class History:
    """Dated changes, and the shares of each origin that fall between them."""

    changes: Sequence[Change]
    portions: list[Portions]

    @property
    def indices(self) -> dict[date, float]:
        found, index = {date.min: 1.0}, 1.0
        for each in sorted(self.changes, key=lambda change: change.date):
            found[each.date] = index = index * (1 + each.change)
        return found

    @property
    def averages(self) -> Floats:
        indices = self.indices
        return np.array([sum(indices[day] * share for day, share in each.items()) for each in self.portions])

    @property
    def to_latest(self) -> Floats:
        return list(self.indices.values())[-1] / self.averages


@dataclass(frozen=True, eq=False)
class Levels:
    origins: tuple[str, ...]
    premium: Floats  # the factors to the latest level
    losses: Floats
    years: Floats  # of trend
    applied: bool = False
    rates: History | None = None
    laws: History | None = None

    @property
    def to_origin(self) -> Floats:
        """What takes a loss ratio at the latest level to each origin's own."""
        return self.premium / self.losses

    def restating(self, choices: BasisChoices) -> Floats:
        """What takes the expected loss ratio for all origins to each one's."""
        if choices.expected_loss_ratio is None:
            return self.to_origin
        if choices.loss_ratio_origin in self.origins:
            return np.asarray(self.to_origin / self.to_origin[self.origins.index(choices.loss_ratio_origin)])
        return np.ones(len(self.origins))


def levels_of(position: Position, exposure: str) -> Levels:
    """`exposure` names the book's premium or exposure. Every factor is 1 where nothing is given."""
    choices, ones = position.choices, np.ones(len(position.book.origins))
    if choices.rate_changes or choices.loss_changes or choices.loss_trend:
        return _levels(position, exposure)
    return Levels(position.book.origins, ones, ones, ones)


@kept
def _levels(position: Position, exposure: str) -> Levels:
    book, choices, ones = position.book, position.choices, np.ones(len(position.book.origins))
    firsts = (origin_period(origin, book.year_end_month)[0] for origin in book.origins)
    starts = [date(first // 12, first % 12 + 1, 1) for first in firsts] if book.is_dated else []
    rates = laws = None
    if starts and choices.rate_changes and exposure != "exposure":
        # Premium that is stated to date has met only the rates of the months so far.
        stated = zip(book.current_ages, share_stated(position.cover, exposure).tolist(), strict=True)
        spans = [min(age, book.origin_months) if share < 1 else book.origin_months for age, share in stated]
        rates = History(choices.rate_changes, [_at_rates(position, *each) for each in zip(starts, spans, strict=True)])
    if starts and choices.loss_changes:
        each = zip(starts, position.earned.tolist(), strict=True)
        laws = History(choices.loss_changes, [_under_laws(position, start, earned) for start, earned in each])
    middles = book.years + position.earned * (book.origin_months + book.term) / 24
    years = middles[-1] - middles
    losses = (1 + (choices.loss_trend or 0)) ** years * (laws.to_latest if laws else 1)
    applied = bool(rates or laws or choices.loss_trend)
    return Levels(book.origins, rates.to_latest if rates else ones, losses, years, applied, rates, laws)


def _term(position: Position) -> int:
    given = position.choices.rate_term
    return position.book.policy_months or 12 if given is None else given


def _at_rates(position: Position, start: date, span: int) -> Portions:
    changes, term = ((each.date, each.change) for each in position.choices.rate_changes), _term(position)
    levels = on_level(changes, start, span, term or 12, bool(position.book.term) or not term).levels[MARKET]
    return {level.change.effective: level.portion for level in levels if level.portion}


def _under_laws(position: Position, start: date, earned: float) -> Portions:
    book, days = position.book, sorted({each.date for each in position.choices.loss_changes})
    months = (max(months_from(start.year, day) - months_from(start.year, start), 0) for day in days)
    edges = [0.0, *(min(share_earned(each, book.origin_months, book.term) / earned, 1) for each in months), 1.0]
    return {
        day: end - begin for day, (begin, end) in zip([date.min, *days], pairwise(edges), strict=True) if end > begin
    }


def levels_exhibits(position: Position, exposure: str, premium: Floats, ultimate: Floats) -> Part:
    """The histories, and the loss ratios at one level. `ultimate` is the chain ladders' mean."""
    levels, choices, basis = levels_of(position, exposure), position.choices, position.basis
    part = Part(findings=list(_findings(position, levels)))
    if not levels.applied:
        return part
    name, style = ("Exposure", "factor") if exposure == "exposure" else ("Premium", "percent")
    columns = [worked("premium", "As stated", premium, f"[{basis}_expected!premium]", True, group=name)]
    on_rates, on_costs = "", []
    if levels.rates:
        part.exhibits.append(_history(position, "rate_changes", "rate history", levels.rates))
        columns.append(_average(part.exhibits[-1], "rate_level", "Average rate level", levels.rates, name))
        on_rates = f"[{basis}_rate_changes!index@{part.exhibits[-1].rows[-1].key}]/[rate_level]"
    columns += [
        worked("premium_factor", "On-level factor", levels.premium, on_rates or [""] * len(premium), **_as(name)),
        worked("on_level", "On level", premium * levels.premium, "[premium]*[premium_factor]", True, group=name),
    ]
    if choices.loss_trend:
        note = "is from the origin's average accident date to the latest origin's."
        columns.append(figures("years", "Years of trend", levels.years, format="count:2", group="Losses", note=note))
        on_costs.append(f"(1+[${basis}.loss_trend])^[years]")
        label = f"{capital(basis)} loss trend"
        part.selections.append(Selection(label=label, selected=choices.loss_trend, format="percent:2"))
    if levels.laws:
        part.exhibits.append(_history(position, "loss_changes", "changes in law or benefits", levels.laws))
        columns.append(_average(part.exhibits[-1], "law_level", "Average law level", levels.laws, "Losses"))
        on_costs.append(f"[{basis}_loss_changes!index@{part.exhibits[-1].rows[-1].key}]/[law_level]")
    formula = "*".join(on_costs) or [""] * len(premium)
    columns.append(worked("loss_factor", "Factor", levels.losses, formula, **_as("Losses")))
    totals = {}
    if position.projections:
        mean = (
            f"({'+'.join(covered_cell(position, each) for each in position.projections)})/{len(position.projections)}"
        )
        trended, level = ultimate * levels.losses, premium * levels.premium
        title, note = (
            "Loss ratio" if style == "percent" else "Cost per unit",
            "is the chain ladders' mean, times the factor.",
        )
        columns += [
            worked("trended", "Trended ultimate", trended, f"{mean}*[loss_factor]", True, group="Losses", note=note),
            worked("ratio", f"{title} at one level", divide(trended, level), "[trended]/[on_level]", format=style),
        ]
        known = ~np.isnan(trended + level)
        above, below = (cells_where(key, position.book.origins, known.tolist()) for key in ("trended", "on_level"))
        pooled = ratio(float(trended[known].sum()), float(level[known].sum()))
        totals["ratio"] = pooled, "" if pooled is None else f"SUM({above})/SUM({below})"
        part.summary[f"{basis}_on_level_loss_ratio"] = pooled
    columns.append(worked("to_origin", "Back to origin", levels.to_origin, "[premium_factor]/[loss_factor]", **_as()))
    title = "premium and losses at one level"
    exhibit = basis_by_origin(position, "levels", title, section_of(position), columns, totals=totals)
    part.exhibits.insert(0, exhibit)
    if totals:
        part.charts.append(charts.of_columns(exhibit.key, f"{capital(basis)} ratios at one level", exhibit, ["ratio"]))
    on_premium = [key for key in position.methods if key.startswith(("expected", "bf_", "benktander_", "cape_cod_"))]
    part.findings += unweighted(position, on_premium, "the premium at one level", exhibit.key)
    part.methods.append(_METHOD)
    return part


def _as(group: str | None = None) -> dict[str, Any]:
    return {"format": "factor", "group": group}


def _history(position: Position, name: str, title: str, history: History) -> Exhibit:
    """A row's key is its date; of several changes on one date, the last has it."""
    basis, ordered = position.basis, sorted(enumerate(history.changes), key=lambda each: each[1].date)
    columns = (
        Column(key="change", title="Change", format="percent"),
        Column(key="index", title="Index", format="factor:4"),
    )
    table = ExhibitBuilder(f"{basis}_{name}", f"{capital(basis)} {title}", section_of(position), "Effective", *columns)
    table.add(date.min, "Before", {"index": 1.0})
    index, last = 1.0, {each.date: at for at, each in ordered}
    for at, each in ordered:
        index *= 1 + each.change
        cells = {"change": (each.change, f"[${basis}.{name}.{at}.change]"), "index": (index, "[index@^]*(1+[change])")}
        table.add(each.date if last[each.date] == at else f"{each.date}-{at}", long_date(each.date), cells)
    term = _term(position)
    reach = f"Policies run for {term} months." if term else "Each change reaches all premium at once."
    return table.done(reach if name == "rate_changes" else None)


def _average(source: Exhibit, key: str, title: str, history: History, group: str) -> Figures:
    formulas = [
        "+".join(f"{share:.15g}*[{source.key}!index@{day}]" for day, share in each.items()) for each in history.portions
    ]
    note = "is each index, weighted by the share of the origin that falls under it."
    return figures(key, title, history.averages, formulas, format="factor:4", group=group, note=note)


def _findings(position: Position, levels: Levels) -> Iterator[Finding]:
    book, basis, choices = position.book, position.basis, position.choices
    for name, history in (("rate_changes", levels.rates), ("loss_changes", levels.laws)):
        if getattr(choices, name) and history is None:
            why = "the book has exposure, and no premium" if book.is_dated else "the origins have no dates"
            message = f"The {basis} {name.replace('_', ' ')} have no effect: {why}."
            yield finding_on(book, "warning", "selection-unused", message, "Remove them.", field=f"{basis}.{name}")
    if choices.loss_trend and choices.cape_cod_trend:
        message = f"The {basis} Cape Cod takes both the loss trend and its own trend, so trend may count twice."
        remedy = "Set the Cape Cod trend to 0."
        yield finding_on(book, "warning", "trend-twice", message, remedy, field=f"{basis}.cape_cod_trend")
    if levels.applied and choices.expected_loss_ratio is not None and choices.loss_ratio_origin not in book.origins:
        message = f"The typed {basis} expected loss ratio holds for every origin, whatever its rates and costs."
        remedy = "To restate it, name the origin of this book whose level it is at."
        yield finding_on(book, "warning", "ratio-not-restated", message, remedy, field=f"{basis}.loss_ratio_origin")
