"""What a title says besides its measure: its subject, its date and its units."""

import re

from app.data.statements import from_month_index
from app.ingest.cells.dates import readings
from app.ingest.cells.grid import words
from app.ingest.vocabulary.phrases import clauses_of

_YEAR_END = re.compile(r"\b(?:year[- ]?end|ye|(?:the )?end of) ?(?=\d{4}\b(?![-/.]\d))", re.IGNORECASE)
_VALUED = re.compile(
    r"(?:as (?:of|at)|valued(?: at| on)?|evaluated(?: at| on)?|e?valuation date)\W+"
    r"(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|(?:\d{1,2} )?[a-z]{3,9}\.? (?:\d{1,2},? )?\d{4}|\d{4} ?q\d|q\d ?\d{4})",
    re.IGNORECASE,
)
_THOUSANDS = re.compile(
    r"thousands|[($£€ ]['’]?000['’]?s?\b(?![,.]\d)|^000|milliers|\bmiles de\b(?! millones)|en miles\b|tausend|\bteur\b"
    r"|\bk ?(€|eur\b)|\(\$ ?k\)",
    re.IGNORECASE,
)
_MILLIONS = re.compile(
    r"millions|[$£€] ?mm?\b|millones|millionen|\bmio\b|\bm€|(eur|usd|gbp|chf|[$£€]|\bin) million\b", re.IGNORECASE
)
# Senses that may be part of the name of a line.
_NAMING = {"", "name", "insurer", "aside", "workings", "total", "Indemnity", "Medical", "Inpatient", "Outpatient"}
_NAMING |= {"Physician", "Pharmacy", "Dental", "earlier", "modelled"}


def name_in(title: str) -> str:
    """What is left of a title without its measure, basis and units: "Auto paid losses ($000)" is about Auto."""
    title = re.sub(r"\(.*?\)", " ", _VALUED.sub(" ", title[:300]))
    naming = {w for clause in clauses_of(title) for term in clause if term.sense in _NAMING for w in term.text.split()}
    kept = [word for word in re.split(r"[\s_]+", title) if naming.intersection(words(word))]
    return " ".join(kept).strip(" -–:,")


def valuation_in(text: str) -> int | None:
    """The month, as YYYYMM, of a title's “as of 31 August 2024”."""
    said = _VALUED.search(_YEAR_END.sub("December ", text))
    periods = set(readings(said[1]).values()) if said else set()
    ends = [period for period in periods if period.is_month_end or (len(periods) == 1 and not period.day)]
    return from_month_index(ends[0].start + ends[0].months - 1) if ends and ends[0].months < 12 else None


def units_in(text: str) -> str | None:
    return "thousands" if _THOUSANDS.search(text) else "millions" if _MILLIONS.search(text) else None
