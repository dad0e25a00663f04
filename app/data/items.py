"""A statement's items in words, the same in findings, on pages and in exports."""

from app.data.financials import BUSINESS_LINES, ITEMS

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
    "salvage_subrogation_anticipated": "salvage and subrogation anticipated",
    "counts_closed_with_payment": "claims closed with payment in Part 5",
    "counts_outstanding": "claims outstanding in Part 5",
    "counts_reported": "claims reported in Part 5",
    "cumulative_premium": "earned premium in Part 6",
    "paid": "paid loss",
    "reported": "reported loss",
    "carried": "incurred loss with IBNR",
    "development_one_year": "one-year development",
    "development_two_year": "two-year development",
    "discount_loss": "discount on losses",
    "discount_expense": "discount on expenses",
}
_FINANCIAL = {item: title for items in ITEMS.values() for item, title in items.items()}


def item_words(item: str, layout: str = "") -> str:
    """An item in words, to stand inside a sentence: `dcc_case_ceded` is "ceded allocated expense case reserve"."""
    stem, _, basis = item.rpartition("_")
    name, _, line = item.partition("__")
    if name in _FINANCIAL and (line or stem not in _TITLES):
        words = _lower(_FINANCIAL[name])
        return (
            f"{words}, {_lower(BUSINESS_LINES[line][0]) if line in BUSINESS_LINES else 'all lines'}" if line else words
        )
    if basis in ("gross", "ceded", "net"):
        return f"{basis} {item_words(stem, layout)}"
    title = _TITLES.get(item, item.replace("_", " "))
    if layout == "blank-current":
        return title.replace("unallocated expense", "A&O").replace("allocated expense", "DCC")
    return title


def _lower(title: str) -> str:
    return title if title[:2].isupper() else title[:1].lower() + title[1:]
