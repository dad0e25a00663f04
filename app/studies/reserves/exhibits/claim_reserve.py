"""A lag triangle in a health plan's terms: completion factors, incurred but not paid, the liability and hindsight."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from app.data.statements import age_at
from app.engines.reserving.triangles import divide
from app.exhibits import charts
from app.exhibits.build import Cell, ExhibitBuilder, Figures, Part, blanked, figures, ratio
from app.exhibits.formats import show
from app.exhibits.model import Column, Exhibit, KeyFigure, Selection
from app.findings import Finding
from app.studies.reserves.answer.line import answer_of
from app.studies.reserves.answer.wording import amount_in_words, finding_on
from app.studies.reserves.data.book import unit_size
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.exhibits.comparison import comparison_key
from app.studies.reserves.exhibits.development import factors_key, ultimate_key
from app.studies.reserves.exhibits.pmpm import CENTS, SECTION, pmpm_findings, pmpm_workings
from app.studies.reserves.exhibits.tables import basis_by_origin, latest_of, mixed_units, sum_of, times_unit
from app.studies.reserves.health.costs import Costs, costs_of
from app.studies.reserves.health.hindsight import RANGE_MONTHS, RUN_OUT, Hindsight, hindsight_of
from app.studies.reserves.position import Position, Review
from app.wording import capital, listed


def claim_reserves(review: Review) -> Part:
    """Empty unless the book is a lag triangle."""
    return Part().add(*map(_claim_reserve, review.positions.values()))


@kept
def _claim_reserve(position: Position) -> Part:
    hindsight, costs, basis = hindsight_of(position), costs_of(position), position.basis
    if hindsight is None:
        return Part()
    months, part = _by_month(position, costs), _liability(position)
    *body, total = months.rows  # the latest months hold the reserve, and would be off the foot of the page
    part.exhibits += [months.model_copy(update={"rows": [*body[::-1], total]}), _completion(position)]
    if costs:
        part.add(pmpm_workings(position, costs))
        title, drawn = f"{capital(basis)} cost per member per month", ("implied", "expected", "pmpm")
        part.charts.append(charts.of_columns(months.key, title, months, drawn, y_title="PMPM"))
        part.summary[f"{basis}_latest_pmpm"] = body[-1].values["pmpm"]
    if hindsight.recasts:
        record = _hindsight(position, hindsight)
        title = f"Each month's {basis} reserve and its run-out"
        part.add(Part([record], [charts.of_columns(record.key, title, record, ("reserve", "run_out"))]))
    return part


def claim_findings(review: Review) -> Iterator[Finding]:
    """What a lag triangle's answer is qualified by."""
    positions = [position for position in review.headline_positions if hindsight_of(position)]
    for position in positions:
        if costs := costs_of(position):
            yield from pmpm_findings(position, costs)
    if positions:
        yield from _absent_months(positions[0])
    elif review.positions:
        yield from _unused_loads(review.headline_positions[0])


def _unused_loads(position: Position) -> Iterator[Finding]:
    chosen = position.assumptions.liability
    if chosen.margin or chosen.margin_chance or chosen.expense:
        message = "The margin and claim adjustment expense are not used: the book is not a monthly lag triangle."
        yield finding_on(position.book, "warning", "liability-unused", message, "Remove them.", field="liability")


def _absent_months(position: Position) -> Iterator[Finding]:
    """A listing has no row for a month on which nothing is paid yet, though most of the reserve may be for it."""
    book = position.book
    covered = {v.origin for each in book.statements for v in each.values if v.item == "exposure" and v.value > 0}
    ages = {origin: age_at(origin, book.valuation) for origin in covered - set(book.origins)}
    if absent := listed(sorted(origin for origin, age in ages.items() if 0 < age < book.current_ages[0])):
        message = f"There are members but no claims for {absent}, so the reserve has nothing for them."
        remedy = "If nothing is paid yet, add a payment of 0."
        yield finding_on(book, "warning", "origin-missing", message, remedy, found=absent)
    elif book.current_ages[-1] > 1:
        message = f"Payments run on after the last incurred month, {book.origins[-1]}. No later month is reserved for."
        remedy = "If the plan went on, add its later months, with a payment of 0 where nothing is paid."
        yield finding_on(book, "warning", "later-months-unreserved", message, remedy)


def _completion(position: Position) -> Exhibit:
    paid, basis, factors = position.projections["paid"], position.basis, factors_key(position, "paid")
    ages, complete = paid.triangle.ages, divide(1, paid.to_ultimate)
    steps = ["[completion]", *["[completion]-[completion@^]"] * (len(ages) - 1)]
    formulas, note = [f"1/[{factors}!{age}@to_ultimate]" for age in ages], "is 1 over the selected factor to ultimate."
    columns = [
        figures("completion", "Completion factor", complete, formulas, format="factor:4", note=note),
        figures("share", "Paid at this lag", np.diff(complete, prepend=0), steps, format="percent"),
    ]
    table = ExhibitBuilder(f"{basis}_completion", f"{capital(basis)} completion factors", SECTION, "Lag in months")
    return table.fill([age - 1 for age in ages], columns).done("Lag 0 is the incurred month itself: age 1.")


def _by_month(position: Position, costs: Costs | None) -> Exhibit:
    book, basis, paid = position.book, position.basis, position.projections["paid"]
    selected, ladder, group = np.asarray(position.selected), ultimate_key(position, "paid"), "By completion factors"
    columns = [
        latest_of("paid", "Paid to date", paid.triangle),
        figures(
            "completion", "Completion factor", divide(1, paid.origin_factors), f"1/[{ladder}!factor]", format="factor:4"
        ),
        figures("completed", "Incurred claims", paid.ultimate, f"[{ladder}!ultimate]", True, group=group),
        figures("incurred", "Incurred claims", selected, f"[{basis}_selection!selected]", True, group="Selected"),
        figures("unpaid", "Incurred but not paid", selected - paid.triangle.latest, "[incurred]-[paid]", True),
    ]
    if costs:

        def per_member(key: str, amounts: Figures) -> Figures:
            values, formula = amounts.values * unit_size(book), f"[{amounts.column.key}]{times_unit(book)}/[members]"
            return figures(key, "PMPM", values / costs.members, formula, format=CENTS, group=amounts.column.group)

        sources = zip(book.per_origin_sources("exposure"), costs.members, strict=True)
        members = figures(
            "members", "Members", costs.members, [sum_of(s) if m > 0 else "" for s, m in sources], format="count"
        )
        expected = figures("expected", "Expected PMPM", costs.expected, f"[{basis}_pmpm!expected]", format=CENTS)
        implied, chosen = per_member("implied", columns[2]), per_member("pmpm", columns[3])
        columns = [members, *columns[:3], implied, expected, columns[3], chosen, columns[4]]
    exhibit = basis_by_origin(position, "claims", "claims by incurred month", SECTION, columns, units=mixed_units(book))
    for each in columns:
        if costs and each.column.key in ("implied", "pmpm"):
            for at in np.flatnonzero(costs.out_of_line(each.values, position.assumptions.pmpm.out_of_line)):
                exhibit.rows[at].marks[each.column.key] = "flagged"
                exhibit.rows[at].notes[each.column.key] = "Out of line with the expected PMPM."
    return exhibit


def _liability(position: Position) -> Part:
    answer, basis, chosen, book = answer_of(position), position.basis, position.assumptions.liability, position.book
    if (unpaid := answer.indicated) is None:
        return Part()
    part, label = Part(), "Margin"
    margin: float | None = unpaid * (chosen.margin or 0)
    formulas = {
        key: f"[amount@unpaid]*[$liability.{key}]" if getattr(chosen, key) else "" for key in ("margin", "expense")
    }
    if chance := chosen.margin_chance:
        margin = float(answer.outcomes.quantiles([chance])[0]) - unpaid if answer.outcomes else None
        label = f"Margin, to the range of outcomes at {show(chance, 'percent:0')}"
    if margin is None:
        message = "There is no range of outcomes to read the margin from, so the liability is undefined."
        part.findings.append(finding_on(book, "warning", "no-margin", message, "Give the margin as a share."))
    expense = unpaid * (chosen.expense or 0)
    total = None if margin is None else unpaid + margin + expense
    table = ExhibitBuilder(f"{basis}_claim_liability", f"{capital(basis)} claim liability", SECTION, units=book.units)
    table.columns = [
        Column(key="amount", title="Amount"),
        Column(key="share", title="Of incurred but not paid", format="percent", formula="[amount]/[amount@unpaid]"),
    ]
    for key, title, amount, formula in (
        ("unpaid", "Incurred but not paid", unpaid, f"[{comparison_key(position)}!indicated_reserve@total]"),
        ("margin", label, margin, formulas["margin"]),
        ("expense", "Claim adjustment expense", expense, formulas["expense"]),
        ("total", "Claim liability", total, "SUM([amount@*])"),
    ):
        cells: dict[str, Cell] = {"amount": (amount, formula), "share": ratio(amount, unpaid)}
        table.add(key, title, blanked(cells), "total" if key == "total" else "body")
    given = {"margin": chosen.margin or chance, "claim adjustment expense": chosen.expense}
    unset = [name for name, share in given.items() if share is None and not (name == "margin" and chosen.margin == 0)]
    part.exhibits.append(table.done(f"No {' or '.join(unset)} is selected." if unset else None))
    part.summary = {f"{basis}_margin": margin, f"{basis}_claim_expense": expense, f"{basis}_claim_liability": total}
    titles = {"margin": "Margin", "margin_chance": "Margin's chance of being enough"}
    for name, title in (titles | {"expense": "Claim adjustment expense"}).items():
        if (share := getattr(chosen, name)) is not None:
            about = {"selected": share, "format": "percent", "reason": chosen.reason or None}
            part.selections.append(Selection(label=title, **about))
    return part


def _hindsight(position: Position, hindsight: Hindsight) -> Exhibit:
    book, basis, booked = position.book, position.basis, position.assumptions.liability.booked
    made = "is made again from the payments then known, on today's averages, PMPM settings and PMPM weight."
    counts = f"for the latest {RANGE_MONTHS} whose run-out is at least {show(RUN_OUT, 'percent:0')} paid."
    title = f"{capital(basis)} hindsight: each month's reserve against its run-out"
    table = ExhibitBuilder(f"{basis}_hindsight", title, SECTION, "At the end of", units=book.units)
    table.columns = [
        Column(key="reserve", title="Reserve", source="fitted", note=made),
        Column(key="paid", title="Paid since", source="fitted", note="is paid later on the months incurred by then."),
        Column(key="unpaid", title="Still unpaid"),
        Column(key="run_out", title="Run-out", formula="[paid]+[unpaid]"),
        Column(key="gap", title="Redundancy (shortfall)", formula="[reserve]-[run_out]"),
        Column(key="ratio", title="Run-out to reserve", format="percent", formula="[run_out]/[reserve]"),
        Column(key="counts", title="In the range", format="text", note=f"is Yes {counts}"),
        Column(key="booked", title="Reserve", group="As booked"),
        Column(key="booked_gap", title="Redundancy (shortfall)", group="As booked", formula="[booked]-[run_out]"),
    ]
    for each in hindsight.recasts:
        unpaid = each.still_unpaid, f"SUM([{basis}_claims!unpaid@{each.month}..{book.origins[0]}])"
        cells: dict[str, Cell] = {"reserve": each.reserve, "paid": each.paid_since, "unpaid": unpaid}
        cells |= {"run_out": each.run_out, "gap": each.reserve - each.run_out}
        cells |= {"ratio": ratio(each.run_out, each.reserve), "counts": "Yes" if each in hindsight.counted else "No"}
        if (amount := booked.get(each.month)) is not None:
            cells |= {"booked": (amount, f"[$liability.booked.{each.month}]"), "booked_gap": amount - each.run_out}
        table.add(each.month, each.month, blanked(cells))
    others = any(position.rests_on(key).any() for key in position.weights.keys() - {"paid", "pmpm"})
    return table.drop_empty_columns().done(
        "Lags that had not yet been seen take today's factors.",
        "Other methods and overrides cannot be made again, so completion factors stand in for them."
        if others or not np.isnan(position.overrides).all()
        else None,
    )


def _loads(review: Review, summary: Mapping[str, Any]) -> Iterator[tuple[str, list[str], float]]:
    """Each basis of the answer that has a margin or an expense: their names, and its claim liability."""
    names = {"margin": "margin", "claim_expense": "claim adjustment expense"}
    for basis in (position.basis for position in review.headline_positions):
        added = [name for key, name in names.items() if summary.get(f"{basis}_{key}")]
        if added and (total := summary[f"{basis}_claim_liability"]) is not None:
            yield basis, added, total


def in_words(review: Review, summary: Mapping[str, Any]) -> list[str]:
    """The sentences that stand beside the verdict."""
    return [
        f"With {listed(added)}, the {basis} claim liability is {amount_in_words(review.book, total)}."
        for basis, added, total in _loads(review, summary)
    ]


def key_figures(review: Review, summary: Mapping[str, Any]) -> list[KeyFigure]:
    return [
        KeyFigure(
            label=f"{capital(basis)} claim liability",
            value=total,
            note=f"with {listed(added)}",
            formula=f"[{basis}_claim_liability!amount@total]",
        )
        for basis, added, total in _loads(review, summary)
    ]
