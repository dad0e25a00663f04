"""The company and line that working papers name above their triangles, and the code that a statement gives."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from app.ingest.limits import MAX_LINE
from app.ingest.sources import Source
from app.ingest.vocabulary.titles import name_in

_ROWS = 6
_COMPANY = re.compile(
    r"[A-Z][\w&'’., -]{2,80} (Insurance|Assurance|Reinsurance|Casualty|Indemnity|Mutual) "
    r"(Company|Co\.?|Corporation|Corp\.?|Group|Exchange|Limited|Ltd\.?)(,? (Inc|Ltd)\.?)?",
    re.IGNORECASE,
)
_LINE = re.compile(
    r"\b(liability|auto|motor|comp|compensation|property|homeowners|malpractice|marine|surety|umbrella|peril)\b",
    re.IGNORECASE,
)


def name_from_titles(sources: Sequence[Source]) -> None:
    """Only where all the files agree, and name the line too: or one line would be filed as restating another."""
    plain = [each for each in sources if each.shape in ("triangle", "triangle-long") and each.statements]
    statements = [statement for source in plain for statement in source.statements]
    if len(plain) < sum(bool(each.statements) for each in sources) or any(each.company_code for each in statements):
        return
    titles = {text.strip() for source in plain for text in _titles(source)}
    companies = set(filter(_COMPANY.fullmatch, titles))
    parts = (name_in(part) for title in titles - companies for part in re.split(r" [-–—] |[:;,]", title))
    lines = {part[:MAX_LINE] for part in parts if _LINE.search(part)}
    unnamed = {statement.line == "unspecified" for statement in statements}
    if len(companies) != 1 or not (unnamed == {False} or (unnamed == {True} and len(lines) == 1)):
        return
    company, line = companies.pop(), lines.pop() if unnamed == {True} else None
    for source in plain:
        source.statements = [
            replace(each, company_code=company.casefold(), company_name=company, line=line or each.line)
            for each in source.statements
        ]


def share_company_codes(sources: Sequence[Source]) -> None:
    """Pages that give only a company's name take the code from another statement of that name, to make one history."""
    filed = [source for source in sources if source.shape in ("printed", "financials")]
    codes: dict[str, set[str]] = defaultdict(set)
    for each in (statement for source in filed for statement in source.statements):
        if each.company_name and each.company_code != each.company_name.casefold():
            codes[each.company_name.casefold()].add(each.company_code)
    known = {name: found.pop() for name, found in codes.items() if len(found) == 1}
    for source in filed if known and any(source.shape == "financials" for source in filed) else ():
        source.statements = [
            replace(s, company_code=known.get(s.company_code, s.company_code)) for s in source.statements
        ]


def _titles(source: Source) -> list[str]:
    above = source.grid.rows[: min(_ROWS, source.grid.seen.header or 0)]
    return [text for row in above for text in row[:20] if 0 < len(text) < 200]
