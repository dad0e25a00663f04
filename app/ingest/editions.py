"""The editions of the Schedule P blank, as data. Column numbers mean nothing without the edition."""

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
    captions: tuple[str, ...]  # any of these marks the edition
    first_column: int  # the number printed over the first column of figures
    detail_blocks: tuple[tuple[str, ...], ...]  # the items of Part 1, block by block
    histories: Mapping[int, HistoryPart]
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
    captions=("allocated", "alae"),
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
        2: HistoryPart("incurred", "loss_dcc_incurred_net", ("development_one_year", "development_two_year")),
        3: HistoryPart("paid", "loss_dcc_paid_net", ("claims_closed_with_payment", "claims_closed_without_payment")),
        6: HistoryPart("bulk", "loss_dcc_bulk_net"),
    },
)

EDITIONS = (BLANK_1992,)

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


_TITLES = {
    "premium_earned": "earned premium",
    "loss_paid": "paid loss",
    "loss_case": "loss case reserve",
    "loss_bulk": "loss bulk reserve",
    "dcc_paid": "paid allocated expense",
    "dcc_case": "allocated expense case reserve",
    "dcc_bulk": "allocated expense bulk reserve",
    "aoe_paid": "paid unallocated expense",
    "aoe_unpaid": "unpaid unallocated expense",
    "loss_dcc_incurred": "incurred loss and allocated expense",
    "loss_dcc_paid": "paid loss and allocated expense",
    "loss_dcc_bulk": "bulk reserve",
    "salvage_subrogation_received": "salvage and subrogation received",
    "development_one_year": "one-year development",
    "development_two_year": "two-year development",
    "discount_loss": "discount on losses",
    "discount_expense": "discount on expenses",
}


def item_title(item: str) -> str:
    """An item in words, to stand inside a sentence: `dcc_case_ceded` is "ceded allocated expense case reserve"."""
    stem, _, basis = item.rpartition("_")
    if basis in _WITH_NET:
        return f"{basis} {item_title(stem)}"
    return _TITLES.get(item, item.replace("_", " "))
