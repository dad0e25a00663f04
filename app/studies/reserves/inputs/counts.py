"""Ultimate claims, from those reported and those closed, for the methods that price each claim."""

from dataclasses import dataclass

import numpy as np

from app.engines.reserving.triangles import Floats
from app.exhibits.build import Figures, Part
from app.exhibits.model import Selection
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.exhibits.development import developed, origin_factors
from app.studies.reserves.exhibits.factors import factor_selection
from app.studies.reserves.exhibits.tables import by_origin, derived_triangle, latest_of, sum_of
from app.studies.reserves.inputs.columns import on_cycle, section, times_earned, worked
from app.studies.reserves.inputs.fields import FrequencySeverity
from app.studies.reserves.position import Position
from app.studies.reserves.projection import Projection, Tail
from app.studies.reserves.selections.patterns import project
from app.wording import capital

SECTION = "frequency and severity"
_STARTING = FrequencySeverity()
_FROM = {"reported": "Reported claims", "closed": "Closed claims", "both": "The mean of reported and closed claims"}


@dataclass(frozen=True, eq=False)
class Counts:
    reported: Projection | None  # each None where it is not used
    closed: Projection | None
    whole: Floats  # the ultimate claims of whole origin periods


def settings(position: Position) -> FrequencySeverity:
    return position.choices.frequency_severity or _STARTING


@kept
def counts_of(position: Position) -> Counts | None:
    book, chosen, closed = position.book, settings(position), None
    reported, values = None if chosen.counts == "closed" else position.claims, book.triangle("claims_closed")
    if chosen.counts != "reported" and values is not None:
        triangle = on_cycle(book, f"{position.basis}_claims_closed", values)
        path = f"{position.basis}.frequency_severity.closed"
        closed = project(book, triangle, chosen.closed, path, Tail()) if triangle else None
    used = [each.ultimate for each in (reported, closed) if each]
    return Counts(reported, closed, np.mean(used, axis=0)) if len(used) == 1 + (chosen.counts == "both") else None


def counts_exhibits(position: Position, counts: Counts) -> Part:
    """The ultimate claims, which both methods share, with the triangle of those closed."""
    book, basis, where, chosen = position.book, position.basis, section(position, SECTION), settings(position)
    part, name, used = Part(), f"{capital(basis)} claims closed", []
    columns: list[Figures] = []
    if (values := book.triangle("claims_closed")) is not None:
        about = f"{basis}_claims_closed", name, where, book, values
        part.exhibits.append(derived_triangle(*about, lambda *at: sum_of(book.sources("claims_closed", *at)), "count"))
    for key, projection in (("reported", counts.reported), ("closed", counts.closed)):
        if projection:
            source, style = f"{projection.triangle.name}_factors", {"format": "count", "group": capital(key)}
            columns += [
                latest_of(key, "To date", projection.triangle, True, **style),
                origin_factors(f"{key}_factor", "Factor", source, projection, group=capital(key)),
                developed(f"from_{key}", projection, key, f"{key}_factor", True, "Ultimate", **style),
            ]
            used.append(f"[from_{key}]")
    if counts.closed:
        part.add(factor_selection(f"{basis}_claims_closed_factors", name, where, book, counts.closed))
    mean = f"({'+'.join(used)})/2" if len(used) == 2 else used[0]
    columns.append(worked("claims", "Ultimate claims", counts.whole, mean, True, format="count"))
    if earned := times_earned(position):
        covered = counts.whole * position.earned
        columns.append(worked("covered", "On the earned part", covered, f"[claims]{earned}", True, format="count"))
    part.exhibits.insert(
        0, by_origin(f"{basis}_ultimate_claims", f"{capital(basis)} ultimate claims", where, book, columns, units=None)
    )
    if chosen.counts != "reported" or chosen.reason:
        label, reason = f"{capital(basis)} ultimate claims: source", chosen.reason or None
        part.selections.append(Selection(label=label, selected=_FROM[chosen.counts], format="text", reason=reason))
    return part


def covered_claims(position: Position) -> Figures:
    counts, column = counts_of(position), "covered" if times_earned(position) else "claims"
    values = position.earned * (counts.whole if counts else np.nan)
    return worked(
        "claims", "Ultimate claims", values, f"[{position.basis}_ultimate_claims!{column}]", True, format="count"
    )
