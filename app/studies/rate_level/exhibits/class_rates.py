"""Class ratemaking, steps 13 to 19: from pure premiums to balanced rates, loss costs and minimum premiums."""

from collections.abc import Iterator

from app.engines.rate_level.classes import PARTS, REVIEW_PART, RatingClass
from app.exhibits.build import Cell, ExhibitBuilder, Part
from app.exhibits.formulas import safe_key
from app.exhibits.model import Exhibit
from app.studies.rate_level.analysis import Analysis
from app.studies.rate_level.class_book import ClassBook, class_key
from app.studies.rate_level.exhibits.cells import WORKINGS, amount, data_cell, factor, text
from app.studies.rate_level.exhibits.expenses import minimum_cell
from app.studies.rate_level.exhibits.indication import PERMISSIBLE
from app.studies.rate_level.exhibits.pure_premiums import SECTION, in_order, pure_premium_exhibits
from app.studies.rate_level.names import title, words
from app.wording import listed

_CENTS = "amount:2"


def class_rates_part(analysis: Analysis) -> Part:
    book = analysis.class_book
    if book is None:
        return Part()
    steps = [*pure_premium_exhibits(analysis, book), _balance(analysis, book), *_not_reviewed(analysis, book)]
    return Part([_rates(analysis, book), *steps, _trials(analysis, book)])


def _caution(book: ClassBook) -> str | None:
    unbalanced = [words(group) for group, each in book.found.groups.items() if not each.balanced]
    return (
        f"The rates do not balance to the indicated change for {listed(unbalanced, most=None)}." if unbalanced else None
    )


def _rates(analysis: Analysis, book: ClassBook) -> Exhibit:
    rules, descriptions = analysis.given.residual_market_premium, book.table.columns.get("description")
    columns = [
        *([text("description", "Description")] if descriptions else []),
        text("group", "Industry group"),
        amount("current", "Current rate", format=_CENTS),
        factor(
            "indicated",
            "Indicated rate",
            note="is the proposed pure premium × the group's multiplier, or from step 18.",
            format="factor:3",
        ),
        amount(
            "rate",
            "Proposed rate",
            note="is the indicated rate held within the swing limits, to the cent.",
            format=_CENTS,
        ),
        factor("change", "Change", "[rate] / [current] - 1", format="percent"),
        amount("loss_cost", "Loss cost", "ROUND([rate] * [expenses!proposed@loss_cost_share], 2)", format=_CENTS),
        *([amount("minimum_premium", "Minimum premium")] if minimum_cell(rules, 0, "") else []),
        text("remark", "Remark"),
    ]
    sheet = ExhibitBuilder(
        "class_rates", "Class rates and loss costs (steps 14 to 16 and 19)", SECTION, "Class", *columns
    )
    farms = set(map(class_key, rules.farm_classes))
    for index, each in in_order(book):
        found, farm = book.found.rates[each.code], class_key(each.code) in farms
        lowest, highest = (f"[current] * (1 + [class_balance!{limit}@{each.group}])" for limit in ("lowest", "highest"))
        reviewed = f"[class_proposed!selected] * [class_balance!multiplier@{each.group}]"
        remarks = {"not reviewed": not found.reviewed, "at a swing limit": found.capped, "farm class": farm}
        cells: dict[str, Cell] = {
            "description": (descriptions[index] if descriptions else None) or "",
            "group": title(each.group),
            "current": data_cell(analysis, "class_book", "current_rate", index),
            "indicated": (found.indicated, reviewed if found.reviewed else "[class_not_reviewed!indicated]"),
            "rate": (found.rate, f"ROUND(MIN(MAX([indicated], {lowest}), {highest}), 2)"),
            "change": found.rate / each.current_rate - 1,
            "loss_cost": found.loss_cost,
            "minimum_premium": minimum_cell(rules, found.rate, "[rate]", farm),
            "remark": ", ".join(remark for remark, applies in remarks.items() if applies).capitalize(),
        }
        sheet.add(safe_key(each.code), each.code, {column.key: cells[column.key] for column in columns})
    return sheet.done(
        "Rates are per 100 of payroll, or per unit of a class's own exposure base.",
        analysis.given.classes.note,
        caution=_caution(book),
    )


def _balance(analysis: Analysis, book: ClassBook) -> Exhibit:
    first = (
        f"[class_tests!total@final_correction] * [collectible_ratio] * [$filing.future_benefit_change] / {PERMISSIBLE}"
    )
    sheet = ExhibitBuilder(
        "class_balance",
        "Steps 13, 15 and 17: multipliers, swing limits and balance",
        SECTION,
        "Industry group",
        factor("collectible_ratio", "Collectible premium ratio"),
        factor(
            "first_multiplier",
            "Composite multiplier",
            first,
            "= the correction of step 12 × (1) × the future benefit change ÷ the permissible loss ratio",
        ),
        factor(
            "balancing",
            "Balancing factor",
            note="is found by trial, and a workbook holds it as a value.",
            source="fitted",
        ),
        factor("multiplier", "Final multiplier", "[first_multiplier] * [balancing]"),
        factor(
            "lowest",
            "Down",
            "ROUND([indicated] - 1 - [$classes.swing_down], 2)",
            format="percent:0",
            group="Swing limits",
        ),
        factor(
            "highest", "Up", "ROUND([indicated] - 1 + [$classes.swing_up], 2)", format="percent:0", group="Swing limits"
        ),
        factor("indicated", "Indicated change"),
        factor(
            "achieved",
            "Achieved change",
            note="is premium at proposed rates ÷ that at current rates, on the latest years' exposure.",
        ),
        factor("miss", "Difference", "[achieved] - [indicated]"),
    )
    for group, found in book.found.groups.items():
        keys = [safe_key(each.code) for each in book.classes if each.group == group]
        rows, change, achieved = f"{keys[0]}..{keys[-1]}", book.terms.group_changes[group], found.trials[-1][1]
        premiums = (
            f"SUMPRODUCT([class_indicated!test_exposure@{rows}], [class_rates!{key}@{rows}])"
            for key in ("rate", "current")
        )
        cells: dict[str, Cell] = {
            "collectible_ratio": (book.terms.collectible_ratios[group], f"[collectible!ratio@{group}-total]"),
            "first_multiplier": found.first_multiplier,
            "balancing": found.multiplier / found.first_multiplier,
            "multiplier": found.multiplier,
            "lowest": found.lowest,
            "highest": found.highest,
            "indicated": (change, f"[industry_groups!{group}@residual_manual_change]"),
            "achieved": (achieved, " / ".join(premiums)),
            "miss": achieved - change,
        }
        sheet.add(group, title(group), cells, marks={} if found.balanced else {"miss": "flagged"})
    return sheet.done(
        f"A group is balanced when its difference is within {book.terms.tolerance:g}.", caution=_caution(book)
    )


def _not_reviewed(analysis: Analysis, book: ClassBook) -> Iterator[Exhibit]:
    small = [(index, each) for index, each in in_order(book) if not book.found.rates[each.code].reviewed]
    if not small:
        return
    terms, scale = book.terms, book.found.reference_scale
    sheet = ExhibitBuilder(
        "class_not_reviewed",
        "Step 18: classes too small to review",
        SECTION,
        "Class",
        factor(
            "credibility",
            "Non-serious credibility",
            f"[class_formula!credibility_{PARTS[REVIEW_PART]}]",
            format="factor:2",
        ),
        amount("reference", "Reference loss cost", format=_CENTS),
        factor(
            "borrowed",
            "Rate from the reference state",
            format="factor:3",
            note="= (2) × this state's average loss cost ÷ the reference state's, both on this state's classes, × "
            "the average manual change × the group's multiplier",
        ),
        factor("continued", "Current rate × group change", format="factor:3"),
        factor(
            "indicated",
            "Indicated rate",
            note=f"gives (3) a weight of {terms.reference_weight:.1%}, and (4) the rest.",
            format="factor:3",
        ),
    )
    for index, each in small:
        sheet.add(safe_key(each.code), each.code, _small_class(analysis, book, index, each))
    if scale is None:
        yield sheet.done()
    else:
        multipliers = {book.found.groups[each.group].multiplier for _, each in small}
        times = sorted({f"{multiplier * terms.current_loss_cost_share:.2f}" for multiplier in multipliers}, key=float)
        yield sheet.done(
            "As the method prescribes, (3) applies the pure premium multiplier to a loss cost. That makes it "
            f"{' to '.join(dict.fromkeys((times[0], times[-1])))} times the rate that the reference state's "
            "relativity alone would give."
        )
        yield _reference_scale(analysis, book, scale)


def _small_class(analysis: Analysis, book: ClassBook, index: int, each: RatingClass) -> dict[str, Cell]:
    found = book.found.rates[each.code]
    continued = each.current_rate * book.terms.group_changes[each.group]
    cells: dict[str, Cell] = {
        "credibility": book.found.pure_premiums[each.code].credibility[REVIEW_PART],
        "continued": (continued, f"[class_rates!current] * [class_balance!indicated@{each.group}]"),
        "indicated": (found.indicated, "[continued]"),
    }
    if found.borrowed is None:
        return cells
    weight = "1 / 3" if analysis.given.classes.reference_weight is None else "[$classes.reference_weight]"
    scaled = "[reference] * [class_reference!own@~scale] * [industry_groups!total@residual_manual_change]"
    return cells | {
        "reference": data_cell(analysis, "class_book", "reference_loss_cost", index),
        "borrowed": (found.borrowed, f"{scaled} * [class_balance!multiplier@{each.group}]"),
        "indicated": (found.indicated, f"{weight} * [borrowed] + (1 - {weight}) * [continued]"),
    }


def _reference_scale(analysis: Analysis, book: ClassBook, scale: float) -> Exhibit:
    sheet = ExhibitBuilder(
        "class_reference",
        "Class rates: loss costs here and in the reference state",
        WORKINGS,
        "Class",
        amount("exposure", "Exposure", "[class_indicated!test_exposure]"),
        amount("reference", "Reference loss cost", format=_CENTS),
        factor("own", "Current loss cost here", "[class_rates!current] * [expenses!current@loss_cost_share]"),
    )
    for index, each in in_order(book):
        if each.reference_loss_cost is not None:
            cells: dict[str, Cell] = {
                "exposure": each.test_exposure,
                "reference": data_cell(analysis, "class_book", "reference_loss_cost", index),
                "own": each.current_rate * book.terms.current_loss_cost_share,
            }
            sheet.add(safe_key(each.code), each.code, cells)
    ratio = "SUMPRODUCT([exposure@*], [own@*]) / SUMPRODUCT([exposure@*], [reference@*])"
    sheet.add("~scale", "Average here ÷ average there", {"own": (scale, ratio)}, "total")
    return sheet.done()


def _trials(analysis: Analysis, book: ClassBook) -> Exhibit:
    columns = (
        factor("multiplier", "Multiplier", source="fitted"),
        factor("achieved", "Achieved change", source="fitted"),
    )
    sheet = ExhibitBuilder(
        "class_trials", "Class rates: balancing trials", WORKINGS, "Industry group and trial", *columns
    )
    for group, found in book.found.groups.items():
        for number, (multiplier, achieved) in enumerate(found.trials, 1):
            sheet.add(
                f"{group}-{number}", f"{title(group)}, {number}", {"multiplier": multiplier, "achieved": achieved}
            )
    return sheet.done("A group that cannot be balanced shows its first trial and its nearest.")
