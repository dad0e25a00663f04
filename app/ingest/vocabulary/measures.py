"""Which measure a caption or a title names."""

from typing import NamedTuple

from app.ingest.vocabulary.meaning import Meaning, meaning_of
from app.ingest.vocabulary.phrases import clauses_of

BOOKED = "booked_ultimate"  # one figure for each origin, which becomes the carried amount at the valuation
EXPENSE = "Adjustment expense"
PER_ORIGIN = ("premium", "exposure", BOOKED)
_DERIVED = ("factor", "ratio", "loss ratio", "average", "ultimate", "recovery", "unpaid")


class Measure(NamedTuple):
    kind: str | None  # None for figures that do not say what they are
    basis: str | None = None
    incremental: bool = False
    ratio: bool = False  # a share of premium
    cumulative: bool = False  # said to be
    part: str | None = None  # of the losses, such as Medical
    members: bool = False  # exposure that counts a health plan's members

    def within(self, title: "Measure") -> "Measure":
        """Completed by what a title or file name says."""
        periods = self if self.incremental or self.cumulative else title
        return self._replace(
            kind=self.kind or title.kind,
            basis=self.basis or title.basis,
            incremental=periods.incremental,
            cumulative=periods.cumulative,
            members=self.members if self.kind else title.members,
        )

    @property
    def per_origin(self) -> bool:
        return self.kind in PER_ORIGIN

    @property
    def item(self) -> str:
        kind = self.kind or "paid"
        if kind == "exposure" or kind.startswith("claims_"):
            return kind
        return f"{kind}{'_ratio' if self.ratio else ''}_{self.basis or 'net'}"

    @property
    def role(self) -> str:
        """As a column mapping names it."""
        return "members" if self.members else "_".join(filter(None, [self.kind or "value", self.basis]))


def basis_of(text: str) -> str | None:
    return meaning_of(text).basis


def is_derived(caption: str) -> bool:
    """Ratios, averages, estimates and other amounts, which stand beside triangles and are not part of them."""
    return meaning_of(caption).has(*_DERIVED) or _compares(caption)


def _compares(caption: str) -> bool:
    """As "paid to incurred" and "case to prior case" do."""
    kinds = ("paid", "reported", "case", "case?", "closed")
    senses = [term.sense for clause in clauses_of(caption) for term in clause if term.sense in (*kinds, "to")]
    return "to" in senses[1:-1] and senses[0] != "to" != senses[-1]


def is_average(title: str) -> bool:
    """Surer than `is_derived`, for a sheet's name: "Paid LDFs" often begins with the paid triangle itself."""
    return meaning_of(title).has("average") or _compares(title)


def is_booked(caption: str) -> bool:
    """The company's own ultimates, unlike anyone else's, are data."""
    said = meaning_of(caption)
    other = said.has("earlier", "change", "count", "premium", *(sense for sense in _DERIVED if sense != "ultimate"))
    return said.has("ultimate") and said.has("carried", "held") and not other


def is_loss_ratio(title: str) -> bool:
    said = meaning_of(title)
    of_premium = said.has("loss ratio") or (said.has("ratio") and said.has("premium"))
    return of_premium and not said.has("ultimate", "modelled", "factor") and not _compares(title)


def part_of(text: str) -> str | None:
    """The part of the losses that a caption names alone. "Loss and ALAE" and "indemnity + medical" are no part."""
    said = meaning_of(text)
    if said.parts == ("expense",):
        return None if said.has("loss", "claims") else EXPENSE
    return said.parts[0] if len(said.parts) == 1 else None


def is_whole(text: str) -> bool:
    """Whether a caption says that it takes in several parts."""
    said = meaning_of(text)
    return not part_of(text) and (said.has("total") or bool(said.parts))


def measure_of(caption: str) -> Measure | None:
    """What a column holds; None if it is no measure."""
    said = meaning_of(caption)
    if is_booked(caption):
        return Measure(BOOKED, said.basis)
    if is_derived(caption) or said.has("modelled", "earlier"):
        return None
    kinds = _kinds(said, sure=said.has("case?") or not said.unknown)
    if _is_count(caption, said):
        kind = _count(said)
        return _measure(kind, said)._replace(basis=None) if kind else None
    if not kinds:
        alone = not said.unknown and (said.basis or said.parts)
        named = said.has("amount", "loss", "claims", "cumulative", "incremental") or alone
        return _measure(None, said, part_of(caption)) if named and not said.has("reserve") else None
    kind = _amount(kinds) or ("reported" if "reported" in kinds else None)
    return _measure(kind, said, part_of(caption)) if kind else None


def is_by_origin(caption: str) -> bool:
    """Whether it names what is given once for each origin, as premium is."""
    measure = measure_of(caption)
    return measure is not None and measure.per_origin


def measure_of_title(*titles: str) -> Measure:
    """What titles say, the nearest first."""
    found = Measure(None)
    for title in titles:
        found = found.within(_measure_in(title))
    return found


def _measure_in(title: str) -> Measure:
    """A title is looser than a caption: "test case" and "paid and incurred" name no measure."""
    said = meaning_of(title)
    if is_booked(title):
        return Measure("carried", said.basis)
    if is_average(title) or said.has("recovery", "unpaid") or (said.has("ultimate") and not said.has("factor")):
        return Measure(None, said.basis)
    if _is_count(title, said):
        return _measure(_count(said), said)._replace(basis=None)
    kinds = _kinds(said, sure=not said.unknown or (said.has("case?") and said.has("bulk")))
    if kinds & {"paid", "reported"} or is_loss_ratio(title):
        kinds -= {"premium", "exposure"}
    return _measure(None if {"paid", "reported"} <= kinds and "case" not in kinds else _amount(kinds), said)


def _measure(kind: str | None, said: Meaning, part: str | None = None) -> Measure:
    incremental = said.has("incremental")
    cumulative = said.has("cumulative") and not incremental
    part = None if kind in PER_ORIGIN else part
    return Measure(kind, said.basis, incremental, False, cumulative, part, kind == "exposure" and said.has("members"))


def _kinds(said: Meaning, sure: bool) -> set[str]:
    kinds = {kind for kind in ("paid", "reported", "case", "bulk", "carried", "premium", "exposure") if said.has(kind)}
    kinds |= {"exposure"} if said.has("members") and not kinds else set()
    if sure:
        kinds |= {"case"} if said.has("case?") else set()
        kinds = kinds or {kind for kind in ("paid", "reported") if said.has(f"{kind}?")}
    return kinds | ({"case"} if said.has("reserve") and said.parts and not kinds else set())


def _amount(kinds: set[str]) -> str | None:
    for kind in ("premium", "exposure", "carried"):
        if kind in kinds:
            return kind
    if "reported" in kinds or {"paid", "case"} <= kinds:
        return "carried" if "bulk" in kinds else "reported"
    return next(iter(kinds)) if len(kinds) == 1 else None  # case and IBNR together are neither


def _is_count(caption: str, said: Meaning) -> bool:
    senses = [term.text for clause in clauses_of(caption) for term in clause]
    if said.has("count") or senses in (["claims", "reported"], ["claims", "outstanding"]):
        return not said.has("exposure", "members")
    if said.has("count?") and not said.unknown:
        return not said.has("paid", "loss", "premium")
    return said.has("number", "closed", "open") and not (said.has("reported") and said.has("loss"))


def _count(said: Meaning) -> str | None:
    if said.has("paid", "split"):
        return None
    if said.has("closed"):
        return "claims_closed"
    if said.has("open", "case"):
        return "claims_outstanding"
    return "claims_reported" if said.has("reported", "claims") or not said.unknown else None


def transaction_kind(text: str) -> str | None:
    """What a listing's type column says of a row: paid, case, reported or recovery."""
    said = meaning_of(text)
    if said.has("reserve", "case", "case?"):
        return "case"
    if said.has("recovery"):
        return "recovery"
    return "paid" if said.has("paid") or "pay" in said.unknown else "reported" if said.has("reported") else None
