"""A company's own triangles against Part 1 of Schedule P, by line and year."""

from collections.abc import Iterator, Sequence

from app.data.statements import PRIOR, TOTAL
from app.exhibits.build import Cell, ExhibitBuilder, Part
from app.exhibits.formats import show
from app.exhibits.formulas import statement_cell
from app.exhibits.model import Column
from app.exhibits.terms import Term, sum_of_terms
from app.studies.company import schedule_p
from app.studies.company.insurer import Insurer, LineReview
from app.studies.company.opinion.fields import SECTION
from app.studies.company.reserves import BASES
from app.studies.reserves.data.recipes import PER_ORIGIN, TRIANGLES
from app.wording import listed

_OWN, _FILED = "triangle", "detail"
_MEASURES = {"paid": "Paid", "incurred": "Paid and case", "premium": "Earned premium"}
_SIDES = {"own": "Triangles", "filed": "Schedule P", "gap": "Difference"}
_COLUMNS = [
    Column(key=f"{measure}_{side}", title=title, group=group)
    for measure, group in _MEASURES.items()
    for side, title in _SIDES.items()
]
_NOTE = (
    "Losses are with defense expense, at the valuation date. Quarters and months are summed by year. "
    "The Prior row, adjusting expense, and salvage and subrogation are not compared."
)


def rests_on_own_triangles(insurer: Insurer) -> bool:
    return any(_holds(each, _OWN) for each in insurer.filed_lines)


def _holds(review: LineReview, part: str, valuation: int | None = None) -> bool:
    statements = (each for each in review.statements if valuation in (None, each.valuation))
    return any(value.part == part for each in statements for value in each.values)


def _by_year(insurer: Insurer, review: LineReview, part: str, name: str) -> dict[str, Term]:
    """A line's figure at the valuation, such as `net_paid`, from one part of its statements alone."""
    held: dict[str, dict[str, Term]] = {}
    is_dated = name in TRIANGLES  # premium stands at the end of its own origin
    for filed in review.statements:
        for value in sorted((each for each in filed.values if each.part == part), key=lambda each: each.evaluation):
            if value.evaluation == insurer.valuation or (value.evaluation < insurer.valuation and not is_dated):
                cell = statement_cell(filed.valuation, value, review.line)
                held.setdefault(value.origin, {})[value.item] = Term(value.value, cell)
    items = {item for figures in held.values() for item in figures}
    recipes = [
        [term for term in recipe if term.item[1] in items or not term.optional]
        for recipe in TRIANGLES.get(name) or PER_ORIGIN[name]
        if recipe[0].item[0] == part
    ]
    years: dict[str, list[Term]] = {}
    for origin, figures in held.items():
        recipe = next((each for each in recipes if all(term.item[1] in figures for term in each)), None)
        if recipe and origin not in (PRIOR, TOTAL):
            amount = figures[recipe[0].item[1]]
            for term in recipe[1:]:
                amount = amount + figures[term.item[1]] if term.sign > 0 else amount - figures[term.item[1]]
            years.setdefault(origin[:4], []).append(amount)
    return {year: sum_of_terms(terms) * insurer.scale(review) for year, terms in years.items()}


def _comparisons(insurer: Insurer) -> Iterator[tuple[LineReview, Sequence[LineReview]]]:
    """Each Part 1, with the lines that should add up to it: its own line, or all of them for the Summary."""
    own = [each for each in insurer.filed_lines if _holds(each, _OWN)]
    paired = [each for each in own if _holds(each, _FILED, insurer.valuation)]
    yield from ((each, [each]) for each in paired)
    if insurer.summary and len(paired) < len(own):
        yield insurer.summary, insurer.filed_lines


def _analysed(insurer: Insurer, lines: Sequence[LineReview], name: str) -> dict[str, Term]:
    """The lines' sum by year; nothing where one of them lacks the measure."""
    each = [_by_year(insurer, line, _OWN if _holds(line, _OWN) else _FILED, name) for line in lines]
    years = {year for line in each for year in line} if all(each) else set()
    return {year: sum_of_terms(line[year] for line in each if year in line) for year in years}


def reconciliation(insurer: Insurer) -> Part:
    """`reconciles` is None where there is nothing to compare."""
    part = Part(summary={"reconciles": None})
    table = ExhibitBuilder("reconciliation", "The triangles against Schedule P", SECTION, "Year", *_COLUMNS)
    for review, lines in _comparisons(insurer):
        for basis in BASES:
            if gaps := _compare(table, insurer, review, lines, basis):
                worst = show(max(gaps.values()))
                message = (
                    f"{review.title}, {basis}: the triangles differ from Schedule P in {listed(list(gaps))}, "
                    f"by up to {worst}{f' (in {insurer.units})' if insurer.units else ''}."
                )
                remedy, evidence = "Correct the data, or explain the difference.", {"exhibit": "reconciliation"}
                found = sum(gaps.values())
                part.findings.append(
                    insurer.finding("warning", "unreconciled", message, remedy, found=found, **evidence)
                )
    if table.rows:
        part.exhibits.append(table.drop_empty_columns().done(_NOTE, units=insurer.units))
        part.summary["reconciles"] = not part.findings
    return part


def _compare(
    table: ExhibitBuilder, insurer: Insurer, review: LineReview, lines: Sequence[LineReview], basis: str
) -> dict[str, float]:
    """Adds the rows of one line and basis, and gives the largest gap of each year that is beyond rounding."""
    own = {measure: amounts for measure in _MEASURES if (amounts := _analysed(insurer, lines, f"{basis}_{measure}"))}
    filed = {measure: _by_year(insurer, review, _FILED, f"{basis}_{measure}") for measure in own}
    years = sorted({year for amounts in filed.values() for year in amounts})
    if years:
        table.heading(f"{review.key}_{basis}", f"{review.title}, {basis}")
    allowed, gaps = schedule_p.rounding(insurer, None if review is insurer.summary else review), dict[str, float]()
    for year in years:
        cells: dict[str, Cell] = {}
        flagged = []
        for measure in (each for each in own if year in filed[each]):
            mine, theirs = own[measure].get(year, Term()), filed[measure][year]
            gap = mine.named(f"[{measure}_own]") - theirs.named(f"[{measure}_filed]")
            cells |= {f"{measure}_own": mine, f"{measure}_filed": theirs, f"{measure}_gap": gap}
            if (size := abs(gap.otherwise(theirs).value or 0)) > allowed:
                flagged.append(f"{measure}_gap")
                gaps[year] = max(size, gaps.get(year, 0))
        table.worked(f"{review.key}_{basis}_{year}", year, cells, marks=dict.fromkeys(flagged, "flagged"))
    return gaps
