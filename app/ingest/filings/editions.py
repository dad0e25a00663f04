"""The editions of the Schedule P blank, as data. Column numbers mean nothing without the edition."""

import re
from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class HistoryPart:
    """A part whose first columns are year-ends, followed by columns that stand at the statement date."""

    part: str
    item: str
    trailing: tuple[str, ...] = ()


@dataclass(frozen=True)
class Edition:
    layout: str
    captions: str  # a pattern that marks the edition
    first_column: int  # the number printed over the first column of figures
    detail_blocks: tuple[tuple[str, ...], ...]  # the items of Part 1, block by block
    histories: Mapping[tuple[int, int | None], HistoryPart]  # by part and section
    year_ends: int = 10

    @property
    def detail_columns(self) -> dict[str, int]:
        items = (item for block in self.detail_blocks for item in block)
        return {item: number for number, item in enumerate(items, self.first_column)}


def _each(*stems: str, bases: tuple[str, ...] = ("gross", "ceded")) -> tuple[str, ...]:
    return tuple(f"{stem}_{basis}" for stem in stems for basis in bases)


_WITH_NET = ("gross", "ceded", "net")

BLANK_1992 = Edition(
    layout="blank-1992",
    captions="allocated|alae",
    first_column=2,
    detail_blocks=(
        (
            *_each("premium_earned", bases=_WITH_NET),
            *_each("loss_paid", "dcc_paid"),
            *("salvage_subrogation_received", "aoe_paid", "total_paid_net", "claims_reported"),
        ),
        (
            *_each("loss_case", "loss_bulk", "dcc_case", "dcc_bulk"),
            *("aoe_unpaid", "total_unpaid_net", "claims_outstanding"),
        ),
        (
            *_each("total_incurred", "loss_ratio", bases=_WITH_NET),
            *("discount_loss", "discount_expense", "pooling_percentage"),
            *("balance_sheet_loss_unpaid", "balance_sheet_expense_unpaid"),
        ),
    ),
    histories={
        (2, None): HistoryPart("incurred", "loss_dcc_incurred_net", ("development_one_year", "development_two_year")),
        (3, None): HistoryPart(
            "paid", "loss_dcc_paid_net", ("claims_closed_with_payment", "claims_closed_without_payment")
        ),
        (6, None): HistoryPart("bulk", "loss_dcc_bulk_net"),
    },
)

# Its columns and identities are those of a statement filed for 2017.
BLANK_CURRENT = Edition(
    layout="blank-current",
    captions=r"defense|containment|adjusting|\bdcc\b|cumulative premiums|number of claims.{0,80}at year.end",
    first_column=1,
    detail_blocks=(
        (
            *_each("premium_earned", bases=_WITH_NET),
            *_each("loss_paid", "dcc_paid", "aoe_paid"),
            *("salvage_subrogation_received", "total_paid_net", "claims_reported"),
        ),
        (
            *_each("loss_case", "loss_bulk", "dcc_case", "dcc_bulk", "aoe_unpaid"),
            *("salvage_subrogation_anticipated", "total_unpaid_net", "claims_outstanding"),
        ),
        BLANK_1992.detail_blocks[2],
    ),
    histories={
        (2, None): BLANK_1992.histories[2, None],
        (3, None): BLANK_1992.histories[3, None],
        (4, None): BLANK_1992.histories[6, None],
        (5, 1): HistoryPart("counts", "counts_closed_with_payment"),
        (5, 2): HistoryPart("counts", "counts_outstanding"),
        (5, 3): HistoryPart("counts", "counts_reported"),
        (6, 1): HistoryPart("premium", "cumulative_premium_gross", ("premium_movement_gross",)),
        (6, 2): HistoryPart("premium", "cumulative_premium_ceded", ("premium_movement_ceded",)),
    },
)

EDITIONS = (BLANK_CURRENT, BLANK_1992)

# Each letter's line, and words of its title. Where the CAS database has a line, its name is kept.
_LINES = {
    "a": ("homeowners", "homeowner"),
    "b": ("ppauto", "(private|pvt) pass"),
    "c": ("comauto", "comm.{0,6} auto"),
    "d": ("wkcomp", "workers"),
    "e": ("cmp", "multiple peril"),
    "f": ("medmal_occurrence", "medical (prof|mal)"),
    "g": ("special_liability", "special liab"),
    "h": ("othliab", "other liab"),
    "i": ("special_property", "special prop"),
    "j": ("auto_physical_damage", "auto phys"),
    "k": ("fidelity_surety", "fidelity|surety"),
    "m": ("international", "international"),
    "n": ("reinsurance_property", "assumed prop"),
    "o": ("reinsurance_liability", "assumed liab"),
    "p": ("reinsurance_financial", "assumed fin"),
    "r": ("prodliab", "products? liab"),
    "s": ("financial_guaranty", "guaranty"),
    "t": ("warranty", "warranty"),
    "u": ("pet", r"\bpet\b"),
    "l": ("other_lines", r"^other\b"),
}
_CLAIMS_MADE = {"f": "medmal", "h": "othliab_claims_made", "r": "prodliab_claims_made"}


def line_of(edition: Edition, letter: str, title: str, claims_made: bool) -> str:
    """The line of a page. The letters after E have changed since 1992, so there the title names it."""
    title = title.lower()
    if edition is BLANK_CURRENT and not letter:
        letter = next((letter for letter, (_, words) in _LINES.items() if re.search(words, title)), "")
    if letter in _LINES and (edition is BLANK_CURRENT or letter <= "e"):
        return _CLAIMS_MADE[letter] if claims_made and letter in _CLAIMS_MADE else _LINES[letter][0]
    if "summary" in title or title == "pg33" or not (letter or title):
        return "summary"
    return title or f"part {letter}"


# Held as printed, in percentage points.
PERCENTAGES = frozenset({*_each("loss_ratio", bases=_WITH_NET), "pooling_percentage"})


def known_items() -> dict[str, set[str]]:
    """The items of each part, over all editions."""
    items: dict[str, set[str]] = {}
    for edition in EDITIONS:
        items.setdefault("detail", set()).update(edition.detail_columns)
        for history in edition.histories.values():
            items.setdefault(history.part, set()).update((history.item, *history.trailing))
    return items
