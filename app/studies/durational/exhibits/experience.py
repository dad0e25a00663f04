"""The past: premium, the slope, and expected and actual claims."""

from collections.abc import Mapping

from app.engines.durational.persistency import Cell
from app.engines.durational.slope import mid_year
from app.exhibits.build import ratio, total_row
from app.exhibits.derived_rows import Derived, added, derived_row
from app.exhibits.model import Column, Exhibit, Format, Row
from app.studies.durational.block import Block
from app.studies.durational.slope import ALL_YEARS

EXPECTED, ACTUAL = "Expected claims", "Actual to expected"
_WITHIN_ROW = {
    "expected_loss_ratio": "[expected_claims]/[premium]",
    "actual_loss_ratio": "[actual_claims]/[premium]",
    "actual_to_expected": "[actual_claims]/[expected_claims]",
    "excess": "[actual_claims]-[expected_claims]",
}
# Where some actual claims are missing, they are set against the premium and expected claims of their own cells.
_WITHIN_PART = {
    key: formula.replace("[premium]", "[compared_premium]").replace("[expected_claims]", "[compared_expected]")
    for key, formula in _WITHIN_ROW.items()
    if key != "expected_loss_ratio"
}


def _within_row(block: Block) -> dict[str, str]:
    return _WITHIN_ROW | _WITHIN_PART if block.without_claims else _WITHIN_ROW


def figures(block: Block, year: int | None = None, duration: int | None = None) -> dict[str, float | None]:
    """Of a year, a duration or the whole block. Those that need actual claims are absent without them."""
    cells, compared = block.cells(year, duration), block.compared(year, duration)
    premium, expected = block.premium_of(cells), block.expected_of(cells)
    found = {"premium": premium, "expected_claims": expected, "expected_loss_ratio": ratio(expected, premium)}
    if (actual := block.actual(year, duration)) is None:
        return found
    premium, expected = block.premium_of(compared), block.expected_of(compared)
    if block.without_claims:
        found |= {"compared_premium": premium, "compared_expected": expected}
    return found | {
        "actual_claims": actual,
        "actual_loss_ratio": ratio(actual, premium),
        "actual_to_expected": ratio(actual, expected),
        "excess": actual - expected,
    }


def _columns(block: Block, with_claims: bool) -> list[Column]:
    columns = [
        Column(key="premium", title="Premium"),
        Column(key="expected_claims", title="Expected claims"),
        Column(key="expected_loss_ratio", title="Expected loss ratio", format="percent"),
    ]
    if with_claims and block.without_claims:
        group = "Where actual claims are given"
        columns += [
            Column(key="compared_premium", title="Premium", group=group),
            Column(key="compared_expected", title="Expected claims", group=group),
        ]
    if with_claims:
        columns += [
            Column(key="actual_claims", title="Actual claims"),
            Column(key="actual_loss_ratio", title="Actual loss ratio", format="percent"),
            Column(key="actual_to_expected", title="Actual to expected", format="percent"),
            Column(key="excess", title="Actual less expected"),
        ]
    return [column.model_copy(update={"formula": _within_row(block).get(column.key)}) for column in columns]


def _margin_row(block: Block, year: int | None, duration: int | None) -> Row:
    at = f"{year}@total" if year else f"total@{duration}"
    formulas = {name: f"[{name}!{at}]" for name in ("premium", "expected_claims", "actual_claims")}
    if year and year in block.yearly_claims:
        formulas["actual_claims"] = block.yearly_claims[year].formula
    for name, exhibit in (("compared_premium", "premium"), ("compared_expected", "expected_claims")):
        formulas[name] = added(f"[{exhibit}!{y}@{d}]" for y, d in block.compared(year, duration))
    values = figures(block, year, duration)
    cells = {key: (value, formulas[key]) if key in formulas else value for key, value in values.items()}
    return derived_row(str(year or duration), str(year or duration), cells)


def _margin(block: Block, key: str, row_title: str, rows: list[Row], with_claims: bool) -> Exhibit:
    columns, whole = _columns(block, with_claims), figures(block)
    total = {each.key: (whole[each.key], each.formula or f"SUM([{each.key}@*])") for each in columns}
    return Exhibit(
        key=key,
        title=f"{'Actual and expected' if with_claims else 'Expected'} claims by {row_title.lower()}",
        section="Loss ratios",
        row_title=row_title,
        columns=columns,
        rows=[*rows, derived_row("total", "Total", total, kind="total")],
    )


def by_calendar_year(block: Block) -> Exhibit:
    rows = [_margin_row(block, year, None) for year in block.years]
    return _margin(block, "by_calendar_year", "Calendar year", rows, block.has_claims)


def by_duration(block: Block) -> Exhibit:
    rows = [_margin_row(block, None, duration) for duration in block.durations if block.cells(None, duration)]
    rows += [_claims_only(block, duration) for duration in block.durations if not block.cells(None, duration)]
    return _margin(block, "by_duration", "Duration", sorted(rows, key=lambda row: int(row.key)), bool(block.claims))


def _claims_only(block: Block, duration: int) -> Row:
    cells = {"actual_claims": (block.actual(None, duration), f"[actual_claims!total@{duration}]")}
    return derived_row(str(duration), str(duration), cells)


def _grid(block: Block, key: str, title: str, section: str, rows: list[Row], format: Format, note: str) -> Exhibit:
    columns = [Column(key=str(year), title=str(year), format=format) for year in block.years]
    return Exhibit(
        key=key,
        title=f"{title} by duration and calendar year",
        section=section,
        row_title="Duration",
        layout="triangle",
        columns=[*columns, Column(key="total", title="Total", format=format)],
        rows=rows,
        notes=[note] if note else [],
    )


def _amounts(block: Block, cells: Mapping[Cell, tuple[float, str]]) -> list[Row]:
    rows = []
    for duration in sorted({duration for _, duration in cells}):
        own = {str(year): cell for (year, d), cell in cells.items() if d == duration}
        total = sum(amount for amount, _ in own.values()), f"SUM([{block.years[0]}..{block.years[-1]}])"
        rows.append(derived_row(str(duration), str(duration), {**own, "total": total}))
    return [*rows, total_row(rows, [*map(str, block.years), "total"])]


def premium(block: Block) -> Exhibit:
    rows = _amounts(block, {cell: (given.amount, given.formula) for cell, given in block.premium.items()})
    return _grid(block, "premium", "Premium", EXPECTED, rows, "amount", "")


def expected_claims(block: Block) -> Exhibit:
    cells = {
        cell: (amount, f"[premium!{cell[0]}]*{block.slope.reference(*cell)}") for cell, amount in block.expected.items()
    }
    note = "Each cell is its premium × the expected loss ratio at its duration."
    return _grid(block, "expected_claims", "Expected claims", EXPECTED, _amounts(block, cells), "amount", note)


def actual_claims(block: Block) -> Exhibit:
    rows = _amounts(block, {cell: (given.amount, given.formula) for cell, given in block.claims.items()})
    return _grid(block, "actual_claims", "Actual claims", ACTUAL, rows, "amount", "")


def actual_to_expected(block: Block) -> Exhibit:
    def overall(exhibit: str, year: int | None, duration: int | None) -> Derived:
        value = figures(block, year, duration).get("actual_to_expected")
        return value, f"[{exhibit}!actual_to_expected@{year or duration or 'total'}]"

    rows = []
    for duration in sorted({duration for _, duration in block.claims}):
        cells: dict[str, Derived] = {
            str(y): (ratio(given.amount, block.expected.get((y, d))), f"[actual_claims!{y}]/[expected_claims!{y}]")
            for (y, d), given in block.claims.items()
            if d == duration
        }
        rows.append(
            derived_row(str(duration), str(duration), cells | {"total": overall("by_duration", None, duration)})
        )
    totals = {str(year or "total"): overall("by_calendar_year", year, None) for year in (*block.years, None)}
    rows.append(derived_row("total", "Total", totals, kind="total"))
    note = "Totals are ratios of the sums."
    return _grid(block, "actual_to_expected", "Actual to expected", ACTUAL, rows, "percent", note)


def slope(block: Block) -> Exhibit:
    """The mid-year slope is that of the scale in force in the valuation year."""
    scales, column = block.slope.scales, block.slope.column
    start = max(each for each in scales if each <= block.valuation_year)
    current, own, rows = scales[start], column(start), []
    for duration in sorted({duration for scale in scales.values() for duration in scale}):
        cells: dict[str, Derived] = {
            column(year): (scale[duration].ratio, scale[duration].formula)
            for year, scale in scales.items()
            if duration in scale
        }
        if duration in current and duration - 1 in current:
            earlier, level = current[duration - 1].ratio, current[duration].ratio
            cells |= {"step": level / earlier - 1 if earlier else None, "mid_year_slope": mid_year(earlier, level)}
        rows.append(derived_row(str(duration), str(duration), cells))

    def title(year: int) -> str:
        return f"Before {list(scales)[1]}" if year == ALL_YEARS else str(year)

    varies, group = len(scales) > 1, f"In {block.valuation_year}" if len(scales) > 1 else None
    levels = [
        Column(key=column(year), title=title(year), group="Expected loss ratio", format="factor")
        if varies
        else Column(key=column(year), title="Expected loss ratio", format="factor")
        for year in scales
    ]
    middle = f"([{own}@^]+[{own}])/2"
    return Exhibit(
        key="slope",
        title="Durational loss ratio slope",
        section="Slope",
        row_title="Duration",
        columns=[
            *levels,
            Column(key="step", title="Step", group=group, format="percent", formula=f"[{own}]/[{own}@^]-1"),
            Column(key="mid_year_slope", title="Mid-year slope", group=group, format="factor", formula=middle),
        ],
        rows=rows,
        notes=[
            *(["Each year's slope holds until the next one given."] if varies else []),
            "Older durations take the last ratio. The mid-year slope is for reference; expected claims do not use it.",
        ],
    )
