"""The future: persistency, the run-off, lifetime loss ratios and the rate change."""

from app.engines.durational.projection import Values, Year
from app.exhibits.build import ratio, total_row
from app.exhibits.derived_rows import Derived, added, derived_row
from app.exhibits.model import Column, Exhibit, Row
from app.studies.durational.block import Block
from app.studies.durational.outlook import Outlook, Persistency, loss_ratio

TESTS, PROJECTION = "Lifetime and future", "Projection"
_SUMS = ("premium", "expected_claims", "claims")


def persistency(block: Block, chosen: Persistency) -> Exhibit:
    rows = []
    for duration in sorted({*chosen.estimates, *chosen.selected}):
        cells: dict[str, Derived] = {}
        if found := chosen.estimates.get(duration):
            cells = {
                "years": len(found.years),
                "opening": (found.opening, added(f"[premium!{year}@{duration}]" for year in found.years)),
                "renewed": (found.renewed, added(f"[premium!{year + 1}@{duration + 1}]" for year in found.years)),
                "estimated": found.persistency,
            }
        if block.projection:
            serving = chosen.serving(duration)
            formula = chosen.selected[duration].formula if serving == duration else f"[selected@{serving}]"
            cells["selected"] = chosen.rate(duration), formula
        rows.append(derived_row(str(duration), f"{duration} to {duration + 1}", cells))
    columns = [
        Column(key="years", title="Issue years", format="count"),
        Column(key="opening", title="Their premium"),
        Column(key="renewed", title="A year later"),
        Column(key="estimated", title="Estimated", format="percent", formula="[renewed]/[opening]"),
    ]
    source = {"assumptions": "the assumption", "table": "the table's", "estimate": "the estimate"}[chosen.source]
    selected = Column(key="selected", title="Selected", format="percent", note=f"is {source}; the last one repeats.")
    return Exhibit(
        key="persistency",
        title="Premium persistency",
        section="Persistency",
        row_title="Duration",
        columns=[*columns, selected] if block.projection else columns,
        rows=rows,
        notes=["The estimate follows premium, so past rate changes and part-year first durations are in it."],
    )


def _by_issue_year(
    block: Block, outlook: Outlook, key: str, title: str, cells: dict[tuple[int, int], Derived]
) -> Exhibit:
    issued = sorted({year - duration + 1 for year, duration in outlook.premium})
    rows = []
    for each in outlook.future_years:
        own = {str(issue): cells[each.year, each.year - issue + 1] for issue in issued}
        total = each.premium if key == "projected_premium" else each.expected
        rows.append(derived_row(str(each.year), str(each.year), {**own, "total": total}))
    total_column = Column(key="total", title="Total", formula=f"SUM([{issued[0]}..{issued[-1]}])")
    return Exhibit(
        key=key,
        title=f"{title} by issue year",
        section=PROJECTION,
        row_title="Calendar year",
        layout="triangle",
        columns=[*(Column(key=str(issue), title=str(issue)) for issue in issued), total_column],
        rows=[*rows, total_row(rows, [*map(str, issued), "total"])],
        notes=[
            f"Each cell is the year before × persistency, from the premium of {block.valuation_year}."
            if key == "projected_premium"
            else "Each cell is projected premium × the expected loss ratio at its duration, before trend."
        ],
    )


def projected_premium(block: Block, outlook: Outlook, chosen: Persistency) -> Exhibit:
    cells: dict[tuple[int, int], Derived] = {}
    for (year, duration), amount in outlook.premium.items():
        is_first = year == block.valuation_year + 1
        before = f"[premium!{year - 1}@{duration - 1}]" if is_first else f"[{year - duration + 1}@^]"
        cells[year, duration] = amount, f"{before}*[persistency!selected@{chosen.serving(duration - 1)}]"
    return _by_issue_year(block, outlook, "projected_premium", "Projected premium", cells)


def projected_expected(block: Block, outlook: Outlook) -> Exhibit:
    cells: dict[tuple[int, int], Derived] = {
        (year, duration): (amount, f"[projected_premium!{year - duration + 1}]*{block.slope.reference(year, duration)}")
        for (year, duration), amount in outlook.expected.items()
    }
    return _by_issue_year(block, outlook, "projected_expected", "Projected expected claims", cells)


def selected_ratio(block: Block, outlook: Outlook) -> Exhibit:
    years, rows, formula = outlook.experience_years, [], ""
    if outlook.experience_ratio is not None:
        run, expected = f"@{years[0]}..{years[-1]}", "compared_expected" if block.without_claims else "expected_claims"
        sums = f"SUM([by_calendar_year!actual_claims{run}])/SUM([by_calendar_year!{expected}{run}])"
        label = f"Experience, {years[0]}" + (f" to {years[-1]}" if len(years) > 1 else "")
        rows.append(derived_row("experience", label, {"ratio": (outlook.experience_ratio, sums)}))
        formula = "[ratio@experience]"
    if outlook.given.actual_to_expected is not None:
        formula = "[$projection.actual_to_expected]"
    return Exhibit(
        key="selected_ratio",
        title="Actual to expected for the projection",
        section=PROJECTION,
        columns=[Column(key="ratio", title="Ratio", format="percent:2")],
        rows=[
            *rows,
            derived_row("selected", "Selected", {"ratio": (outlook.actual_to_expected, formula)}, kind="total"),
        ],
    )


def _year_row(block: Block, each: Year) -> Row:
    ahead = each.year - block.valuation_year
    sources = ["[by_calendar_year!premium]", "[by_calendar_year!expected_claims]", "[by_calendar_year!actual_claims]"]
    if ahead > 0:
        trended = f"[expected_claims]*[selected_ratio!ratio@selected]*(1+[$projection.trend])^{ahead}"
        sources = ["[projected_premium!total]", "[projected_expected!total]", trended]
    elif block.actual(each.year) is None:
        sources[2] = ""
    cells: dict[str, Derived] = {
        "loss_ratio": ratio(each.claims, each.premium),
        "weight": (each.weight, f"(1+[$projection.interest])^({0.5 - ahead})"),
    }
    for name, amount, source in zip(_SUMS, (each.premium, each.expected, each.claims), sources, strict=True):
        cells |= {name: (amount, source), f"valued_{name}": None if amount is None else amount * each.weight}
    return derived_row(str(each.year), str(each.year), cells, marks={"claims": "projected"} if ahead > 0 else {})


def by_year(block: Block, outlook: Outlook) -> Exhibit:
    rows, group = [_year_row(block, each) for each in (*outlook.past_years, *outlook.future_years)], "With interest"
    now = block.valuation_year
    claims = f"is actual up to {now}; then expected claims × the selected actual to expected × trend since {now}."
    weight = f"carries the middle of the year to the end of {now}."
    return Exhibit(
        key="projection",
        title="Past and projected experience, at current rates",
        section=PROJECTION,
        row_title="Calendar year",
        columns=[
            Column(key="premium", title="Premium"),
            Column(key="expected_claims", title="Expected claims"),
            Column(key="claims", title="Claims", note=claims),
            Column(key="loss_ratio", title="Loss ratio", format="percent", formula="[claims]/[premium]"),
            Column(key="weight", title="Interest factor", format="factor:4", note=weight),
            *(
                Column(key=f"valued_{key}", title=title, group=group, formula=f"[{key}]*[weight]")
                for key, title in zip(_SUMS, ("Premium", "Expected claims", "Claims"), strict=True)
            ),
        ],
        rows=[*rows, total_row(rows, [*_SUMS, *(f"valued_{key}" for key in _SUMS)])],
    )


def lifetime(block: Block, outlook: Outlook) -> Exhibit:
    def row(key: str, label: str, values: Values, first: int, last: int) -> Row:
        amounts = (values.premium, values.expected, values.claims)
        cells: dict[str, Derived] = {
            name: (amount, f"SUM([projection!valued_{name}@{first}..{last}])")
            for name, amount in zip(_SUMS, amounts, strict=True)
        }
        cells["loss_ratio"] = loss_ratio(values), "[claims]/[premium]"
        cells["actual_to_expected"] = ratio(values.claims, values.expected), "[claims]/[expected_claims]"
        return derived_row(key, f"{label}, {first} to {last}", cells, kind="total" if key == "lifetime" else "body")

    first, now, last = block.years[0], block.valuation_year, outlook.future_years[-1].year
    return Exhibit(
        key="lifetime",
        title=f"Loss ratios with interest to the end of {now}, at current rates",
        section=TESTS,
        columns=[
            Column(key="premium", title="Premium"),
            Column(key="expected_claims", title="Expected claims"),
            Column(key="claims", title="Claims"),
            Column(key="loss_ratio", title="Loss ratio", format="percent", formula="[claims]/[premium]"),
            Column(
                key="actual_to_expected",
                title="Actual to expected",
                format="percent",
                formula="[claims]/[expected_claims]",
            ),
        ],
        rows=[
            row("past", "Past", outlook.past, first, now),
            row("future", "Future", outlook.future, now + 1, last),
            row("lifetime", "Lifetime", outlook.lifetime, first, last),
        ],
    )


# For each test: its ratio now, its minimum, the change that meets it, and its ratio after the governing change.
_RAISED = "(1+[change@governing])"
_TEST_FORMULAS = {
    "lifetime": (
        "[lifetime!loss_ratio@lifetime]",
        "[$projection.lifetime_target]",
        "([lifetime!claims@lifetime]/[minimum]-[lifetime!premium@past])/[lifetime!premium@future]-1",
        f"[lifetime!claims@lifetime]/([lifetime!premium@past]+[lifetime!premium@future]*{_RAISED})",
    ),
    "future": ("[lifetime!loss_ratio@future]", "[$projection.future_target]", "[now]/[minimum]-1", f"[now]/{_RAISED}"),
    "expected": ("[lifetime!actual_to_expected@future]", "", "[now]/[minimum]-1", f"[now]/{_RAISED}"),
}


def rate_change(outlook: Outlook) -> Exhibit:
    change, rows = outlook.rate_change, []
    for test in outlook.tests:
        after = None
        if change is not None and test.key == "lifetime":
            after = ratio(outlook.lifetime.claims, outlook.past.premium + outlook.future.premium * (1 + change))
        elif change is not None:
            after = ratio(test.ratio, 1 + change)
        values = zip((test.ratio, test.minimum, test.change, after), _TEST_FORMULAS[test.key], strict=True)
        cells: dict[str, Derived] = dict(zip(("now", "minimum", "change", "after"), values, strict=True))
        cells["met"] = None if test.ratio is None else "Met" if test.ratio >= test.minimum - 1e-12 else "Not met"
        rows.append(derived_row(test.key, test.title, cells))
    governing = {"change": (change, "MIN([change@*])")}
    return Exhibit(
        key="rate_change",
        title="The rate change that meets the target",
        section=TESTS,
        row_title="Test",
        columns=[
            Column(key="now", title="At current rates", format="percent"),
            Column(key="minimum", title="Minimum", format="percent"),
            Column(key="met", title="At current rates it is", format="text"),
            Column(key="change", title="Rate change", format="percent", note="brings that ratio to its minimum."),
            Column(key="after", title="After the governing change", format="percent"),
        ],
        rows=[*rows, derived_row("governing", "Governing: the smallest", governing, kind="total")],
        notes=["One change applies to all future premium, and leaves claims and lapses as they are."],
    )
