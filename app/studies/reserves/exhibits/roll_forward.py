"""Since the prior review: actual against expected, and the bridge from its ultimate to this one's."""

from collections.abc import Mapping, Sequence

import numpy as np

from app.data.statements import Statement
from app.engines.reserving.payout import NOTHING_LEFT
from app.engines.reserving.triangles import Floats, divide
from app.exhibits import charts
from app.exhibits.build import Part, figures, fitted
from app.findings import InputError
from app.studies.reserves.answer.wording import date_of, finding_on
from app.studies.reserves.assumptions import PriorReview
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.book_cache import kept_book
from app.studies.reserves.exhibits.development import factors_key, ultimate_key
from app.studies.reserves.exhibits.tables import only_where, origin_table, total
from app.studies.reserves.position import Position, Review
from app.studies.reserves.selections.prior import Steps, factors_at, steps
from app.wording import capital, listed

SECTION = "Since the prior review"
_METHOD = (
    "Roll-forward. Expected development is what the prior review left to develop, spread by its pattern. The bridge "
    "changes one thing at a time: the data, with the prior factors held fixed; then the factors and tails, worked out "
    "afresh under the prior selections; then the selections. Another order would share the same total differently."
)
_STEPS = {
    "restated": ("Restated data", "is the prior review rerun on today's figures for that date, less (1)."),
    "experience": ("Experience", "is the effect of the new diagonal, with the prior factors and selections."),
    "patterns": ("Changed patterns", "is the effect of working the same averages and tails out afresh."),
    "selections": ("Changed selections", "is the effect of every selection changed since."),
    "new": ("New origins", "is the selected ultimate of origins that the prior review did not have."),
    "retired": ("Origins dropped", "is the prior ultimate of origins that have left the triangle."),
}


def roll_forward(review: Review, statements: Sequence[Statement], prior: PriorReview | None) -> Part:
    if prior is None:
        return Part()
    book = review.book
    try:
        before = kept_book(statements, None, prior.valuation) if prior.valuation < book.valuation else None
    except InputError:
        before = None
    if before is None:
        message = (
            "Nothing is compared with the prior review: the data has no evaluation by its date and before this one."
        )
        return Part(findings=[finding_on(book, "info", "no-prior-review", message, field="prior.valuation")])
    part, path = Part(), steps(before, book, prior)
    for position in review.headline_positions[::-1]:
        then = path.prior.positions.get(position.basis)
        if position.selected is not None and then and then.selected is not None:
            part.add(_bridge(position, path, prior.ultimates.get(position.basis, {})))
            part.add(_against_expected(position, then), _stale_overrides(position, then), _stale_tails(position, then))
    return part.add(Part(methods=[_METHOD] if part.exhibits else []))


def _along(origins: Sequence[str], book: Book, values: Floats | None) -> Floats:
    """A book's figures on another list of origins; NaN where it lacks one."""
    known = dict(zip(book.origins, [] if values is None else values.tolist(), strict=False))
    return np.array([known.get(origin, np.nan) for origin in origins])


def _bridge(position: Position, path: Steps, reported: Mapping[str, float]) -> Part:
    book, before, basis = position.book, path.prior.book, position.basis
    origins = list(dict.fromkeys((*before.origins, *book.origins)))
    was, stays = ([origin in each.origins for origin in origins] for each in (before, book))
    both = [old and new for old, new in zip(was, stays, strict=True)]
    rerun, experienced, repatterned = (
        _along(origins, each.book, each.positions[basis].selected)
        for each in (path.prior, path.experienced, path.repatterned)
    )
    opening = np.array([reported.get(origin, each) for origin, each in zip(origins, rerun.tolist(), strict=True)])
    closing, selected = _along(origins, book, position.selected), f"[{basis}_selection!selected]"
    restated = bool((np.abs(rerun - opening) > 1e-12 * np.abs(opening)).any())
    start, so_far = (rerun, "[prior]-[restated]") if restated else (opening, "[prior]")
    moves = {
        "restated": (rerun - opening, only_where([each and restated for each in was], "")),
        "experience": (experienced - start, only_where(both, "")),
        "patterns": (repatterned - experienced, only_where(both, "")),
        "selections": (closing - repatterned, only_where(both, f"{selected}-{so_far}-[experience]-[patterns]")),
        "new": (closing, only_where([not each for each in was], selected)),
        "retired": (-start, only_where([not each for each in stays], f"0-{so_far}")),
    }
    sources = [
        None if not old else f"[$prior.ultimates.{basis}.{origin}]" if origin in reported else ""
        for origin, old in zip(origins, was, strict=True)
    ]
    columns = [figures("prior", f"Ultimate at {_when(before)}", opening, sources, True, source="fitted")]
    for key, (values, formulas) in moves.items():
        if any(each is not None for each in formulas):
            undefined = np.isnan(values + start + experienced if key == "selections" else values).tolist()
            defined = [each and "" if lacking else each for each, lacking in zip(formulas, undefined, strict=True)]
            title, note = _STEPS[key]
            columns.append(
                figures(key, title, values, defined, True, group="Change through", note=note, source="fitted")
            )
    columns.append(figures("current", f"Ultimate at {_when(book)}", closing, only_where(stays, selected), True))
    table = origin_table(f"{basis}_bridge", f"{capital(basis)} ultimate: bridge from the prior review", SECTION, book)
    exhibit = table.fill(origins, columns).foot().done()
    totals = {each.column.key: total(exhibit, each.column.key) for each in columns}
    part = Part([exhibit], summary={f"{basis}_bridge_{key}": amount for key, amount in totals.items()})
    if None not in totals.values():
        # New and dropped origins would dwarf the rest, so the chart keeps to the origins that both reviews have.
        drawn = [key for key in totals if key in moves and key not in ("new", "retired")]
        bars = [(_STEPS[key][0], float(moves[key][0][both].sum()), False) for key in drawn]
        bars = [("Prior", float(opening[both].sum()), True), *bars, ("Now", float(closing[both].sum()), True)]
        title = f"{capital(basis)} ultimate of the origins in both reviews"
        part.charts.append(charts.bridge(exhibit.key, title, exhibit, bars))
    return part


def _when(book: Book) -> str:
    return date_of(book.valuation) if book.is_dated else f"diagonal {book.valuation // 100}"


def _against_expected(position: Position, then: Position) -> Part:
    book, before, basis = position.book, then.book, position.basis
    origins, columns = [origin for origin in book.origins if origin in before.origins], []
    measures = [measure for measure in position.projections if measure in then.projections]
    if not origins or not measures:
        return Part()
    # The whole period's ultimate, since accidents that were still to come are among the actual amounts.
    ultimate = _along(origins, before, np.asarray(then.selected) / then.earned)
    for measure in measures:
        old, new, group = then.projections[measure], position.projections[measure], capital(measure)
        opening = _along(origins, before, old.triangle.latest)
        share = _along(origins, before, divide(1, old.origin_factors))
        reached = _along(origins, book, divide(1, factors_at(old, new.triangle.latest_ages, book)))
        emerging = np.where(np.abs(1 - share) <= NOTHING_LEFT, 0.0, divide(reached - share, 1 - share))
        expected, actual = (ultimate - opening) * emerging, _along(origins, book, new.triangle.latest) - opening
        since = f"[{ultimate_key(position, measure)}!latest]-[{measure}_then]"
        gap = f"[{measure}_actual]-[{measure}_expected]"
        note = "is the prior selected ultimate less the amount then, times the share of that due by now."
        columns += [
            fitted(f"{measure}_then", "Then", opening, group=group),
            fitted(f"{measure}_expected", "Expected since", expected, note, group=group),
            figures(f"{measure}_actual", "Actual since", actual, since, True, group=group),
            figures(f"{measure}_gap", "Actual less expected", actual - expected, gap, True, group=group),
        ]
    key, title = f"{basis}_actual_against_expected", f"{capital(basis)} actual against expected"
    exhibit = origin_table(key, title, SECTION, book).fill(origins, columns).foot().done()
    part = Part([exhibit])
    for measure in measures:
        actual_total, expected_total = (total(exhibit, f"{measure}_{each}") for each in ("actual", "expected"))
        part.summary |= {f"{basis}_{measure}_actual": actual_total, f"{basis}_{measure}_expected": expected_total}
    title = f"{capital(basis)} {measures[0]}: actual against expected"
    drawn = [f"{measures[0]}_{each}" for each in ("expected", "actual")]
    part.charts.append(charts.of_columns(exhibit.key, title, exhibit, drawn, "bar"))
    return part


def _stale_tails(position: Position, then: Position) -> Part:
    """A triangle that has grown an age makes a typed tail start later than it was meant to."""
    part = Part()
    for measure, now in position.projections.items():
        before, typed = then.projections.get(measure), now.choices.tail.factor
        if before is None or typed in (None, 1) or typed != before.choices.tail.factor:
            continue
        was, age = before.triangle.ages[-1], now.triangle.ages[-1]
        if age > was:
            message = (
                f"The {position.basis} {measure} tail of {typed:g} was typed for development after {was} months. The "
                f"triangle now reaches {age} and the same tail follows that, so the step between may count twice."
            )
            remedy, exhibit = f"Select a tail from {age} months.", factors_key(position, measure)
            part.findings.append(finding_on(position.book, "warning", "stale-tail", message, remedy, exhibit=exhibit))
    return part


def _stale_overrides(position: Position, then: Position) -> Part:
    book = position.book
    same = position.overrides == _along(book.origins, then.book, then.overrides)
    if not same.any():
        return Part()
    origins = listed([book.origins[at] for at in np.flatnonzero(same)])
    message = (
        f"The typed {position.basis} ultimate for {origins} is the prior review's, and ignores the new experience."
    )
    remedy, exhibit = "Check that it still holds.", f"{position.basis}_actual_against_expected"
    return Part(findings=[finding_on(book, "warning", "stale-override", message, remedy, exhibit=exhibit)])
