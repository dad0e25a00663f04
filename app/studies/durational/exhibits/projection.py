"""The future: persistency, the run-off, lifetime loss ratios and the rate change."""

from app.engines.durational.projection import Values, Year
from app.exhibits.build import Cell, ExhibitBuilder, Selectable, added, blanked, ratio
from app.exhibits.model import Column, Exhibit, Mark
from app.studies.durational.block import Block
from app.studies.durational.outlook import Outlook, Persistency, at_current_level, loss_ratio

TESTS, PROJECTION = "Lifetime and future", "Projection"
_SUMS = {"premium": "Premium", "expected_claims": "Expected claims", "claims": "Claims"}
_LOSS_RATIO = Column(key="loss_ratio", title="Loss ratio", format="percent", formula="[claims]/[premium]")


def _current_premium(block: Block, year: int, duration: int) -> str:
    return f"[premium!{year}@{duration}]" + (f"*[rate_levels!{year}@factor]" if block.rate_changes else "")


def persistency(block: Block, chosen: Persistency) -> Exhibit:
    table = ExhibitBuilder("persistency", "Premium persistency", "Persistency", "Duration")
    table.columns = [
        Column(key="years", title="Issue years", format="count"),
        Column(key="opening", title="Their premium"),
        Column(key="renewed", title="A year later"),
        Column(key="estimated", title="Estimated", format="percent", formula="[renewed]/[opening]"),
    ]
    if block.projection:
        source = {"assumptions": "the assumption", "table": "the table's", "estimate": "the estimate"}[chosen.source]
        typed = ", except where one is typed" if block.assumptions.selected_persistency.typed else ""
        note = f"is {source}{typed}; the last one repeats."
        table.columns.append(Column(key="selected", title="Selected", format="percent", note=note))
    for duration in sorted({*chosen.estimates, *chosen.selected}):
        cells: dict[str, Cell] = {}
        if found := chosen.estimates.get(duration):
            cells = {
                "years": len(found.years),
                "opening": (found.opening, added(_current_premium(block, year, duration) for year in found.years)),
                "renewed": (
                    found.renewed,
                    added(_current_premium(block, year + 1, duration + 1) for year in found.years),
                ),
                "estimated": found.persistency,
            }
        if block.projection:
            repeated = chosen.rate(duration), f"[selected@{chosen.serving(duration)}]"
            cells["selected"] = chosen.selected.get(duration, repeated)
        table.add(duration, f"{duration} to {duration + 1}", cells)
    if block.rate_changes:
        return table.done("The estimate follows premium at current rates, so part-year first durations are in it.")
    return table.done("The estimate follows premium, so past rate changes and part-year first durations are in it.")


def _by_issue_year(outlook: Outlook, key: str, title: str, cells: dict[tuple[int, int], Cell], note: str) -> Exhibit:
    issued = sorted({year - duration + 1 for year, duration in outlook.premium})
    table = ExhibitBuilder(key, f"{title} by issue year", PROJECTION, "Calendar year", layout="triangle")
    table.columns = [Column(key=str(issue), title=str(issue)) for issue in issued]
    table.columns.append(Column(key="total", title="Total", formula=f"SUM([{issued[0]}..{issued[-1]}])"))
    for each in outlook.future_years:
        own = {str(issue): cells[each.year, each.year - issue + 1] for issue in issued}
        table.add(each.year, each.year, {**own, "total": each.premium if key == "projected_premium" else each.expected})
    return table.total(column.key for column in table.columns).done(note)


def projected_premium(block: Block, outlook: Outlook, chosen: Persistency) -> Exhibit:
    cells: dict[tuple[int, int], Cell] = {}
    for (year, duration), amount in outlook.premium.items():
        is_first = year == block.valuation_year + 1
        before = _current_premium(block, year - 1, duration - 1) if is_first else f"[{year - duration + 1}@^]"
        cells[year, duration] = amount, f"{before}*[persistency!selected@{chosen.serving(duration - 1)}]"
    note = f"Each cell is the year before × persistency, from the premium of {block.valuation_year} at current rates."
    return _by_issue_year(outlook, "projected_premium", "Projected premium", cells, note)


def projected_expected(block: Block, outlook: Outlook) -> Exhibit:
    cells: dict[tuple[int, int], Cell] = {
        (year, duration): (amount, f"[projected_premium!{year - duration + 1}]*{block.slope.reference(year, duration)}")
        for (year, duration), amount in outlook.expected.items()
    }
    note = "Each cell is projected premium × the expected loss ratio at its duration, before trend."
    return _by_issue_year(outlook, "projected_expected", "Projected expected claims", cells, note)


def claims_level(outlook: Outlook) -> Selectable:
    """The actual to expected that the projection rests on: the experience's, or 1 without any, unless selected."""
    given, found = outlook.given, outlook.experience_ratio
    computed, formula = (1.0, "") if found is None else (found, "[ratio@experience]")
    chosen = given.actual_to_expected, given.actual_to_expected_reason
    return Selectable(computed, formula, "projection.actual_to_expected", *chosen, "percent")


def current_level(block: Block, outlook: Outlook) -> Exhibit:
    now, expected = block.valuation_year, "compared_expected" if block.without_claims else "expected_claims"
    title, level = f"Past experience at the costs of {now} and current rates", "[trended]/[current]"
    table = ExhibitBuilder("current_level", title, PROJECTION, "Calendar year")
    table.columns = [
        Column(key="actual", title="Actual claims", formula="[by_calendar_year!actual_claims]"),
        Column(key="trend", title=f"Trend to {now}", format="factor:4"),
        Column(key="trended", title="Trended claims", formula="[actual]*[trend]"),
        Column(key="expected", title="Expected claims", formula=f"[by_calendar_year!{expected}]"),
        Column(key="on_level", title="Factor to current rates", format="factor:4"),
        Column(key="current", title="Expected at current rates", formula="[expected]*[on_level]"),
        Column(key="ratio", title="Actual to expected", format="percent", formula=level),
    ]
    for year in outlook.experience_years:
        trended, current = at_current_level(block, year, outlook.given.trend)
        cells: dict[str, Cell] = {
            "actual": block.actual(year),
            "trend": ((1 + outlook.given.trend) ** (now - year), f"(1+[$projection.trend])^{now - year}"),
            "expected": block.expected_of(block.compared(year)),
            "on_level": (block.on_level[year], f"[rate_levels!{year}@factor]" if block.rate_changes else ""),
        }
        cells |= {"trended": trended, "current": current, "ratio": ratio(trended, current)}
        table.add(year, year, blanked(cells))
    return table.total(
        ("actual", "trended", "expected", "current"), {"ratio": (outlook.experience_ratio, level)}
    ).done()


def selected_ratio(outlook: Outlook) -> Exhibit:
    years, column = outlook.experience_years, Column(key="ratio", title="Ratio", format="percent:2")
    table = ExhibitBuilder("selected_ratio", "Actual to expected for the projection", PROJECTION, "", column)
    if outlook.experience_ratio is not None:
        label = f"Experience, {years[0]}" + (f" to {years[-1]}" if len(years) > 1 else "")
        table.add("experience", label, {"ratio": (outlook.experience_ratio, "[current_level!ratio@total]")})
    return table.add("selected", "Selected", {"ratio": claims_level(outlook)}, "total").done()


def _year_cells(block: Block, each: Year) -> dict[str, Cell]:
    ahead = each.year - block.valuation_year
    sources = ["[by_calendar_year!premium]", "[by_calendar_year!expected_claims]", "[by_calendar_year!actual_claims]"]
    if ahead > 0:
        trended = f"[expected_claims]*[selected_ratio!ratio@selected]*(1+[$projection.trend])^{ahead}"
        sources = ["[projected_premium!total]", "[projected_expected!total]", trended]
    elif block.actual(each.year) is None:
        sources[2] = ""
    cells: dict[str, Cell] = {
        "loss_ratio": ratio(each.claims, each.premium),
        "weight": (each.weight, f"(1+[$projection.interest])^({0.5 - ahead})"),
    }
    for name, amount, source in zip(_SUMS, (each.premium, each.expected, each.claims), sources, strict=True):
        cells |= {name: (amount, source), f"valued_{name}": None if amount is None else amount * each.weight}
    return blanked(cells)


def by_year(block: Block, outlook: Outlook) -> Exhibit:
    now = block.valuation_year
    claims = f"is actual up to {now}; then expected claims × the selected actual to expected × trend since {now}."
    weight = f"carries the middle of the year to the end of {now}."
    table = ExhibitBuilder("projection", "Past and projected experience, at current rates", PROJECTION, "Calendar year")
    table.columns = [
        *(Column(key=key, title=title, note=claims if key == "claims" else None) for key, title in _SUMS.items()),
        _LOSS_RATIO,
        Column(key="weight", title="Interest factor", format="factor:4", note=weight),
    ]
    for key, title in _SUMS.items():
        table.columns.append(
            Column(key=f"valued_{key}", title=title, group="With interest", formula=f"[{key}]*[weight]")
        )
    for each in (*outlook.past_years, *outlook.future_years):
        marks: dict[str, Mark] = {"claims": "projected"} if each.year > now else {}
        table.add(each.year, each.year, _year_cells(block, each), marks=marks)
    return table.total([*_SUMS, *(f"valued_{key}" for key in _SUMS)]).done()


def lifetime(block: Block, outlook: Outlook) -> Exhibit:
    first, now, last = block.years[0], block.valuation_year, outlook.future_years[-1].year
    level = "[claims]/[expected_claims]"
    table = ExhibitBuilder("lifetime", f"Loss ratios with interest to the end of {now}, at current rates", TESTS)
    table.columns = [
        *(Column(key=key, title=title) for key, title in _SUMS.items()),
        _LOSS_RATIO,
        Column(key="actual_to_expected", title="Actual to expected", format="percent", formula=level),
    ]
    for key, start, end in (("past", first, now), ("future", now + 1, last), ("lifetime", first, last)):
        values: Values = getattr(outlook, key)
        cells: dict[str, Cell] = {
            name: (amount, f"SUM([projection!valued_{name}@{start}..{end}])")
            for name, amount in zip(_SUMS, (values.premium, values.expected, values.claims), strict=True)
        }
        cells["loss_ratio"] = loss_ratio(values), "[claims]/[premium]"
        cells["actual_to_expected"] = ratio(values.claims, values.expected), level
        table.add(key, f"{key.title()}, {start} to {end}", blanked(cells), "total" if key == "lifetime" else "body")
    return table.done()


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
    change = outlook.rate_change
    table = ExhibitBuilder("rate_change", "The rate change that meets the target", TESTS, "Test")
    table.columns = [
        Column(key="now", title="At current rates", format="percent"),
        Column(key="minimum", title="Minimum", format="percent"),
        Column(key="met", title="At current rates it is", format="text"),
        Column(key="change", title="Rate change", format="percent", note="brings that ratio to its minimum."),
        Column(key="after", title="After the governing change", format="percent"),
    ]
    for test in outlook.tests:
        after = None
        if change is not None and test.key == "lifetime":
            after = ratio(outlook.lifetime.claims, outlook.past.premium + outlook.future.premium * (1 + change))
        elif change is not None:
            after = ratio(test.ratio, 1 + change)
        values = zip((test.ratio, test.minimum, test.change, after), _TEST_FORMULAS[test.key], strict=True)
        cells: dict[str, Cell] = dict(zip(("now", "minimum", "change", "after"), values, strict=True))
        cells["met"] = None if test.ratio is None else "Met" if test.is_met else "Not met"
        table.add(test.key, test.title, blanked(cells))
    table.add("governing", "Governing: the smallest", blanked({"change": (change, "MIN([change@*])")}), "total")
    return table.done("One change applies to all future premium, and leaves claims and lapses as they are.")
