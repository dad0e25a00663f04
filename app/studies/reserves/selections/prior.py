"""The review that this one was rolled forward from, and the steps that lead from its ultimate to this one's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.data.statements import Statement
from app.engines.reserving.interpolation import factor_at
from app.engines.reserving.triangles import Floats, divide
from app.findings import InputError
from app.studies.reserves.analysis import analyse
from app.studies.reserves.assumptions import PriorReview, ReserveAssumptions, Selections
from app.studies.reserves.data.book import AS_GIVEN, Book
from app.studies.reserves.data.book_cache import kept_book
from app.studies.reserves.data.recipes import BASES
from app.studies.reserves.position import Review
from app.studies.reserves.projection import Projection
from app.studies.reserves.selections.dating import Periods
from app.studies.reserves.selections.fields import AgeChoice, BasisChoices, Development, TailChoice
from app.studies.reserves.selections.rules import pinned


@dataclass(frozen=True, eq=False)
class Steps:
    """Each review changes one thing from the one before."""

    prior: Review  # the prior selections, at the prior valuation
    experienced: Review  # on the new data, with the prior factors held fixed
    repatterned: Review  # with the prior selections' averages and tails worked out afresh


def with_selections(assumptions: ReserveAssumptions, selections: Selections) -> ReserveAssumptions:
    return assumptions.model_copy(update={name: getattr(selections, name) for name in Selections.model_fields})


def steps(before: Book, book: Book, prior: PriorReview, periods: Periods = AS_GIVEN) -> Steps:
    assumptions = with_selections(ReserveAssumptions(periods=periods), prior)
    then = analyse(before, assumptions)
    # An origin that passes out of a rule for the latest origins has a changed selection, not new experience.
    assumptions = assumptions.model_copy(update={each: pinned(prior.of_basis(each), before.origins) for each in BASES})
    now = analyse(book, assumptions)
    return Steps(then, analyse(book, assumptions.model_copy(update=_held_fixed(then, now))), now)


@dataclass(frozen=True, eq=False)
class LastTime:
    review: Review  # the prior selections, on today's figures for the prior date
    recorded: PriorReview


def last_time(statements: Sequence[Statement], book: Book, assumptions: ReserveAssumptions) -> LastTime | None:
    """The review that this one was rolled forward from; None if there is none, or the data no longer gives it."""
    prior, periods = assumptions.prior, assumptions.periods
    if prior is None or prior.valuation >= book.valuation:
        return None
    try:
        before = kept_book(statements, None, prior.valuation, periods)
        return LastTime(analyse(before, with_selections(ReserveAssumptions(periods=periods), prior)), prior)
    except InputError:
        return None


def factors_at(projection: Projection, ages: list[int] | tuple[int, ...], book: Book) -> Floats:
    """A pattern's factors to ultimate at other ages."""
    known = projection.triangle.ages
    return np.array([factor_at(age, known, projection.to_ultimate, book.origin_months, book.term) for age in ages])


def _held_fixed(then: Review, now: Review) -> dict[str, BasisChoices | Development]:
    changes: dict[str, BasisChoices | Development] = {}
    for basis in then.positions.keys() & now.positions:
        old, new = then.positions[basis].projections, now.positions[basis].projections
        typed = {measure: _as_typed(old[measure], new[measure], now.book) for measure in old.keys() & new}
        changes[basis] = now.positions[basis].choices.model_copy(update=typed)
    if then.claims and now.claims:
        changes["claims"] = _as_typed(then.claims, now.claims, now.book)
    if then.counts_and_averages and now.counts_and_averages:
        averages = then.counts_and_averages.average_paid, now.counts_and_averages.average_paid
        changes["paid_per_claim"] = _as_typed(*averages, now.book)
    return changes


def _as_typed(old: Projection, new: Projection, book: Book) -> Development:
    """The old pattern, typed in at the new triangle's ages. Where it was undefined, the new one stands."""
    to_ultimate = factors_at(old, new.triangle.ages, book)
    factors = zip(new.triangle.ages, divide(to_ultimate[:-1], to_ultimate[1:]).tolist(), strict=False)
    typed = {age: AgeChoice.model_construct(factor=factor) for age, factor in factors if factor > 0}
    tail = TailChoice.model_construct(method="constant", factor=float(to_ultimate[-1]))
    changes = {"ages": new.choices.ages | typed, "tail": tail if to_ultimate[-1] > 0 else new.choices.tail}
    return new.choices.model_copy(update=changes)


def last_year_end(book: Book) -> int:
    """The year end before the book's valuation, as YYYYMM."""
    year, month = divmod(book.valuation, 100)
    return (year - (month <= book.year_end_month)) * 100 + book.year_end_month


def rolled(assumptions: ReserveAssumptions, review: Review, onto: Book, shift_weights: bool) -> ReserveAssumptions:
    """The assumptions for a later book, with `review` recorded as the prior one.

    Selections on origins that have left the book are dropped. With `shift_weights`, an origin's own weights pass to
    whichever origin is now as many places from the latest. The last year end's review is kept for the year to date.
    """
    ultimates = {
        basis: {
            origin: each for origin, each in zip(review.book.origins, selected.tolist(), strict=True) if each == each
        }
        for basis, position in review.positions.items()
        if (selected := position.selected) is not None
    }
    held = {name: getattr(assumptions, name) for name in Selections.model_fields}
    changes: dict[str, object] = {"prior": PriorReview(valuation=review.book.valuation, ultimates=ultimates, **held)}
    opening = last_year_end(onto)
    earlier = (each for each in (assumptions.prior, assumptions.year_start) if each and each.valuation == opening)
    changes["year_start"] = next(earlier, None) if opening < review.book.valuation else None
    for basis in BASES:
        choices = (
            _shifted(assumptions.of_basis(basis), review.book, onto) if shift_weights else assumptions.of_basis(basis)
        )
        origins = {origin: own for origin, own in choices.origins.items() if origin in onto.origins}
        pruned = {measure: _pruned(getattr(choices, measure), onto) for measure in ("paid", "incurred")}
        shares_only = choices.reasonable_range.model_copy(update={"low": None, "high": None})
        changes[basis] = choices.model_copy(update={"origins": origins, "reasonable_range": shares_only, **pruned})
    changes |= {name: _pruned(getattr(assumptions, name), onto) for name in ("claims", "paid_per_claim")}
    return assumptions.model_copy(update=changes)


def _pruned(choices: Development, book: Book) -> Development:
    remaining = [each for each in choices.excluded_ratios if each.origin in book.origins]
    return choices.model_copy(update={"excluded_ratios": remaining})


def _shifted(choices: BasisChoices, before: Book, book: Book) -> BasisChoices:
    donors = dict(zip(book.origins[::-1], map(choices.of_origin, before.origins[::-1]), strict=False))
    origins = {}
    for origin in book.origins:
        own, donor = choices.of_origin(origin), donors.get(origin)
        weights = donor.weights if donor else None
        typed = own.ultimate is not None or own.expected_loss_ratio is not None
        if weights or typed:
            reason = own.reason if typed or donor is None else donor.reason
            origins[origin] = own.model_copy(update={"weights": weights, "reason": reason})
    return choices.model_copy(update={"origins": origins})
