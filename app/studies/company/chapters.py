"""Each line's review as a chapter of the company's report and workbook."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import cache, partial

from app.data.dataset import Dataset
from app.data.statements import GROUP_SIGN, PRIOR, line_title
from app.exhibits.formulas import Reference, references, rewrite, statement_cell
from app.exhibits.model import Result, Value
from app.exhibits.outline import Chapter
from app.studies.company.assumptions import CompanyAssumptions
from app.studies.company.insurer import Insurer, insurer_of
from app.studies.company.lines import LineReview
from app.studies.reserves.data.book import Book, Source, assemble_book
from app.studies.reserves.outline import BASES, OUTLINE, weighted_methods

_LONGEST_TAG = 8  # a tab has 31 characters, and a section's name up to 22
_TAGS = {
    "summary": "All",
    "unspecified": "Line",
    "homeowners": "Home",
    "ppauto": "PP auto",
    "comauto": "Com auto",
    "wkcomp": "WC",
    "cmp": "CMP",
    "medmal": "MPL",
    "medmal_occurrence": "MPL-occ",
    "othliab": "OL",
    "othliab_claims_made": "OL-CM",
    "prodliab": "Prod",
    "prodliab_claims_made": "Prod-CM",
    "auto_physical_damage": "APD",
    "fidelity_surety": "Surety",
    "other_lines": "Other",
    "international": "Intl",
}
# The company's exhibit and column, and the cell of a line's review that it repeats.
_REPEATED = (
    ("{}_lines", "carried_reserve", "[position!carried_reserve@{}]"),
    ("{}_lines", "indicated_reserve", "[position!indicated_reserve@{}]"),
    ("{}_lines", "benchmark_reserve", "[{}_answer!reserve@benchmark]"),
    ("{}_outcomes", "reasonable_low", "[{}_answer!reserve@low]"),
    ("{}_outcomes", "reasonable_high", "[{}_answer!reserve@high]"),
)
_GROUP_MEASURES = {"paid": "paid", "reported": "incurred", "carried": "carried"}


def chapters(data: Dataset, assumptions: CompanyAssumptions, company: Result) -> list[Chapter]:
    """The lines and the Summary. A line that no longer gives a stored result's figure has no chapter."""
    insurer, found = insurer_of(data, assumptions), list[Chapter]()
    for review in filter(None, [*insurer.lines, insurer.summary]):
        if (result := review.result) is None or not _agrees(insurer, review, company):
            continue
        tag = _tag(review.line, [each.tag for each in found])
        numbers = {key: f"{tag} {number}" for key, number in OUTLINE.numbering(result).items()}
        found.append(
            Chapter(
                line=review.line,
                title=review.title,
                tag=tag,
                result=result.model_copy(update={"numbering": numbers}),
                outline=OUTLINE,
                path=("lines", review.line),
                brief=() if review is insurer.summary else list(_brief(result)),
                links=dict(_links(review.key, result, company, insurer.scale(review))),
                restate=_Members(review).restate if review.members else None,
            )
        )
    return found


def _agrees(insurer: Insurer, review: LineReview, company: Result) -> bool:
    for basis in BASES:
        own = review.figure(f"{basis}_indicated_reserve")
        held = _value(company, f"{basis}_lines", review.key, "indicated_reserve")
        if own is not None and not _same(own * insurer.scale(review), held):
            return False
    return True


def _brief(result: Result) -> Iterator[str]:
    yield "net_comparison"
    for basis in BASES:
        if weighted_methods(result, basis):
            yield from (f"{basis}_{key}" for key in ("comparison", "weights", "methods"))


def _tag(line: str, taken: Sequence[str]) -> str:
    """A short name that the line keeps from year to year."""

    def short(one: str) -> str:
        words = re.findall(r"[^\W_]+", line_title(one)) or ["Line"]
        whole = " ".join(words)
        initials = "".join(word[0] for word in words).upper() if len(words) > 1 else whole[:4]
        return _TAGS.get(one) or (whole if len(whole) <= _LONGEST_TAG else initials[:_LONGEST_TAG])

    members = [short(each) for each in line.split(GROUP_SIGN)]
    tag = GROUP_SIGN.join(members) if len(GROUP_SIGN.join(members)) <= _LONGEST_TAG else f"{members[0][:7]}{GROUP_SIGN}"
    stem, copies = tag, 1
    while tag.casefold() in map(str.casefold, taken):
        copies += 1
        tag = f"{stem[: _LONGEST_TAG - len(str(copies))]}{copies}"
    return tag


def _links(row: str, line: Result, company: Result, scale: float) -> Iterator[tuple[tuple[str, str, str], str]]:
    """The company's cells that repeat one of the line's, each with its formula."""
    for basis in BASES:
        repeated = [(exhibit.format(basis), column, cell.format(basis)) for exhibit, column, cell in _REPEATED]
        for bridge in (each for each in company.exhibits if each.key == f"{basis}_bridge"):
            repeated += [(bridge.key, c.key, f"[{bridge.key}!{c.key}@total]") for c in bridge.columns if not c.formula]
        for exhibit, column, formula in repeated:
            [cell] = references(formula)
            own = _value(line, cell.scope or "", cell.row or "", cell.column)
            if isinstance(own, float) and _same(own * scale, _value(company, exhibit, row, column)):
                yield (exhibit, row, column), formula if scale == 1 else f"{formula}*{scale:.15g}"


def _value(result: Result, exhibit: str, row: str, column: str) -> Value:
    try:
        return result.exhibit(exhibit).value(row, column)
    except KeyError:
        return None


def _same(figure: float, other: Value) -> bool:
    return isinstance(other, float) and math.isclose(figure, other, rel_tol=1e-9, abs_tol=1e-6)


class _Members:
    """A group's statements are sums that no file holds. This spells each figure by its lines' own."""

    def __init__(self, group: LineReview) -> None:
        self._members = group.members
        statements = group.book.statements if group.book else ()
        self._sums = {
            statement_cell(each.valuation, v): (each.valuation, v) for each in statements for v in each.values
        }
        self._books = cache(self._books_at)

    def restate(self, formula: str) -> str | None:
        spelled = {each: self._sum(each) for each in references(formula) if each.target == "statement"}
        if None in spelled.values():
            return None
        return rewrite(formula, partial(_respelled, spelled))

    def _books_at(self, valuation: int) -> list[Book]:
        return [assemble_book(each.statements, trim=False, valuation=valuation) for each in self._members]

    def _sum(self, reference: Reference) -> str | None:
        if (held := self._sums.get(str(reference))) is None:
            return None
        valuation, value = held
        terms, total = [], 0.0
        for book in self._books(valuation):
            for sign, filed, each in _sources(book, value.item, value.origin, value.evaluation):
                terms.append(("-" if sign < 0 else "+") + statement_cell(filed, each, book.line))
                total += sign * each.value
        return f"({''.join(terms).removeprefix('+') or 0})" if _same(total, value.value) else None


def _respelled(sums: dict[Reference, str | None], reference: Reference) -> str:
    return sums.get(reference) or str(reference)


def _sources(book: Book, item: str, origin: str, evaluation: int) -> list[Source]:
    """What one line puts into a figure of its group's statement."""
    measure, _, basis = item.rpartition("_")
    if origin == PRIOR:
        return book.prior_sources("net" if basis == "net" else "gross")
    if origin not in book.origins:
        return []
    if measure == "premium":
        return book.per_origin_sources(f"{basis}_premium")[book.origins.index(origin)]
    name = f"{basis}_{_GROUP_MEASURES[measure]}" if measure in _GROUP_MEASURES else item
    return book.sources_at(name, (origin, evaluation))
