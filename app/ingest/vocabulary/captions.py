"""What the captions of a plain triangle mean."""

import re
from typing import NamedTuple

from app.data.statements import from_month_index
from app.ingest.cells.dates import readings
from app.ingest.cells.grid import squash, words

_PERIOD = "(year|yr|quarter|qtr|halfyear|month|period|date)"
_ROLES = {
    "origin": re.compile(f"(origin|accident|acc|loss|policy|underwriting|uw|report|treaty|occurrence){_PERIOD}s?"
                         "|origin|ay|py|uwy|uy|cohort|accident|(incurred|incurral)(year|yr)"
                         "|years?(of(loss|accident|origin|account|occurrence)|(inwhich\\w+)?incurred)"),
    "evaluation": re.compile(f"(calendar|cal|valuation|val|evaluation|eval|statement){_PERIOD}?s?|as(of|at)(date)?|cy"),
    "age": re.compile(f"(development|devel|dev|age|lag|maturity|delay)(age|lag)?(in)?{_PERIOD}?s?|dy"
                      "|months(ofdevelopment)?"),
    "company": re.compile("(company|insurer|entity|carrier|group)(name)?|grname"),
    "code": re.compile("(company|naic|group|gr)code|naic"),
    "line": re.compile("line|lob|lineofbusiness|segment|class|reservingclass|scenario|coverage|portfolio"),
    "basis": re.compile("basis|reinsurance|grossnet|netgross"),
    "measure": re.compile("measure|metric|variable|type|triangle|item"),
}  # fmt: skip
BOOKED = "booked_ultimate"  # one figure for each origin, which becomes the carried amount at the valuation
_BASES = {"net": "net", "gross": "gross", "direct": "gross", "ceded": "ceded"}
_OF_REINSURANCE = re.compile(r"\b(net of|gross of|before|after) (ceded |all |outwards? )?reins")
_OF_OTHER = re.compile(r"\b(net|gross) of (?=salv|subro|deduct|recover|discount)")
_WITHOUT_IBNR = re.compile(r"\b(excl\w*|ex|without|before|no|not incl\w*|net of) (\w+ )?(ibnr|bulk)")
_DERIVED = re.compile(
    "severit(y|ies)|ratios?|rates?|average|avg|factors?|ldfs?|ultimate|ult|frequency|percent|per|salvage|subrogation"
)
_COUNT_WORDS = {"count", "counts", "number", "num", "cnt", "closed", "open"}
_AMOUNTS = (  # the first that matches
    ("premium", {"premium", "premiums", "prem", "ep", "nep", "gep"}),
    ("exposure", {"exposure", "exposures", "payroll", "population"}),
    ("carried", {"carried", "booked"}),
    ("reported", {"incurred", "reported", "incur", "rptd", "rpt"}),
    ("bulk", {"bulk", "ibnr"}),
    ("paid", {"paid", "payments", "payment", "pd"}),
    ("case", {"case", "outstanding", "os"}),
)
_UNNAMED = {"value", "values", "amount", "amounts", "loss", "losses", "claims", "cumulative", "incremental", "cum"}
_FILLERS = set(
    words(
        "triangle triangles development dev age ages lag month months year years quarter accident origin ay by in of "
        "and the period ratio ratios alae lae dcc claim thousands millions 000 000s data sheet incr increments"
    )
)
_DEFINED = re.compile(
    r"((?:incurred|reported)[\w &]{0,30})[(=]\s*paid\b[^)]*?(?:case|outstanding)[\w ]*(?:\)|$)", re.IGNORECASE
)
_YEAR_END = re.compile(r"\b(?:year[- ]?end|ye|(?:the )?end of) ?(?=\d{4}\b(?![-/.]\d))", re.IGNORECASE)
_VALUED = re.compile(
    r"(?:as (?:of|at)|valued(?: at| on)?|evaluated(?: at| on)?|e?valuation date)\W+"
    r"(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|(?:\d{1,2} )?[a-z]{3,9}\.? (?:\d{1,2},? )?\d{4}|\d{4} ?q\d|q\d ?\d{4})",
    re.IGNORECASE,
)


class Measure(NamedTuple):
    kind: str | None  # None for figures that do not say what they are
    basis: str | None = None
    incremental: bool = False
    second_choice: bool = False  # expense alone, or written premium: used only for want of better
    ratio: bool = False  # a share of premium

    def within(self, title: "Measure") -> "Measure":
        """Completed by what a title or file name says."""
        incremental = self.incremental or title.incremental
        return self._replace(kind=self.kind or title.kind, basis=self.basis or title.basis, incremental=incremental)

    @property
    def per_origin(self) -> bool:
        return self.kind in ("premium", "exposure", BOOKED)

    @property
    def item(self) -> str:
        kind = self.kind or "paid"
        if kind == "exposure" or kind.startswith("claims_"):
            return kind
        return f"{kind}{'_ratio' if self.ratio else ''}_{self.basis or 'net'}"

    @property
    def role(self) -> str:
        """As a column mapping names it."""
        return "_".join(filter(None, [self.kind or "value", self.basis]))


def role_of(caption: str) -> str | None:
    name = squash(caption)
    return next((role for role, pattern in _ROLES.items() if pattern.fullmatch(name)), None)


def basis_of(text: str) -> str | None:
    """What is said of reinsurance decides; “net of salvage” says nothing of it."""
    said = " ".join(words(text))
    if stated := _OF_REINSURANCE.search(said):
        return "gross" if stated[1] in ("gross of", "before") else "net"
    return next((_BASES[word] for word in _OF_OTHER.sub("", said).split() if word in _BASES), None)


def is_derived(caption: str) -> bool:
    """Ratios, averages and estimates, which stand beside triangles and are not part of them."""
    return any(map(_DERIVED.fullmatch, words(re.sub(r"(?i)((net|gross) of|limited to|capped at) .*", "", caption))))


def is_booked(caption: str) -> bool:
    """The company's own ultimates, unlike anyone else's, are data."""
    said = set(words(caption))
    ultimate = said & {"ultimate", "ultimates", "ult"}
    other = "%" in caption or said & {"prior", "previous", "last", "change", "less", "vs", "count", "counts", "premium"}
    held = ultimate and said & {"booked", "carried", "held", "recorded"}
    return bool(held) and not other and not is_derived(" ".join(said - ultimate))


def is_loss_ratio(title: str) -> bool:
    said = " ".join(words(title.replace("%", " percent ")))
    if re.search("ultimate|expected|link|factor|paid to|to incurred|to reported", said):
        return False
    return re.search(r"(loss|claims?) ratio|(percent(age)?|ratio) (of|to) (\w+ ){0,2}premium", said) is not None


def measure_of(caption: str) -> Measure | None:
    said = words(caption)
    have = set(said)
    if is_booked(caption):
        return Measure(BOOKED, basis_of(caption))
    if is_derived(caption):
        return None
    incremental = bool(have & {"incremental", "increments", "incr", "noncumulative"}) or {"non", "cumulative"} <= have
    if _is_count(caption):
        kind = _count(have)
        return Measure(kind, None, incremental) if kind else None
    kinds = [kind for kind, names in _AMOUNTS if have & names]
    basis = basis_of(caption)
    if not kinds:
        named = have & _UNNAMED or (basis and len(said) == 1)
        return Measure(None, basis, incremental) if named else None
    if len(kinds) > 1 and "bulk" in kinds and _WITHOUT_IBNR.search(" ".join(said)):
        kinds.remove("bulk")
    if kinds[0] == "reported" and "not" in have and not have & {"including", "incl", "plus"}:
        kinds[0] = "bulk"
    elif kinds[:2] == ["reported", "bulk"] or kinds == ["bulk", "paid", "case"]:
        kinds[0] = "carried"
    elif kinds == ["paid", "case"]:
        kinds[0] = "reported"
    elif kinds == ["bulk", "case"]:
        return None  # all the reserves, which is neither
    return Measure(kinds[0], basis, incremental, is_expense(caption) or "written" in have)


def is_expense(caption: str) -> bool:
    """Adjustment expense without the losses."""
    have = set(words(caption))
    losses = {"loss", "losses", "claims", "indemnity", "incl", "including", "excl", "excluding", "ex", "with"}
    return bool(have & {"alae", "dcc", "lae", "ulae", "expense", "expenses"}) and not have & losses


def is_average(title: str) -> bool:
    """Surer than `is_derived`, for a sheet's name: “Paid LDFs” often begins with the paid triangle itself."""
    return re.search(r"severit|average|avg|frequency|paid to (incurred|reported)", " ".join(words(title))) is not None


def _is_count(caption: str) -> bool:
    said = " ".join(words(caption.replace("# of", "number of")))
    if re.search(r"\b(counts?|cnt|(number|no) of)\b|^claims (reported|outstanding)$", said):
        return True
    return bool(_COUNT_WORDS & set(said.split())) and not re.search("(incurred|reported) loss|exhibit number", said)


def _count(have: set[str]) -> str | None:
    if have & {"paid", "unpaid", "with", "without"}:
        return None
    if "closed" in have:
        return "claims_closed"
    if have & {"open", "outstanding"}:
        return "claims_outstanding"
    return "claims_reported" if have & {"reported", "incurred", "claim", "claims"} or len(have) == 1 else None


def measure_of_title(*titles: str) -> Measure:
    """What titles say, the nearest first."""
    found = Measure(None)
    for title in titles:
        found = found.within(_measure_in(title))
    return found


def _measure_in(title: str) -> Measure:
    """A title is looser than a caption: `test case` and `paid and incurred` name no measure."""
    if is_booked(title):
        return Measure("carried", basis_of(title))
    title = _DEFINED.sub(r"\1", title.replace("# of", "number of"))
    said = [word for word in words(title) if not (is_loss_ratio(title) and _DERIVED.fullmatch(word))]
    if not re.search(
        r"case (reserve|basis)|paid (plus |and )?case|case (and |plus )?(ibnr|bulk)|^((net|gross|ceded) )?case$",
        " ".join(said),
    ):
        said = [word for word in said if word != "case"]
    kinds = {kind for kind, names in _AMOUNTS if names & set(said)}
    if kinds & {"paid", "reported"} or is_loss_ratio(title):
        said = [word for word in said if not any(word in names for _, names in _AMOUNTS[:2])]
    measure = measure_of(re.sub("(limited to|capped at) .*?(per \\w+|$)", "", " ".join(said))) or Measure(
        None, basis_of(title)
    )
    return measure._replace(kind=None) if {"paid", "reported"} <= kinds else measure


def transaction_kind(text: str) -> str | None:
    """What a listing's type column says of a row: paid, case, reported or recovery."""
    said = set(words(text))
    if said & {"reserve", "reserves", "case", "outstanding", "os"}:
        return "case"
    if said & {"recovery", "recoveries", "salvage", "subrogation", "subro", "refund"}:
        return "recovery"
    return "paid" if said & {"paid", "pay", "payment", "payments"} else "reported" if "incurred" in said else None


def is_recovery(caption: str) -> bool:
    return transaction_kind(re.sub(r"(?i)((net|gross)[ _]?of|after|before).*", "", caption)) == "recovery"


def name_in(title: str) -> str:
    """What is left of a title without its measure, basis and units: “Auto paid losses ($000)” is about Auto."""
    known = {word for _, names in _AMOUNTS for word in names} | _UNNAMED | _COUNT_WORDS | _BASES.keys() | _FILLERS
    title = re.sub(r"\(.*?\)", " ", _VALUED.sub(" ", title[:300]))
    kept = [word for word in re.split(r"[\s_]+", title) if not set(words(word)) <= known]
    return " ".join(kept).strip(" -–:,")


def valuation_in(text: str) -> int | None:
    """The month, as YYYYMM, of a title's “as of 31 August 2024”."""
    said = _VALUED.search(_YEAR_END.sub("December ", text))
    periods = set(readings(said[1]).values()) if said else set()
    ends = [period for period in periods if period.is_month_end or (len(periods) == 1 and not period.day)]
    return from_month_index(ends[0].start + ends[0].months - 1) if ends and ends[0].months < 12 else None


def units_in(text: str) -> str | None:
    if re.search(r"thousands|[($ ]'?000'?s?\b(?![,.]\d)|^000", text, re.IGNORECASE):
        return "thousands"
    return "millions" if re.search(r"millions|\$ ?mm?\b", text, re.IGNORECASE) else None
