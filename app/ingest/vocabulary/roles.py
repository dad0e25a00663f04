"""Which captions name an axis or a label, and what an origin's caption says of its periods."""

import re
from functools import lru_cache

from app.ingest.cells.grid import squash, words

_PERIOD = "(year|yr|quarter|qtr|halfyear|half|semester|month|mth|mo|yearmonth|yyyymm|period|date)"
_ABROAD = "(annee|exercice|trimestre|semestre|mois|periode|ano|anio|ejercicio|mes|periodo)"
_GERMAN = "(jahr|quartal|monat|periode)"
_OF = "(d|de|del|du)?"
_HEALTH = (
    "(incurred|incurral|inc|service|svc|dos)(year)?(month|mth|mo|yyyymm|period|quarter)"
    "|monthof(service|incurral)|monthincurred"
)
_PAID_IN = (
    f"(paid|payment|pay|pd|process|processed|check|transaction){_PERIOD}|{_PERIOD}(of)?(paid|payment)"
    f"|{_ABROAD}{_OF}(paiement|reglement|pago)|zahlungs{_GERMAN}"
)
_ROLES = {
    "origin": f"(origin|accident|acc|loss|policy|underwriting|uw|report|treaty|occurrence){_PERIOD}s?|{_HEALTH}"
    "|origin|ay|py|uwy|uy|yoa|cohort|accident|(incurred|incurral|service)(year|yr)"
    r"|years?(of(loss|accident|origin|account|occurrence)|(inwhich\w+)?incurred|written)"
    f"|({_ABROAD}{_OF})?(survenance|souscription|origine|origen|ocurrencia|suscripcion|accidente)"
    f"|(anfall|schaden|ereignis|zeichnungs|melde){_GERMAN}",
    "evaluation": f"(calendar|cal|valuation|val|evaluation|eval|statement){_PERIOD}?s?|as(of|at)(date)?|cy|balanceyear"
    f"|{_ABROAD}{_OF}(calendaire|comptable|inventaire|calendario|valuacion)|(kalender|bilanz|geschafts){_GERMAN}",
    "paid_in": _PAID_IN,
    "age": f"(development|devel|dev|age|lag|maturity|delay|duration)(age|lag)?(in)?{_PERIOD}?s?(index|idx|no|number)?"
    "|dy|months(ofdevelopment)?|(paid|payment|claim)lag"
    f"|(({_ABROAD}|delai|edad){_OF})?(developpement|deroulement|desarrollo)|delai|(abwicklungs?|entwicklungs?){_GERMAN}?",
    "company": "(company|insurer|entity|carrier|group)(name)?|grname"
    "|compagnie|societe|compania|aseguradora|gesellschaft",
    "code": "(company|naic|group|gr)code|naic",
    "line": "line|lob|lineofbusiness|segment|class|reservingclass|scenario|coverage|portfolio|branche|ramo|sparte",
    "category": "(claims?|service|benefit|cost)(category|type)|(category|type)of(service|claim)|category|component",
    "basis": "basis|reinsurance|grossnet|netgross",
    "measure": "measure|metric|variable|type|triangle|item|mesure|medida|kennzahl",
    "claim": "(claim|clm|file)(no|nbr|num|number|id|ref|reference|key)?|loss(no|nbr|num|number|id|ref|reference|key)",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _ROLES.items()}
_BARE_PERIOD = re.compile(f"year|period|month|{_ABROAD}|{_GERMAN}")
_ORIGIN_KINDS = {
    "underwriting": "underwriting|^uw|^uy|treaty|ofaccount|^yoa|written|souscription|suscripcion|zeichnung",
    "policy": "policy|^py",
    "report": "report|notifi|melde",
}
_DATE = "(date|dt|on)"
_DATED = "(date|fecha)(d|de|del|du)?"
_LISTING_ROLES = {
    "claim": re.compile("(n|no|numero|num)(de|del)?(sinistre|siniestro|dossier)|schaden(nummer|nr)"),
    "report_date": re.compile(
        f"(report|reported|notification|notified|notice){_DATE}|date(of)?(report(ed)?|notified)"
        f"|{_DATED}(declaration|aviso|denuncia)|meldedatum"
    ),
    "close_date": re.compile(
        f"(close|closed|closing|closure|settlement|settled){_DATE}|date(closed|settled)|{_DATED}(cloture|cierre)"
    ),
    "transaction_date": re.compile(
        "(transaction|trans|txn|tran|payment|pay|paid|booking|booked|posting|posted|accounting|movement|entry|check)"
        f"({_DATE}|month|period)|date(of)?(payment|transaction|paid)|date|{_DATED}(paiement|reglement|pago)"
        "|(zahlungs|buchungs)datum"
    ),
    "origin": re.compile(
        f"date(of)?(loss|accident|occurrence|injury|service)|dol|(injury|incident|incurred|service|event){_DATE}"
        f"|{_DATED}(survenance|sinistre|ocurrencia|siniestro)|schaden(datum|tag)"
    ),
    "type": re.compile("(transaction|trans|txn|movement|entry)(type|kind)|type|measure"),
}
LABELS = ("company", "code", "line", "category", "basis", "measure")


@lru_cache(maxsize=4096)
def role_of(caption: str) -> str | None:
    names = squash(caption), squash(re.sub(r"(?<=\w) ?\(.*\)", "", caption[:300]))
    return next((role for name in names for role, pattern in _PATTERNS.items() if pattern.fullmatch(name)), None)


def captions_in_corner(text: str) -> list[str]:
    """A corner cell may caption both axes: "Accident year / Development year"."""
    both = [part.strip() for part in re.split(r"[/\\|\n]", text[:300])]
    return both if len(both) == 2 and all(map(role_of, both)) else [text]


def listing_role_of(caption: str) -> str | None:
    name = squash(caption)
    return next((role for role, pattern in _LISTING_ROLES.items() if pattern.fullmatch(name)), None) or role_of(caption)


def is_bare_period(caption: str) -> bool:
    """A caption such as "Year", which is the origin's for want of another."""
    return _BARE_PERIOD.fullmatch(squash(caption)) is not None


def is_month_of_service(caption: str) -> bool:
    return re.fullmatch(_HEALTH, squash(caption)) is not None


def origin_kind(caption: str) -> str | None:
    """Underwriting, policy or report. None for accident periods, or where a caption offers a choice."""
    name = squash(caption)
    kinds = [kind for kind, pattern in _ORIGIN_KINDS.items() if re.search(pattern, name)]
    return kinds[0] if len(kinds) == 1 and "accident" not in name else None


def origin_caption_in(title: str) -> str | None:
    """The "policy year" of "Paid losses by policy year"."""
    said = words(title)
    pairs = (" ".join(said[at : at + length]) for length in (2, 3) for at in range(len(said) - length + 1))
    found = {pair for pair in pairs if role_of(pair) == "origin" and pair != "report date"}
    return found.pop() if len(found) == 1 else None
