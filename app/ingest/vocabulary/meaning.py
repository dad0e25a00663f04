"""What a caption or title says, with each qualifier applied to what it qualifies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from app.ingest.vocabulary.phrases import Term, clauses_of

_BEFORE = ("excluding", "net of", "including", "limited")
_AFTER = {"excluded": "excluding", "included": "including"}
_RESERVES = {"bulk", "case", "case?", "reserve"}
_PARTS = {"expense", "Indemnity", "Medical", "Inpatient", "Outpatient", "Physician", "Pharmacy", "Dental"}
# What a qualifier can take. Any other term ends its reach.
_TOPICS = {"reinsurance", "ceded", "recovery", "aside", "adjusted", "cumulative", *_RESERVES, *_PARTS}
_BASES = ("net", "gross", "ceded")


@dataclass(frozen=True)
class Meaning:
    senses: frozenset[str]  # those that stand unqualified, or are included
    basis: str | None
    parts: tuple[str, ...]  # such as Indemnity, or expense
    unknown: tuple[str, ...]
    doubts: tuple[str, ...]  # each ends the sentence "The caption …"

    def has(self, *senses: str) -> bool:
        return not self.senses.isdisjoint(senses)


@lru_cache(maxsize=4096)
def meaning_of(text: str) -> Meaning:
    terms = [term for clause in clauses_of(text) for term in _qualified(_without_insurer(clause))]
    free = [term for qualifier, term in terms if not qualifier]
    scoped = {(qualifier, term.sense) for qualifier, term in terms if qualifier}
    senses = {term.sense for term in free}
    senses |= {sense for qualifier, sense in scoped if qualifier == "including" and sense in _RESERVES}
    senses |= {"total" for qualifier, sense in scoped if qualifier == "including" and sense in _PARTS}
    senses |= {"incremental"} if ("excluding", "cumulative") in scoped else set()
    senses |= {"split" for qualifier, sense in scoped if sense == "paid"}
    basis, doubts = _basis([term.sense for term in free], scoped)
    doubts += [
        f"has a qualifier that was not understood, “{term.text}”" for qualifier, term in terms if qualifier == "?"
    ]
    doubts += [f"says that the amounts are {term.text}" for term in free if term.sense == "adjusted"]
    if {"cumulative", "incremental"} <= senses:
        doubts.append("says both cumulative and incremental")
    if "bulk" in senses and not scoped.isdisjoint({("excluding", "bulk"), ("net of", "bulk")}):
        doubts.append("both includes and excludes IBNR")
    parts = tuple(dict.fromkeys(term.sense for term in free if term.sense in _PARTS))
    unknown = tuple(term.text for term in free if term.sense in ("", "name"))
    return Meaning(frozenset(senses), basis, parts, unknown, tuple(doubts))


def _without_insurer(clause: Sequence[Term]) -> list[Term]:
    """In "Gross Indemnity Company paid losses" the first three words are a name."""
    end = max((at for at, term in enumerate(clause, 1) if term.sense == "insurer"), default=0)
    if any(term.sense in ("paid", "reported", "case", "carried", "bulk", "premium") for term in clause[:end]):
        end = 0
    return [*(Term("name", term.text) for term in clause[:end]), *clause[end:]]


def _qualified(clause: Sequence[Term]) -> Iterator[tuple[str, Term]]:
    """Each term with the qualifier that governs it, if any. "?" marks a qualifier that governs nothing known."""
    at = 0
    while at < len(clause):
        term = clause[at]
        if term.sense == "limited":
            return
        if term.sense in _BEFORE:
            end = _reach(clause, at + 1)
            taken = [each for each in clause[at + 1 : end] if each.sense not in ("", "filler")]
            yield from ((term.sense, each) for each in taken)
            following = clause[at + 1 : at + 2]
            if not taken and following and following[0].sense == "paid":  # closed with payment
                yield term.sense, following[0]
                end = at + 2
            elif not taken and following and term.text not in ("no", "non", "with", "plus", "con", "mit", "avec"):
                yield "?", Term("", f"{term.text} {following[0].text}")
            at = max(end, at + 1)
            continue
        end = _reach(clause, at) if term.sense in _TOPICS else at + 1
        if end < len(clause) and clause[end].sense in _AFTER:
            qualifier = _AFTER[clause[end].sense]
            if term.sense in _TOPICS:
                yield from ((qualifier, each) for each in clause[at:end])
            else:
                yield "", term
                yield "?", Term("", f"{term.text} {clause[end].text}")
            at = end + 1
        else:
            yield "", term
            at += 1


def _reach(clause: Sequence[Term], start: int) -> int:
    """The end of a run of topics, as in "all salvage and subrogation". One unknown word may stand before them."""
    end = start
    for at in range(start, len(clause)):
        sense = clause[at].sense
        if sense in _TOPICS and (sense != "cumulative" or at == start):
            end = at + 1
        elif sense != "filler" and (sense or at > start):
            break
    return end


def _basis(senses: list[str], scoped: set[tuple[str, str]]) -> tuple[str | None, list[str]]:
    """What is said of reinsurance decides; "net of salvage" says nothing of it."""
    named = list(dict.fromkeys(sense for sense in senses if sense in _BASES))
    stated = {qualifier for qualifier, sense in scoped if sense in ("reinsurance", "ceded")}
    if stated == {"net of"}:
        return "net", ["says both gross and net of reinsurance"] if "gross" in named else []
    if stated == {"excluding"} and ("excluding", "reinsurance") in scoped:
        return "gross", ["says both net and gross of reinsurance"] if "net" in named else []
    if len(named) > 1:
        return named[-1], [f"says both {named[0]} and {named[1]}, and was read as {named[-1]}"]
    if named or "direct" in senses:
        return named[0] if named else "gross", []
    return None, ["speaks of reinsurance without saying whether it is net or gross"] if stated else []
