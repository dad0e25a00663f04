"""How each of a book's triangles is made from statement items.

A triangle has several recipes, the best first, and each cell takes the first whose figures are all there. A recipe is
written as signed items; `?` marks one that is left out when no statement of the book has it at all.
"""

from typing import Literal, NamedTuple

Basis = Literal["net", "gross", "ceded"]
BASES: tuple[Basis, ...] = ("net", "gross", "ceded")
Item = tuple[str, str]  # part and item


class Term(NamedTuple):
    sign: int
    item: Item
    optional: bool


Recipe = tuple[Term, ...]

_PART_OF = {
    "loss_dcc_incurred_net": "incurred",
    "loss_dcc_paid_net": "paid",
    "loss_dcc_bulk_net": "bulk",
    "claims_closed_with_payment": "paid",
    "claims_closed_without_payment": "paid",
    "counts_reported": "counts",
    "counts_outstanding": "counts",
}


def _recipe(text: str, part: str) -> Recipe:
    terms = []
    for word in text.split():
        item = word.strip("-?")
        terms.append(Term(-1 if word[0] == "-" else 1, (_PART_OF.get(item, part), item), word[-1] == "?"))
    return tuple(terms)


def _filed(*texts: str) -> tuple[Recipe, ...]:
    return tuple(_recipe(text, "detail") for text in texts)


def _plain(*texts: str) -> tuple[Recipe, ...]:
    return tuple(_recipe(text, "triangle") for text in texts)


def _part_1(basis: Basis, *stages: str) -> str:
    """Part 1's loss and defense columns for some of paid, case and bulk."""
    sides = [("", "gross"), ("-", "ceded")] if basis == "net" else [("", basis)]
    return " ".join(f"{sign}loss_{each}_{side} {sign}dcc_{each}_{side}?" for each in stages for sign, side in sides)


def _from_other_bases(measure: str, basis: Basis) -> str:
    return {"net": "{0}_gross -{0}_ceded", "gross": "{0}_net {0}_ceded", "ceded": "{0}_gross -{0}_net"}[basis].format(
        measure
    )


def _of_basis(b: Basis) -> dict[str, tuple[Recipe, ...]]:
    own = {
        "paid": "loss_dcc_paid_net",
        "incurred": "loss_dcc_incurred_net -loss_dcc_bulk_net",
        "carried": "loss_dcc_incurred_net",
        "case": "loss_dcc_incurred_net -loss_dcc_paid_net -loss_dcc_bulk_net",
        "bulk": "loss_dcc_bulk_net",
    }
    total_less_adjusting = {
        "net": [
            "total_incurred_net -aoe_paid -aoe_unpaid",
            "total_incurred_net -aoe_paid_gross aoe_paid_ceded? -aoe_unpaid_gross aoe_unpaid_ceded?",
        ],
        "gross": [
            "total_incurred_gross -aoe_paid_gross -aoe_unpaid_gross",
            "total_incurred_gross -aoe_paid -aoe_unpaid",
        ],
        "ceded": ["total_incurred_ceded -aoe_paid_ceded -aoe_unpaid_ceded", "total_incurred_ceded"],
    }
    filed = {
        "paid": [_part_1(b, "paid")],
        "incurred": [_part_1(b, "paid", "case")],
        "carried": [*total_less_adjusting[b], _part_1(b, "paid", "case", "bulk")],
        "case": [_part_1(b, "case")],
        "bulk": [_part_1(b, "bulk")],
    }
    plain = {
        "paid": [f"paid_{b}", f"reported_{b} -case_{b}", _from_other_bases("paid", b)],
        "incurred": [f"reported_{b}", f"paid_{b} case_{b}", f"carried_{b} -bulk_{b}", _from_other_bases("reported", b)],
        "carried": [
            f"carried_{b}",
            f"reported_{b} bulk_{b}",
            f"paid_{b} case_{b} bulk_{b}",
            _from_other_bases("carried", b),
        ],
        "case": [f"case_{b}", f"reported_{b} -paid_{b}", f"carried_{b} -bulk_{b} -paid_{b}"],
        "bulk": [f"bulk_{b}", f"carried_{b} -reported_{b}"],
    }
    return {
        f"{b}_{measure}": _filed(*([own[measure]] if b == "net" else []), *filed[measure]) + _plain(*plain[measure])
        for measure in own
    }


_BY_BASIS = _of_basis("net") | _of_basis("gross") | _of_basis("ceded")
_UNPAID_LESS_ADJUSTING = "total_unpaid_net -aoe_unpaid", "total_unpaid_net -aoe_unpaid_gross aoe_unpaid_ceded?"
_UNPAID = _filed("loss_dcc_incurred_net -loss_dcc_paid_net") + _plain("carried_net -paid_net")

# Incurred is paid plus case; carried adds bulk and IBNR. Adjusting expense is in neither.
TRIANGLES: dict[str, tuple[Recipe, ...]] = _BY_BASIS | {
    "claims_reported": _filed("counts_reported", "claims_reported")
    + _plain("claims_reported", "claims_closed claims_outstanding"),
    "claims_outstanding": _filed("counts_outstanding", "claims_outstanding")
    + _plain("claims_outstanding", "claims_reported -claims_closed"),
    "claims_closed": _filed(
        "counts_reported -counts_outstanding",
        "claims_reported -claims_outstanding",
        "claims_closed_with_payment claims_closed_without_payment",
    )
    + _plain("claims_closed", "claims_reported -claims_outstanding"),
    "adjusting_paid": _filed("aoe_paid", "aoe_paid_gross -aoe_paid_ceded?"),
    "adjusting_unpaid": _filed("aoe_unpaid", "aoe_unpaid_gross -aoe_unpaid_ceded?"),
    # Reserves as Part 1 states them, which rounding can set a little apart from those of Parts 2 to 4.
    "net_case_stated": _filed(_part_1("net", "case")) + _BY_BASIS["net_case"],
    "net_unpaid": _filed(*_UNPAID_LESS_ADJUSTING) + _UNPAID,
    "net_unpaid_with_adjusting": _filed("total_unpaid_net") + _UNPAID,
}

# One figure per origin, whatever the ages: the latest evaluation stands.
PER_ORIGIN: dict[str, tuple[Recipe, ...]] = {
    f"{b}_premium": _filed(f"premium_earned_{b}", _from_other_bases("premium_earned", b))
    + _plain(f"premium_{b}", _from_other_bases("premium", b))
    for b in BASES
} | {"exposure": _plain("exposure")}

ADJUSTING_UNPAID: frozenset[Item] = frozenset({("detail", "aoe_unpaid"), ("detail", "aoe_unpaid_gross")})

# What the Prior row still holds for loss and defense.
PRIOR_RESERVES: dict[Basis, tuple[Recipe, ...]] = {
    "net": _filed(
        *_UNPAID_LESS_ADJUSTING,
        "loss_dcc_incurred_net -loss_dcc_paid_net",
        "total_unpaid_net",
        _part_1("net", "case", "bulk"),
    ),
    "gross": _filed(_part_1("gross", "case", "bulk")),
    "ceded": _filed(_part_1("ceded", "case", "bulk")),
}


def _items(recipes: dict[str, tuple[Recipe, ...]]) -> frozenset[Item]:
    return frozenset(term.item for choices in recipes.values() for recipe in choices for term in recipe)


TRIANGLE_ITEMS = _items(TRIANGLES)
PER_ORIGIN_ITEMS = _items(PER_ORIGIN)
