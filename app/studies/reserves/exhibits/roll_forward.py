"""Since the prior review: actual against expected, and the bridge from its ultimate to this one's."""

from collections.abc import Sequence
from itertools import pairwise
from math import fsum

import numpy as np

from app.data.periods import period_title
from app.data.statements import Statement
from app.engines.reserving.payout import NOTHING_LEFT
from app.engines.reserving.triangles import Floats, divide
from app.exhibits import charts
from app.exhibits.build import Cell, ExhibitBuilder, Part, figures, fitted
from app.exhibits.model import Chart, Column, Exhibit
from app.studies.reserves.answer.wording import date_of, finding_on
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.book import Book
from app.studies.reserves.exhibits.dates import ON_PREMIUM
from app.studies.reserves.exhibits.development import factors_key, ultimate_key
from app.studies.reserves.exhibits.tables import only_where, origin_table, total
from app.studies.reserves.position import Position, Review
from app.studies.reserves.selections.bridge import Bridge, along, bridges
from app.studies.reserves.selections.prior import factors_at
from app.wording import capital, listed

SECTION = "Since the prior review"
_METHOD = (
    "Roll-forward. Expected development is what the prior review left to develop, spread by its pattern. The bridge "
    "changes one thing at a time: the data, with the prior factors held fixed; then the factors and tails, worked out "
    "afresh under the prior selections; then the selections. Exposure earned since is kept apart from experience. "
    "Another order would share the same total differently."
)
_STEPS = {
    "restated": ("Restated data", "is the prior review rerun on today's figures for that date, less (1)."),
    "experience": ("Experience", "is the new data's effect on exposure already earned, with the prior factors."),
    "exposure": ("Newly earned", "is the ultimate, with the prior factors, of what these origins have earned since."),
    "patterns": ("Changed patterns", "is the effect of working the same averages and tails out afresh."),
    "selections": ("Changed selections", "is the effect of every selection changed since."),
    "new": ("New origins", "is the selected ultimate of origins that the prior review did not have."),
    "retired": ("Origins dropped", "is the prior ultimate of origins that have left the triangle."),
}
_GROUPS = (
    ("development", "Development on earlier periods", ("restated", "experience", "patterns", "selections")),
    ("new_exposure", "New exposure", ("exposure", "new")),
)


def roll_forward(review: Review, statements: Sequence[Statement], assumptions: ReserveAssumptions) -> Part:
    if assumptions.prior is None:
        return Part()
    found = bridges(review, statements, assumptions)
    if not found:
        message = "Nothing is compared with the prior review: the data gives no estimate at its date, before this one."
        return Part(findings=[finding_on(review.book, "info", "no-prior-review", message, field="prior.valuation")])
    part = Part(methods=[_METHOD])
    for since, *year_to_date in found.values():
        position, then = since.position, since.then
        tables = [_bridge(since, "bridge", "from the prior review")]
        tables += [_bridge(each, "year_to_date", "for the year to date") for each in year_to_date]
        if year_to_date or "exposure" in since.steps or position.cover.is_partial:
            part.exhibits.append(_close([since, *year_to_date], [each.exhibits[0] for each in tables]))
        part.add(*tables, Part(charts=_chart(since, tables[0].exhibits[0])))
        part.add(_against_expected(position, then), _stale_overrides(position, then), _stale_tails(position, then))
        part.add(_stale_factors(position, then))
    return part


def _bridge(bridge: Bridge, name: str, words: str) -> Part:
    book, basis, steps = bridge.position.book, bridge.position.basis, bridge.steps
    selected, start = f"[{basis}_selection!selected]", "[prior]" + "-[restated]" * ("restated" in steps)
    between = "".join(f"-[{key}]" for key in ("experience", "exposure", "patterns") if key in steps)
    formulas = {"selections": f"{selected}-{start}{between}", "new": selected, "retired": f"0-{start}"}
    sources = [
        None if not held else f"[${bridge.path}.ultimates.{basis}.{origin}]" if origin in bridge.recorded else ""
        for origin, held in zip(bridge.origins, bridge.opening.rows, strict=True)
    ]
    title = f"Ultimate at {_when(bridge.then.book)}"
    columns = [figures("prior", title, bridge.opening.amounts, sources, True, source="fitted")]
    lacking = np.isnan(sum(np.where(rows, amounts, 0) for amounts, rows in steps.values()))
    for key, (amounts, rows) in steps.items():
        undefined = np.isnan(amounts) | (lacking if key == "selections" else False)
        by_row = [
            None if not held else "" if unknown else formulas.get(key, "")
            for held, unknown in zip(rows, undefined, strict=True)
        ]
        title, note = _STEPS[key]
        columns.append(figures(key, title, amounts, by_row, True, group="Change through", note=note, source="fitted"))
    closing = only_where(bridge.closing.rows, selected)
    columns.append(figures("current", f"Ultimate at {_when(book)}", bridge.closing.amounts, closing, True))
    table = origin_table(f"{basis}_{name}", f"{capital(basis)} ultimate: bridge {words}", SECTION, book)
    note = "No review was recorded at the year end, so (1) is worked out with the prior review's selections."
    exhibit = table.fill(bridge.origins, columns).foot().done(note if not bridge.path else None)
    summary = {f"{basis}_{name}_{each.column.key}": total(exhibit, each.column.key) for each in columns}
    return Part([exhibit], summary=summary)


def _close(shown: Sequence[Bridge], tables: Sequence[Exhibit]) -> Exhibit:
    """The bridges' totals side by side, with development on earlier exposure apart from the cost of new exposure."""
    position, cells = shown[0].position, {}
    book, names = position.book, dict(zip(("period", "year_to_date"), tables, strict=False))
    for key in ("prior", *_STEPS, "current"):
        cells[key] = {
            name: (total(table, key), f"[{table.key}!{key}@total]")
            for name, table in names.items()
            if key in table.rows[-1].values
        }
    titles = f"Since {_when(shown[0].then.book)}", "Year to date"
    columns = [Column(key=name, title=title) for name, title in zip(names, titles, strict=False)]
    title = f"{capital(position.basis)} ultimate: the {period_title(book.valuation, book.year_end_month)} close"
    close = ExhibitBuilder(f"{position.basis}_close", title, SECTION, "", *columns, units=book.units)
    close.add("prior", "Opening ultimate", cells["prior"], "summary")
    for key, label, members in _GROUPS:
        for member in members:
            close.add(member, _STEPS[member][0], cells[member])
        sums: dict[str, Cell] = {}
        for name in names:
            held = {member: cells[member][name][0] for member in members if name in cells[member]}
            amounts = [each for each in held.values() if each is not None]
            formula = "+".join(f"[{name}@{member}]" for member in held)
            sums |= {name: (fsum(amounts), formula) if len(amounts) == len(held) else None} if held else {}
        close.add(key, label, sums, "summary")
    close.add("retired", _STEPS["retired"][0], cells["retired"])
    return close.add("current", "Closing ultimate", cells["current"], "total").drop_empty_rows().done()


def _chart(bridge: Bridge, exhibit: Exhibit) -> list[Chart]:
    """New exposure and dropped origins would dwarf the rest, so it keeps to the exposure that both reviews have."""
    if np.isnan(list(bridge.totals.values())).any():
        return []
    both, opening = bridge.opening.rows & bridge.closing.rows, bridge.opening.amounts
    drawn = {key: step for key, step in bridge.steps.items() if key in _GROUPS[0][2]}
    bars = [(_STEPS[key][0], float(step.amounts[both].sum()), False) for key, step in drawn.items()]
    start = float(opening[both].sum())
    bars = [("Prior", start, True), *bars, ("Now", start + sum(each[1] for each in bars), True)]
    what = "exposure" if "exposure" in bridge.steps else "origins"
    title = f"{capital(bridge.position.basis)} ultimate of the {what} in both reviews"
    return [charts.bridge(exhibit.key, title, exhibit, bars)]


def _when(book: Book) -> str:
    return date_of(book.valuation) if book.is_dated else f"diagonal {book.valuation // 100}"


def _against_expected(position: Position, then: Position) -> Part:
    book, before, basis = position.book, then.book, position.basis
    origins, columns = [origin for origin in book.origins if origin in before.origins], []
    measures = [measure for measure in position.projections if measure in then.projections]
    if not origins or not measures:
        return Part()
    # The whole period's ultimate, since accidents that were still to come are among the actual amounts.
    ultimate = along(origins, before, _whole_periods(then))
    for measure in measures:
        old, new, group = then.projections[measure], position.projections[measure], capital(measure)
        opening = along(origins, before, old.triangle.latest)
        share = along(origins, before, divide(1, old.origin_factors))
        reached = along(origins, book, divide(1, factors_at(old, new.triangle.latest_ages, book)))
        # Where little is left of the pattern on balance, yet it still moves, the share due of that little explodes.
        steady = np.abs(reached - share) <= 2 * np.abs(1 - share)
        emerging = np.where(np.abs(1 - share) <= NOTHING_LEFT, 0.0, divide(reached - share, 1 - share))
        expected = np.where(steady, (ultimate - opening) * emerging, ultimate * (reached - share))
        actual = along(origins, book, new.triangle.latest) - opening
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


def _whole_periods(position: Position) -> Floats:
    """The selected ultimates with their unearned parts, which an expected-loss method takes at its expected losses."""
    selected, expected = np.asarray(position.selected), position.ultimate("expected")
    on_premium = [weights for key, weights in position.weights.items() if key.startswith(ON_PREMIUM)]
    share = divide(sum(on_premium), sum(position.weights.values())) if on_premium else 0.0
    rate = selected if expected is None else np.where(share > 0, share * expected + (1 - share) * selected, selected)
    return np.where(position.earned < 1, selected + rate * (1 / position.earned - 1), selected)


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


def _stale_factors(position: Position, then: Position) -> Part:
    """A missing or added diagonal can change the step between ages, and with it what a typed factor stands for."""
    part = Part()
    for measure in (each for each in position.projections if each in then.projections):
        now, before = position.projections[measure], then.projections[measure]
        ends, ended = (dict(pairwise(each.triangle.ages)) for each in (now, before))
        typed = [age for age, own in now.choices.ages.items() if own.factor and own == before.choices.ages.get(age)]
        for age in (each for each in typed if each in ends and ended.get(each, ends[each]) != ends[each]):
            message = (
                f"The {position.basis} {measure} factor typed for {age}–{ended[age]} months now stands for "
                f"{age}–{ends[age]}, as the diagonals that make ratios have changed."
            )
            remedy, exhibit = "Type it again, or add the missing diagonal.", factors_key(position, measure)
            part.findings.append(finding_on(position.book, "warning", "stale-factor", message, remedy, exhibit=exhibit))
    return part


def _stale_overrides(position: Position, then: Position) -> Part:
    book = position.book
    same = position.overrides == along(book.origins, then.book, then.overrides)
    if not same.any():
        return Part()
    origins = listed([book.origins[at] for at in np.flatnonzero(same)])
    message = (
        f"The typed {position.basis} ultimate for {origins} is the prior review's, and ignores the new experience."
    )
    remedy, exhibit = "Check that it still holds.", f"{position.basis}_actual_against_expected"
    return Part(findings=[finding_on(book, "warning", "stale-override", message, remedy, exhibit=exhibit)])
