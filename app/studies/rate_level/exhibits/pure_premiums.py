"""Class ratemaking, steps 1 to 12: from experience to proposed pure premiums."""

import math
from collections.abc import Iterator, Sequence

from app.engines.rate_level.classes import PARTS, PAYROLL_UNIT, RatingClass
from app.exhibits.build import Cell, ExhibitBuilder
from app.exhibits.formulas import safe_key, table_cell
from app.exhibits.model import Column, Exhibit
from app.studies.rate_level.analysis import Analysis
from app.studies.rate_level.class_book import ClassBook
from app.studies.rate_level.exhibits.cells import FACTOR, added, amount, data_cell, factor
from app.studies.rate_level.tables import PART_TITLES

SECTION = "Class rates"
_CHANGE = "[indication!total@indicated_change]"
_PURE = "factor:3"


def pure_premium_exhibits(analysis: Analysis, book: ClassBook) -> list[Exhibit]:
    return [build(analysis, book) for build in (_present, _indicated, _tests, _formula, _proposed)]


def in_order(book: ClassBook) -> Iterator[tuple[int, RatingClass]]:
    """Each class with its index in the class book, one industry group after another."""
    groups = list(book.found.groups)
    yield from sorted(enumerate(book.classes), key=lambda each: groups.index(each[1].group))


def _by_part(
    prefix: str,
    group: str,
    formula: str | None = None,
    format: str = _PURE,
    total: bool = True,
    note: str | None = None,
) -> list[Column]:
    """A column for each part, with {} in the formula standing for the part, and one for their total."""
    columns = [
        amount(
            f"{prefix}_{part}",
            heading,
            formula and formula.replace("{}", part),
            None if at else note,
            format=format,
            group=group,
        )
        for at, (part, heading) in enumerate(PART_TITLES.items())
    ]
    whole = amount(prefix, "Total", f"SUM([{prefix}_{PARTS[0]}..{prefix}_{PARTS[-1]}])", format=format, group=group)
    return [*columns, whole] if total else columns


def _cells(prefix: str, values: Sequence[float | None]) -> dict[str, Cell]:
    cells: dict[str, Cell] = {prefix: math.fsum(value or 0 for value in values)}
    for part, value in zip(PARTS, values, strict=True):
        cells[f"{prefix}_{part}"] = (value, "") if value is None else value
    return cells


def _present(analysis: Analysis, book: ClassBook) -> Exhibit:
    sheet = ExhibitBuilder(
        "class_present",
        "Steps 1 to 3: present pure premiums and expected losses",
        SECTION,
        "Class",
        *_by_part("present", "Present pure premium"),
        *_by_part("on_level", "At the new rate level", f"[present_{{}}] * {_CHANGE}"),
        *_by_part("expected", "Expected losses", "[present_{}] * [class_indicated!exposure]", "amount"),
    )
    for index, each in in_order(book):
        found = book.found.pure_premiums[each.code]
        cells = (
            _cells("present", each.present)
            | _cells("on_level", found.on_level)
            | _cells("expected", found.expected_losses)
        )
        cells |= {f"present_{part}": data_cell(analysis, "class_book", f"{part}_pure_premium", index) for part in PARTS}
        sheet.add(safe_key(each.code), each.code, cells)
    return sheet.done()


def _summed(book: ClassBook, each: RatingClass, column: str, years: Sequence[int]) -> str:
    rows = book.experience_rows[each.code]
    total = added(table_cell("class_experience", column, rows[year]) for year in years if year in rows)
    return f"({total}) / {PAYROLL_UNIT}" if column == "exposure" and each.by_payroll else total


def _indicated(analysis: Analysis, book: ClassBook) -> Exhibit:
    def span(years: Sequence[int]) -> str:
        return f"{years[0]} to {years[-1]}" if len(years) > 1 else str(years[0])

    sheet = ExhibitBuilder(
        "class_indicated",
        "Step 4: indicated pure premiums",
        SECTION,
        "Class",
        amount("exposure", span(book.years), group="Exposure"),
        amount("test_exposure", span(book.test_years), group="Exposure"),
        *_by_part("losses", "Losses", format="amount"),
        *_by_part("indicated", "Indicated pure premium", "[losses_{}] / [exposure]"),
    )
    for _, each in in_order(book):
        cells = _cells("losses", each.losses) | _cells("indicated", book.found.pure_premiums[each.code].indicated)
        for part, losses in zip(PARTS, each.losses, strict=True):
            cells[f"losses_{part}"] = losses, _summed(book, each, f"{part}_losses", book.years)
        cells["exposure"] = each.exposure, _summed(book, each, "exposure", book.years)
        cells["test_exposure"] = each.test_exposure, _summed(book, each, "exposure", book.test_years)
        sheet.add(safe_key(each.code), each.code, cells | ({} if each.exposure else {"indicated": (None, "")}))
    return sheet.done("Exposure is in hundreds of payroll, or in a class's own units.")


def _tests(analysis: Analysis, book: ClassBook) -> Exhibit:
    found, columns = book.found, [amount(part, heading) for part, heading in PART_TITLES.items()]
    heading = "Steps 5 to 7, 11 and 12: tests on the latest years' exposure"
    sheet = ExhibitBuilder("class_tests", heading, SECTION, "", *columns, amount("total", "Total"))

    def extended(column: str) -> str:
        return f"SUMPRODUCT([class_indicated!test_exposure@*], [{column}@*])"

    def line(key: str, label: str, values: Sequence[float], formula: str) -> None:
        cells = {part: (value, formula.replace("{}", part)) for part, value in zip(PARTS, values, strict=True)}
        sheet.add(key, label, cells | {"total": (math.fsum(values), f"SUM([{PARTS[0]}..{PARTS[-1]}])")})

    line("tested", "(5) Losses at the indicated pure premiums", found.tested, extended("class_indicated!indicated_{}"))
    target = f"{extended('class_present!present_{}')} * {_CHANGE}"
    line("target", "(6) Losses at the present pure premiums × the indicated change", found.targets, target)
    corrections = {
        part: (value, "" if value is None else f"[{part}@target] / [{part}@tested]")
        for part, value in zip(PARTS, found.corrections, strict=True)
    }
    sheet.add("correction", "(7) Correction to the indicated pure premiums, (6) ÷ (5)", corrections, "total", FACTOR)
    proposed = found.proposed_losses, extended("class_proposed!selected")
    sheet.add("proposed", "(11) Losses at the proposed pure premiums", {"total": proposed})
    correction = found.correction, "[total@target] / [total@proposed]"
    sheet.add(
        "final_correction",
        "(12) Correction to the proposed pure premiums, (6) ÷ (11)",
        {"total": correction},
        "total",
        FACTOR,
    )
    return sheet.done()


def _formula(analysis: Analysis, book: ClassBook) -> Exhibit:
    weighted = "[credibility_{}] * [post_test_{}] + (1 - [credibility_{}]) * [class_present!on_level_{}]"
    lookup = "is the highest in the credibility table that the class's payroll, or else its expected losses, earns."
    sheet = ExhibitBuilder(
        "class_formula",
        "Steps 8 and 9: post-test and formula pure premiums",
        SECTION,
        "Class",
        *_by_part(
            "post_test", "Post-test pure premium", "[class_indicated!indicated_{}] * [class_tests!{}@correction]"
        ),
        *_by_part("credibility", "Credibility", None, "factor:2", total=False, note=lookup),
        *_by_part("formula", "Formula pure premium", weighted),
    )
    for _, each in in_order(book):
        found = book.found.pure_premiums[each.code]
        cells = _cells("post_test", found.post_test) | _cells("formula", found.formula)
        for at, (part, step) in enumerate(zip(PARTS, found.steps, strict=True)):
            cells[f"credibility_{part}"] = data_cell(analysis, "credibility", "credibility", step.row) if step else 0
            if not each.exposure:
                cells[f"formula_{part}"] = found.formula[at], f"[class_present!on_level_{part}]"
            elif book.found.corrections[at] is None:
                cells[f"post_test_{part}"] = 0, ""
        sheet.add(safe_key(each.code), each.code, cells | ({} if each.exposure else {"post_test": (None, "")}))
    return sheet.done()


def _proposed(analysis: Analysis, book: ClassBook) -> Exhibit:
    share = "[class_formula!formula_{}] * [selected] / [formula]"
    sheet = ExhibitBuilder(
        "class_proposed",
        "Step 10: proposed pure premiums",
        SECTION,
        "Class",
        factor(
            "on_level", "At the new rate level", "[class_present!on_level]", format=_PURE, group="Total pure premium"
        ),
        factor("post_test", "Post-test", "[class_formula!post_test]", format=_PURE, group="Total pure premium"),
        factor("formula", "Formula", "[class_formula!formula]", format=_PURE, group="Total pure premium"),
        factor("selected", "Middle value", "MEDIAN([on_level..formula])", format=_PURE, group="Total pure premium"),
        *_by_part("proposed", "Proposed pure premium", share, total=False),
    )
    for _, each in in_order(book):
        found = book.found.pure_premiums[each.code]
        whole = math.fsum(found.formula)
        cells: dict[str, Cell] = {
            "on_level": math.fsum(found.on_level),
            "post_test": math.fsum(part or 0 for part in found.post_test) if each.exposure else (None, ""),
            "formula": whole,
            "selected": found.proposed_total,
        }
        cells |= {
            f"proposed_{part}": value if whole else (value, "")
            for part, value in zip(PARTS, found.proposed, strict=True)
        }
        sheet.add(safe_key(each.code), each.code, cells)
    return sheet.done()
