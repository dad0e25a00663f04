"""Works out a book's positions under the assumptions."""

import numpy as np

from app.findings import InputError
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.recipes import BASES, Basis
from app.studies.reserves.position import Position, Review, triangle_of
from app.studies.reserves.projection import Triangle, starting_tail
from app.studies.reserves.registry import methods
from app.studies.reserves.selections.patterns import project

STARTING = ReserveAssumptions()


def analyse(book: Book, assumptions: ReserveAssumptions = STARTING) -> Review:
    _check_method_names(assumptions)
    positions = {basis: position for basis in BASES if (position := _kept_position(book, basis, assumptions))}
    claims = next((position.claims for position in positions.values()), None)
    per_claim = next((each.counts_and_averages for each in positions.values() if "paid" in each.projections), None)
    return Review(book, positions, claims, per_claim)


def _kept_position(book: Book, basis: Basis, assumptions: ReserveAssumptions) -> Position | None:
    """The same position for as long as its own assumptions stand, so that its exhibits need not be made again."""
    others = {"commentary", "prior", "year_start", *(each for each in BASES if each != basis)}
    own = assumptions.model_copy(update={name: getattr(STARTING, name) for name in others})
    return book.keep((basis, own.model_dump_json()), lambda: position_of(book, basis, own))


def _check_method_names(assumptions: ReserveAssumptions) -> None:
    for basis in BASES:
        choices = assumptions.of_basis(basis)
        named = {"weights": list(choices.weights), "also_run": choices.also_run}
        named |= {f"origins.{origin}.weights": list(own.weights or ()) for origin, own in choices.origins.items()}
        named |= {f"latest.{count}.weights": list(rule.weights) for count, rule in choices.latest.items()}
        for path, keys in named.items():
            if unknown := [key for key in keys if key not in methods()]:
                message, remedy = f"There is no method “{unknown[0]}”.", f"Choose from: {', '.join(methods())}."
                raise InputError.of("invalid-assumption", message, remedy, field=f"{basis}.{path}")


def _can_stand_in(carried: Triangle, paid: Triangle | None, book: Book) -> bool:
    """Whether carried ultimates can be developed. Those of a few quarters' closes leave steps with no ratio."""
    interim = len({age % book.origin_months for age in carried.ages}) > 1
    patchy = interim and not carried.pairs.any(axis=0).all()
    return carried.has_history and not (patchy and paid and paid.has_history)


def position_of(book: Book, basis: Basis, assumptions: ReserveAssumptions = STARTING) -> Position | None:
    """None where the book has no losses on this basis, or cedes nothing."""
    paid, incurred, carried = (triangle_of(book, f"{basis}_{measure}") for measure in ("paid", "incurred", "carried"))
    given = [triangle for triangle in (paid, incurred, carried) if triangle]
    if not given or (basis == "ceded" and not any((abs(triangle.values) > 0).any() for triangle in given)):
        return None
    includes_bulk = False
    if carried and not (incurred and incurred.has_history) and _can_stand_in(carried, paid, book):
        incurred, includes_bulk = carried, True
    choices, sigma = assumptions.of_basis(basis), assumptions.ranges.last_sigma
    projections = {
        measure: project(book, triangle, chosen, f"{basis}.{measure}", starting_tail(triangle, carried), sigma, other)
        for measure, triangle, chosen, other in (
            ("paid", paid, choices.paid, choices.paid_benchmark),
            ("incurred", incurred, choices.incurred, choices.incurred_benchmark),
        )
        if triangle and triangle.has_history
    }
    prior = float(np.nan_to_num(book.prior_reserve(basis)))
    return Position(basis, paid, incurred, carried, projections, prior, includes_bulk, book, assumptions, methods())
