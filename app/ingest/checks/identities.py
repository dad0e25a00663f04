"""The identities that the figures of Schedule P must satisfy, within and across statements."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import itemgetter, mul
from typing import NamedTuple

from app.data.statements import PRIOR, TOTAL, Statement, StatementValue
from app.ingest.filings.editions import PERCENTAGES

Row = dict[str, StatementValue]  # one origin at one evaluation, by item
Rows = dict[tuple[str, int], Row]


class Rule(NamedTuple):
    name: str  # completes "does not agree with …"
    tolerance: float
    items: tuple[str, ...] = ()
    signs: tuple[int, ...] = ()
    current: bool | None = None  # set where the items alone do not tell which blank the rule is for


class Identity(NamedTuple):
    """A rule applied to cells: their signed sum is zero or, with no signs, the first is 100 × second / third."""

    name: str
    tolerance: float
    cells: Sequence[StatementValue]
    signs: Sequence[int]

    def gap(self, amounts: Sequence[float] | None = None) -> float:
        figures = amounts or list(map(_AMOUNT, self.cells))
        if self.signs:
            return sum(map(mul, self.signs, figures))
        return figures[0] - 100 * figures[1] / figures[2] if figures[2] else float("inf")

    def holds(self, amounts: Sequence[float] | None = None) -> bool:
        return abs(self.gap(amounts)) <= self.tolerance + 1e-6

    def solve(self, position: int) -> float:
        """The value of one cell at which the identity holds exactly."""
        if self.signs:
            return self.cells[position].value - self.signs[position] * self.gap()
        percent, amount, premium = map(_AMOUNT, self.cells)
        return (100 * amount / premium, percent * premium / 100, 100 * amount / percent if percent else premium)[
            position
        ]


_AMOUNT = itemgetter(StatementValue._fields.index("value"))


def _rule(name: str, tolerance: float, equation: str, current: bool | None = None) -> Rule:
    """`net(x)` stands for x_gross - x_ceded."""
    left, right = equation.split("=")
    terms: list[tuple[str, int]] = []
    for side, text in ((1, left), (-1, right)):
        for minus, net, item in re.findall(r"(-?)\s*(net\()?(\w+)", text):
            sign = -side if minus else side
            terms += [(f"{item}_gross", sign), (f"{item}_ceded", -sign)] if net else [(item, sign)]
    return Rule(name, tolerance, tuple(item for item, _ in terms), tuple(sign for _, sign in terms), current)


def _parts(basis: str) -> str:
    return " + ".join(f"{kind}_{state}_{basis}" for kind in ("loss", "dcc") for state in ("paid", "case", "bulk"))


# Each figure is rounded on its own, so an identity among n figures allows up to n / 2.
_WITHIN_ROW = (
    _rule("net premium as gross less ceded", 1, "premium_earned_net = net(premium_earned)"),
    _rule("net incurred as gross less ceded", 1, "total_incurred_net = net(total_incurred)"),
    _rule("net incurred as paid plus unpaid", 1, "total_incurred_net = total_paid_net + total_unpaid_net"),
    _rule("total net paid", 3, "total_paid_net = net(loss_paid) + net(dcc_paid) + aoe_paid"),
    _rule(
        "total net unpaid",
        5,
        "total_unpaid_net = net(loss_case) + net(loss_bulk) + net(dcc_case) + net(dcc_bulk) + aoe_unpaid",
    ),
    _rule("total gross incurred", 4, f"total_incurred_gross = {_parts('gross')} + aoe_paid + aoe_unpaid"),
    _rule("total ceded incurred", 3, f"total_incurred_ceded = {_parts('ceded')}", current=False),
    _rule("total net paid", 3, "total_paid_net = net(loss_paid) + net(dcc_paid) + net(aoe_paid)"),
    _rule(
        "total net unpaid",
        5,
        "total_unpaid_net = net(loss_case) + net(loss_bulk) + net(dcc_case) + net(dcc_bulk) + net(aoe_unpaid)",
    ),
    *(
        _rule(f"total {b} incurred", 4, f"total_incurred_{b} = {_parts(b)} + aoe_paid_{b} + aoe_unpaid_{b}")
        for b in ("gross", "ceded")
    ),
    _rule(
        "the balance sheet's unpaid loss",
        3,
        "balance_sheet_loss_unpaid = net(loss_case) + net(loss_bulk) - discount_loss",
        current=True,
    ),
    _rule(
        "the balance sheet's unpaid expense",
        4,
        "balance_sheet_expense_unpaid = net(dcc_case) + net(dcc_bulk) + net(aoe_unpaid) - discount_expense",
    ),
    _rule(
        "closed claims as reported less outstanding",
        2,
        "claims_closed_with_payment + claims_closed_without_payment = claims_reported - claims_outstanding",
    ),
)
# These set a statement's triangles against Part 1 of the statement of each evaluation year.
_AGAINST_DETAIL = (
    _rule(
        "the incurred triangle against Part 1", 2, "loss_dcc_incurred_net = total_incurred_net - aoe_paid - aoe_unpaid"
    ),
    _rule(
        "the incurred triangle against Part 1",
        3,
        "loss_dcc_incurred_net = total_incurred_net - net(aoe_paid) - net(aoe_unpaid)",
    ),
    _rule("Part 5 against Part 3", 0, "counts_closed_with_payment = claims_closed_with_payment"),
    _rule("Part 5 against Part 1", 0, "counts_outstanding = claims_outstanding"),
    _rule("Part 5 against Part 1", 0, "counts_reported = claims_reported"),
    _rule("the paid triangle against Part 1", 2, "loss_dcc_paid_net = net(loss_paid) + net(dcc_paid)"),
    _rule("the bulk triangle against Part 1", 2, "loss_dcc_bulk_net = net(loss_bulk) + net(dcc_bulk)"),
    _rule(
        "the triangles' case reserves against Part 1",
        3,
        "loss_dcc_incurred_net - loss_dcc_paid_net - loss_dcc_bulk_net = net(loss_case) + net(dcc_case)",
    ),
)
_BASES = ("gross", "ceded", "net")
_PREMIUMS = tuple(f"premium_earned_{basis}" for basis in _BASES)
_RATIOS = tuple((f"loss_ratio_{b}", f"total_incurred_{b}", f"premium_earned_{b}") for b in _BASES)
_DEVELOPMENT = (
    ("development_one_year", 100, "one-year development"),
    ("development_two_year", 200, "two-year development"),
)
_INCURRED = "loss_dcc_incurred_net"
_PAID, _BULK = "loss_dcc_paid_net", "loss_dcc_bulk_net"
_HISTORIES = (_INCURRED, _PAID, _BULK, "counts_closed_with_payment", "counts_outstanding", "counts_reported")
_PRIOR_PAID = _rule("the Prior row's payments in Part 1", 3, "now - before = net(loss_paid) + net(dcc_paid)")
_FOR_PRIOR = tuple(rule for rule in _WITHIN_ROW if "paid" in rule.name and "incurred" not in rule.name)
_CURRENT_ONLY = ("aoe_paid_gross", "aoe_paid_ceded", "aoe_unpaid_gross", "aoe_unpaid_ceded")


def identities_of(book: Sequence[Statement]) -> Iterator[Identity]:
    """Every identity whose figures are all present, for one book's statements in one unit."""
    rows_of = {statement.valuation: _rows(statement) for statement in book}
    for valuation, rows in rows_of.items():
        years = [row for (origin, _), row in rows.items() if origin != PRIOR]
        yield from _apply(_WITHIN_ROW, years)
        # The Prior row holds one year's payments but all its reserves, so nothing that joins the two applies.
        yield from _apply(_FOR_PRIOR, [rows.get((PRIOR, valuation), {})])
        yield from _prior_paid(rows, rows_of.get(valuation - 100, {}), valuation)
        yield from _apply(_AGAINST_DETAIL, _with_detail(rows, rows_of))
        yield from _ratios(rows)
        yield from _development(rows, valuation)
        yield from _totals(rows, valuation)
    yield from _premiums(list(rows_of.values()))


def _rows(statement: Statement) -> Rows:
    rows: Rows = defaultdict(dict)
    valuation = statement.valuation
    for value in statement.values:
        if value.evaluation <= valuation:
            rows[value.origin, value.evaluation][value.item] = value
    return dict(rows)


def _apply(rules: Sequence[Rule], rows: Sequence[Row]) -> Iterator[Identity]:
    for name, tolerance, items, signs, current in rules:
        pick, first = itemgetter(*items), items[0]
        for row in rows:
            if first in row and (current is None or current == any(item in row for item in _CURRENT_ONLY)):
                try:
                    yield Identity(name, tolerance, pick(row), signs)
                except KeyError:
                    continue


def _with_detail(rows: Rows, rows_of: dict[int, Rows]) -> list[Row]:
    joined = []
    for key, row in rows.items():
        detail = rows_of.get(key[1], {}).get(key)
        if detail and key[0] not in (PRIOR, TOTAL) and (own := {i: row[i] for i in _HISTORIES if i in row}):
            joined.append(_without_tabular({i: value for i, value in detail.items() if i not in _HISTORIES} | own))
    return joined


def _without_tabular(row: Row) -> Row:
    """Parts 2 and 4 are before tabular discount, which Part 1 is after. Where both exceed it alike, that is why."""
    if _CURRENT_ONLY[0] not in row:
        return row
    gaps = [
        each.gap()
        for each in _apply(_AGAINST_DETAIL, [row])
        if len(each.cells) < 7 and each.cells[0].item in (_INCURRED, _BULK)
    ]
    explained = len(gaps) == 2 and min(gaps) > 2 and abs(gaps[0] - gaps[1]) <= 5
    return {item: value for item, value in row.items() if item not in (_INCURRED, _BULK)} if explained else row


def _prior_paid(rows: Rows, last_year: Rows, valuation: int) -> Iterator[Identity]:
    """Part 3's Prior row counts from its first column, and each year takes in the oldest origin."""
    paid = {evaluation: row[_PAID] for (origin, evaluation), row in rows.items() if origin == PRIOR and _PAID in row}
    if not {valuation, valuation - 100} <= paid.keys():
        return
    yield from _apply(
        [_PRIOR_PAID], [rows[PRIOR, valuation] | {"now": paid[valuation], "before": paid[valuation - 100]}]
    )
    first, oldest = min(paid), str(min(paid) // 100 - 1)
    for evaluation, cell in paid.items() if (oldest, valuation) not in rows else ():
        keys = [(origin, when) for when in (evaluation, first) for origin in (PRIOR, oldest)]
        olds = [last_year[key][_PAID] for key in keys if _PAID in last_year.get(key, ())]
        if evaluation != first and len(olds) == len(keys):
            yield Identity("the Prior row of the statement before", 3, (cell, *olds), (1, -1, -1, 1, 1))


def _ratios(rows: Rows) -> Iterator[Identity]:
    for ratio, amount, premium in _RATIOS:
        for row in rows.values():
            if ratio in row and amount in row and premium in row and row[premium].value:
                # A small book's ratio moves by more than 0.1 point when its amounts are rounded.
                rounding = 0.05 + (50 + abs(row[ratio].value) / 2) / abs(row[premium].value)
                yield Identity("the loss ratio", max(0.1, rounding), (row[ratio], row[amount], row[premium]), ())


def _development(rows: Rows, valuation: int) -> Iterator[Identity]:
    for item, back, name in _DEVELOPMENT:
        for (origin, _), row in rows.items():
            if item in row and _INCURRED in row and (then := rows.get((origin, valuation - back), {}).get(_INCURRED)):
                yield Identity(name, 1, (row[item], row[_INCURRED], then), (1, -1, 1))


def _totals(rows: Rows, valuation: int) -> Iterator[Identity]:
    origins = [row for (origin, evaluation), row in rows.items() if evaluation == valuation and origin != TOTAL]
    for item, total in rows.get((TOTAL, valuation), {}).items():
        if (
            item not in PERCENTAGES
            and "premium_movement" not in item
            and (cells := [row[item] for row in origins if item in row])
        ):
            tolerance = max(5, (len(cells) + 1) // 2)
            yield Identity("the Totals row", tolerance, (total, *cells), (1,) + (-1,) * len(cells))


def _premiums(statements: Sequence[Rows]) -> Iterator[Identity]:
    """An origin's premium never changes. Each statement's figure is set against one that most of them share."""
    series: dict[tuple[str, str], list[StatementValue]] = defaultdict(list)
    for rows in statements if len(statements) > 1 else ():
        for (origin, _), row in rows.items():
            for item in _PREMIUMS:
                if item in row and origin not in (PRIOR, TOTAL):
                    series[origin, item].append(row[item])
    for cells in series.values():
        usual = sorted(cells, key=_AMOUNT)[len(cells) // 2]
        for cell in cells:
            if cell is not usual:
                yield Identity("the same year's premium in other statements", 0, (cell, usual), (1, -1))
