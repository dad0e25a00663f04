"""The past: premium, the slope, and expected and actual claims."""

from collections.abc import Mapping

from app.engines.durational.slope import mid_year
from app.exhibits.build import Cell, ExhibitBuilder, added, blanked, ratio
from app.exhibits.model import Column, Exhibit, Format
from app.studies.durational.block import Block, Given
from app.studies.durational.slope import ALL_YEARS, in_use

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


def _margin_cells(block: Block, year: int | None, duration: int | None) -> dict[str, Cell]:
    at = f"{year}@total" if year else f"total@{duration}"
    formulas = {name: f"[{name}!{at}]" for name in ("premium", "expected_claims", "actual_claims")}
    if not block.cells(year, duration):
        return {"actual_claims": (block.actual(year, duration), formulas["actual_claims"])}
    if year and year in block.yearly_claims:
        formulas["actual_claims"] = block.yearly_claims[year].formula
    for name, exhibit in (("compared_premium", "premium"), ("compared_expected", "expected_claims")):
        formulas[name] = added((f"[{exhibit}!{y}@{d}]" for y, d in block.compared(year, duration)), "")
    values = figures(block, year, duration)
    return {key: (value, formulas[key]) if key in formulas else value for key, value in values.items()}


def _margin(block: Block, key: str, row_title: str, rows: dict[int, dict[str, Cell]], with_claims: bool) -> Exhibit:
    title, whole = (
        f"{'Actual and expected' if with_claims else 'Expected'} claims by {row_title.lower()}",
        figures(block),
    )
    table = ExhibitBuilder(key, title, "Loss ratios", row_title, *_columns(block, with_claims))
    for at, cells in rows.items():
        table.add(at, at, blanked(cells))
    total = {each.key: (whole[each.key], each.formula or f"SUM([{each.key}@*])") for each in table.columns}
    return table.total((), blanked(total)).done()


def by_calendar_year(block: Block) -> Exhibit:
    rows = {year: _margin_cells(block, year, None) for year in block.years}
    return _margin(block, "by_calendar_year", "Calendar year", rows, block.has_claims)


def by_duration(block: Block) -> Exhibit:
    rows = {duration: _margin_cells(block, None, duration) for duration in block.durations}
    return _margin(block, "by_duration", "Duration", rows, bool(block.claims))


def _grid(block: Block, key: str, title: str, section: str, format: Format = "amount") -> ExhibitBuilder:
    columns = [Column(key=str(year), title=str(year).title(), format=format) for year in (*block.years, "total")]
    title = f"{title} by duration and calendar year"
    return ExhibitBuilder(key, title, section, "Duration", *columns, layout="triangle")


def _amounts(block: Block, key: str, section: str, cells: Mapping[tuple[int, int], Given], note: str = "") -> Exhibit:
    table = _grid(block, key, key.replace("_", " ").capitalize(), section)
    for duration in sorted({duration for _, duration in cells}):
        own = {str(year): (given.amount, given.formula) for (year, d), given in cells.items() if d == duration}
        total = sum(amount for amount, _ in own.values()), f"SUM([{block.years[0]}..{block.years[-1]}])"
        table.add(duration, duration, {**own, "total": total})
    return table.total(column.key for column in table.columns).done(note)


def premium(block: Block) -> Exhibit:
    return _amounts(block, "premium", EXPECTED, block.premium)


def expected_claims(block: Block) -> Exhibit:
    cells = {
        at: Given(amount, f"[premium!{at[0]}]*{block.slope.reference(*at)}") for at, amount in block.expected.items()
    }
    note = "Each cell is its premium × the expected loss ratio at its duration."
    return _amounts(block, "expected_claims", EXPECTED, cells, note)


def actual_claims(block: Block) -> Exhibit:
    return _amounts(block, "actual_claims", ACTUAL, block.claims)


def actual_to_expected(block: Block) -> Exhibit:
    def overall(exhibit: str, year: int | None, duration: int | None) -> Cell:
        value = figures(block, year, duration).get("actual_to_expected")
        return value, f"[{exhibit}!actual_to_expected@{year or duration or 'total'}]"

    table = _grid(block, "actual_to_expected", "Actual to expected", ACTUAL, "percent")
    for duration in sorted({duration for _, duration in block.claims}):
        cells: dict[str, Cell] = {
            str(y): (ratio(given.amount, block.expected.get((y, d))), f"[actual_claims!{y}]/[expected_claims!{y}]")
            for (y, d), given in block.claims.items()
            if d == duration
        }
        table.add(duration, duration, blanked(cells | {"total": overall("by_duration", None, duration)}))
    totals = {str(year or "total"): overall("by_calendar_year", year, None) for year in (*block.years, None)}
    return table.total((), blanked(totals)).done("Totals are ratios of the sums.")


def slope(block: Block) -> Exhibit:
    """Each scale by duration, with the steps and mid-year slope of the one in force in the valuation year."""
    scales, column = block.slope.scales, block.slope.column
    start = max(each for each in scales if each <= block.valuation_year)
    current, own, varies = scales[start], column(start), len(scales) > 1
    table, level = ExhibitBuilder("slope", "Durational loss ratio slope", "Slope", "Duration"), "Expected loss ratio"
    for year in scales:
        title = level if not varies else f"Before {list(scales)[1]}" if year == ALL_YEARS else str(year)
        table.columns.append(Column(key=column(year), title=title, group=level if varies else None, format="factor"))
    middle, group = f"([{own}@^]+[{own}])/2", f"In {block.valuation_year}" if varies else None
    table.columns += [
        Column(key="step", title="Step", group=group, format="percent", formula=f"[{own}]/[{own}@^]-1"),
        Column(key="mid_year_slope", title="Mid-year slope", group=group, format="factor", formula=middle),
    ]
    for duration in sorted({duration for scale in scales.values() for duration in scale}):
        cells: dict[str, Cell] = {column(year): scale[duration] for year, scale in scales.items() if duration in scale}
        if duration in current and duration - 1 in current:
            earlier, later = in_use(current[duration - 1]), in_use(current[duration])
            cells |= {"step": later / earlier - 1 if earlier else None, "mid_year_slope": mid_year(earlier, later)}
        table.add(duration, duration, blanked(cells))
    return table.done(
        "Each year's slope holds until the next one given." if varies else None,
        "Older durations take the last ratio. The mid-year slope is for reference; expected claims do not use it.",
    )
