"""The class book, its experience and its credibility tables, checked, and the rates that they give."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from app.data.dataset import Dataset
from app.data.tables import Table
from app.engines.rate_level import classes
from app.engines.rate_level.classes import PARTS, PAYROLL_UNIT, ClassRates, ClassTerms, CredibilityStep, RatingClass
from app.engines.rate_level.indication import Indication, Method
from app.findings import Finding, InputError
from app.studies.rate_level.assumptions import RateLevelAssumptions
from app.studies.rate_level.industry_groups import Groups
from app.studies.rate_level.names import key_of, words
from app.wording import listed

_TABLES = ("class_book", "class_experience", "credibility")
_BASES = {"payroll": True, "expected_losses": False}


@dataclass(frozen=True)
class ClassBook:
    table: Table
    classes: Sequence[RatingClass]  # in the table's order
    experience_rows: Mapping[str, Mapping[int, int]]  # each row's index, by class and year
    years: Sequence[int]
    test_years: Sequence[int]
    terms: ClassTerms
    found: ClassRates


def class_key(code: str) -> str:
    """A spreadsheet drops a code's leading zeros."""
    return code.strip().upper().lstrip("0")


def rate_classes(
    data: Dataset, given: RateLevelAssumptions, method: Method, indication: Indication, groups: Groups
) -> ClassBook | None:
    if not any(data.tables.get(name) for name in _TABLES):
        return None
    for name in _TABLES:
        if not data.tables.get(name):
            message = (
                f"Class rates need the class book, its experience and the credibility tables; {name}.csv is missing."
            )
            raise InputError.of("missing-table", message, "Add it, or remove the others.", table=name)
    book, experience, credibility = (data.tables[name] for name in _TABLES)
    years = _years(experience, given.classes.experience_years)
    test_years = years[-given.classes.test_years :]
    rows = _experience_rows(book, experience, years)
    rated = [
        _rating_class(book, index, groups, experience, rows[code], test_years)
        for index, code in enumerate(book.columns["class_code"])
    ]
    tables = _credibility_tables(credibility)
    _require_ratable(book, rated, tables)
    terms = _terms(given, method, indication, groups)
    return ClassBook(book, rated, rows, years, test_years, terms, classes.class_rates(rated, tables, terms))


def _years(experience: Table, count: int) -> list[int]:
    held = list(experience.columns["policy_year"])
    years = list(range(max(held) - count + 1, max(held) + 1))
    if lacking := [year for year in years if year not in held]:
        message = f"Class rates use {count} policy years, and the class experience lacks {listed(lacking, most=None)}."
        remedy = "Add them, correct the latest year, or use fewer years."
        raise experience.error("missing-year", message, remedy, held.index(years[-1]), "policy_year")
    return years


def _experience_rows(book: Table, experience: Table, years: Sequence[int]) -> dict[str, dict[int, int]]:
    codes: dict[str, str] = {}
    for index, code in enumerate(book.columns["class_code"]):
        if codes.setdefault(class_key(code), code) != code:
            message = f"Class {code} is also listed as {codes[class_key(code)]}."
            raise book.error("repeated-key", message, "Keep one row for it.", index, "class_code")
    rows: dict[str, dict[int, int]] = {code: {} for code in codes.values()}
    for index, row in enumerate(experience.rows()):
        if (code := codes.get(class_key(row["class_code"]))) is None:
            message = f"Class {row['class_code']} is not in the class book."
            raise experience.error("unknown-class", message, "Add it there, or correct the code.", index, "class_code")
        if not row["exposure"] and any(row[f"{part}_losses"] for part in PARTS):
            message = f"Class {code} has losses in {row['policy_year']} and no exposure."
            raise experience.error("no-exposure", message, "Give its exposure.", index, "exposure")
        if row["policy_year"] in years and rows[code].setdefault(row["policy_year"], index) != index:
            message = f"Class {code} has two rows for {row['policy_year']}."
            raise experience.error("repeated-key", message, "Combine them.", index, "class_code")
    return rows


def _rating_class(
    book: Table, index: int, groups: Groups, experience: Table, rows: Mapping[int, int], test_years: Sequence[int]
) -> RatingClass:
    def total(column: str, years: Sequence[int] = tuple(rows)) -> float:
        return math.fsum(experience.columns[column][rows[year]] for year in years if year in rows)

    own = {name: cells[index] for name, cells in book.columns.items()}
    base = key_of(own["exposure_base"])
    by_payroll = "payroll" in base and not base.startswith(("non", "not"))
    unit = PAYROLL_UNIT if by_payroll else 1
    return RatingClass(
        code=own["class_code"],
        group=groups.of_row(book, index),
        by_payroll=by_payroll,
        current_rate=own["current_rate"],
        present=[own[f"{part}_pure_premium"] for part in PARTS],
        exposure=total("exposure") / unit,
        test_exposure=total("exposure", test_years) / unit,
        losses=[total(f"{part}_losses") for part in PARTS],
        reference_loss_cost=own.get("reference_loss_cost"),
    )


def _credibility_tables(table: Table) -> dict[bool, list[CredibilityStep]]:
    tables: dict[bool, list[CredibilityStep]] = {}
    for index, row in enumerate(table.rows()):
        if key_of(row["basis"]) not in _BASES:
            message = f"“{row['basis']}” is not a basis of credibility."
            raise table.error("unknown-basis", message, "Write payroll or expected losses.", index, "basis")
        step = CredibilityStep(row["credibility"], [row[part] for part in PARTS], index)
        tables.setdefault(_BASES[key_of(row["basis"])], []).append(step)
    for steps in tables.values():
        for lower, higher in pairwise(sorted(steps, key=lambda step: step.credibility)):
            for part, less, more in zip(PARTS, lower.volumes, higher.volumes, strict=True):
                if more < less:
                    message = (
                        f"A credibility of {higher.credibility:g} needs less volume than {lower.credibility:g} does."
                    )
                    raise table.error("credibility-order", message, "Correct one of the two.", higher.row, part)
    return tables


def _require_ratable(book: Table, rated: Sequence[RatingClass], tables: Mapping[bool, object]) -> None:
    exposed = {each.group for each in rated if each.test_exposure}
    for index, each in enumerate(rated):
        if each.by_payroll not in tables:
            basis = "payroll" if each.by_payroll else "expected losses"
            message = f"Class {each.code} takes its credibility from {basis}, and no credibility table has that basis."
            raise book.error("unknown-basis", message, "Add that table's rows.", index, "exposure_base")
        if each.group not in exposed:
            message = (
                f"The industry group “{words(each.group)}” has no exposure in the test years, so cannot be balanced."
            )
            raise book.error("no-exposure", message, "Add its classes' experience.", index, "industry_group")
        if not 0 < math.fsum(each.present) <= 2 * each.current_rate:
            message = (
                f"Class {each.code} has pure premiums of {sum(each.present):g} within a rate of {each.current_rate:g}."
            )
            remedy = "Give the pure premiums within the current rate, in the same units."
            raise book.error("odd-pure-premium", message, remedy, index, "current_rate")


def _terms(given: RateLevelAssumptions, method: Method, indication: Indication, groups: Groups) -> ClassTerms:
    rules = given.classes
    return ClassTerms(
        overall_change=indication.indicated_change,
        future_benefit_change=method.future_benefit_change,
        permissible_loss_ratio=method.proposed.loss_and_lae,
        collectible_ratios=groups.found.proposed_ratios,
        group_changes={group: change.rates for group, change in groups.found.changes.items()},
        average_manual_change=groups.found.total.rates,
        current_loss_cost_share=method.current.loss_cost_share,
        loss_cost_share=method.proposed.loss_cost_share,
        swing_up=rules.swing_up,
        swing_down=rules.swing_down,
        tolerance=rules.balance_tolerance,
        review_credibility=rules.review_credibility,
        reference_weight=1 / 3 if rules.reference_weight is None else rules.reference_weight,
    )


def class_findings(book: ClassBook) -> Iterator[Finding]:
    for group, balance in book.found.groups.items():
        if not balance.balanced:
            yield Finding(
                severity="warning",
                code="classes-unbalanced",
                message=f"The class rates of “{words(group)}” cannot be balanced within {book.terms.tolerance:g}. "
                f"Held between {balance.lowest:+.0%} and {balance.highest:+.0%} and rounded to cents, they come no "
                f"nearer than {balance.trials[-1][1]:.4f} to the indicated {book.terms.group_changes[group]:.4f}.",
                remedy="Widen the swing limits or the tolerance.",
                field="classes.swing_up"
                if balance.trials[-1][1] < book.terms.group_changes[group]
                else "classes.swing_down",
                exhibit="class_balance",
            )
    for index, each in enumerate(book.classes):
        if not book.found.rates[each.code].reviewed and each.reference_loss_cost is None:
            message = (
                f"Class {each.code} is too small to review and has no reference loss cost, so it takes its "
                "group's change."
            )
            yield book.table.finding("info", "no-reference-loss-cost", message, None, index, "reference_loss_cost")
        if lacking := [year for year in book.years if year not in book.experience_rows[each.code]]:
            message = f"Class {each.code} has no experience for {listed(lacking, most=None)}, and is rated on the rest."
            yield book.table.finding("info", "short-class-experience", message, None, index, "class_code")
