"""Amounts that Part 1 of Schedule P states in several columns, for one line or the whole company."""

from app.exhibits.terms import Term, sum_of_terms
from app.studies.company.insurer import Insurer, LineReview
from app.studies.reserves.answer.totals import rounding_over

LOSS_AND_DEFENSE = ("loss_case", "loss_bulk", "dcc_case", "dcc_bulk")


def unpaid(insurer: Insurer, stems: tuple[str, ...], basis: str, of: LineReview | None = None) -> Term:
    """The total of some unpaid columns, such as `loss_case`: gross, ceded or net."""
    if basis == "net":
        return unpaid(insurer, stems, "gross", of) - unpaid(insurer, stems, "ceded", of)
    return sum_of_terms(insurer.schedule_p("detail", f"{stem}_{basis}", of=of) for stem in stems)


def adjusting_unpaid(insurer: Insurer, basis: str, of: LineReview | None = None) -> Term:
    """The 1992 blank has one column, which stands for gross and net alike."""
    return unpaid(insurer, ("aoe_unpaid",), basis, of).otherwise(insurer.schedule_p("detail", "aoe_unpaid", of=of))


def development(insurer: Insurer, years: int, of: LineReview | None = None) -> Term:
    """Part 2's development over one year or two, Prior included."""
    return insurer.schedule_p("incurred", f"development_{('one', 'two')[years - 1]}_year", of=of)


def rounding(insurer: Insurer, of: LineReview | None = None) -> float:
    """The gap that rounding can leave, in one line or in all."""
    return rounding_over(1 if of else len(insurer.filed_lines), insurer.units)
