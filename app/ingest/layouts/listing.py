"""Recognises a listing of claims by its captions."""

import re
from collections import defaultdict
from typing import NamedTuple

from app.ingest.cells.grid import Grid, quoted, squash, words
from app.ingest.limits import HEADER_SEARCH_ROWS
from app.ingest.vocabulary.captions import Measure, is_derived, is_recovery, measure_of, role_of

_DATE = "(date|dt|on)"
_ROLES = {
    "claim": re.compile("(claim|clm|loss|file)(no|nbr|num|number|id|ref|reference|key)?"),
    "report_date": re.compile(f"(report|reported|notification|notified|notice){_DATE}|date(of)?(report(ed)?|notified)"),
    "close_date": re.compile(f"(close|closed|closing|closure|settlement|settled){_DATE}|date(closed|settled)"),
    "transaction_date": re.compile(
        "(transaction|trans|txn|tran|payment|pay|paid|booking|booked|posting|posted|accounting|movement|entry|check)"
        f"({_DATE}|month|period)|date(of)?(payment|transaction|paid)|date"
    ),
    "origin": re.compile(
        f"date(of)?(loss|accident|occurrence|injury)|dol|(injury|incident|incurred|service|event){_DATE}"
    ),
    "type": re.compile("(transaction|trans|txn|movement|entry)(type|kind)|type|measure"),
}
_CHANGE = {"change", "changes", "movement", "movements", "delta", "adjustment", "incremental"}
_PARTS = {
    "indemnity": {"indemnity", "loss", "losses"},
    "medical": {"medical", "med"},
    "expense": {"expense", "expenses", "alae", "dcc"},
    "legal": {"legal", "defense", "defence"},
    "other": {"other"},
}


class Listing(NamedTuple):
    header: int
    roles: dict[str, int]
    measures: dict[int, Measure]
    dated_by: str  # the role of the column that dates the amounts


def find_listing(grid: Grid) -> Listing | None:
    """Transactions have a date of their own. Loss runs have a claim number and a valuation date."""
    for header, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        named = [_role(text) if text else None for text in row[:200]]
        roles = {role: named.index(role) for role in named if role}
        if "origin" not in roles and "report_date" in roles:
            roles["origin"] = roles["report_date"]
        if "origin" not in roles or "age" in roles:
            continue
        daily = re.search("date|dol|dt", squash(row[roles["origin"]]))
        if "transaction_date" in roles and (
            daily or "claim" in roles or squash(row[roles["transaction_date"]]) != "date"
        ):
            dated_by = "transaction_date"
        elif "claim" in roles and "evaluation" in roles:
            dated_by = "evaluation"
        else:
            continue
        roles = {role: at for role, at in roles.items() if role not in {"transaction_date", "evaluation"} - {dated_by}}
        if measures := _measures(grid, header, [at for at, role in enumerate(named) if role is None]):
            if all(measure.kind for measure in measures.values()):
                roles.pop("type", None)
            grid.seen.header = header
            grid.seen.columns = {at: role for role, at in roles.items()}
            grid.seen.columns |= {
                at: "case_change" if m.kind == "case" and m.incremental else m.role for at, m in measures.items()
            }
            return Listing(header, roles, measures, dated_by)
    return None


def _role(caption: str) -> str | None:
    name = squash(caption)
    role = next((role for role, pattern in _ROLES.items() if pattern.fullmatch(name)), None) or role_of(caption)
    return None if name == "loss" else role


def _measures(grid: Grid, header: int, columns: list[int]) -> dict[int, Measure]:
    """For each item its total, or else its parts, or else the column with the plainest caption."""
    rivals: dict[tuple[str | None, str | None], dict[int, Measure]] = defaultdict(dict)
    for column in sorted(columns, key=lambda at: len(words(grid.cell(header, at)))):
        if measure := _measure(grid.cell(header, column)):
            rivals[measure.kind, measure.basis][column] = measure
    named = [each for (kind, _), each in rivals.items() if kind]
    chosen = {column: each[column] for each in named or rivals.values() for column in _chosen(grid, header, each)}
    return dict(sorted(chosen.items()))


def _measure(caption: str) -> Measure | None:
    said = set(words(caption))
    measure = measure_of(caption)
    if {"reserve", "reserves"} & said and not is_derived(caption):
        measure = Measure("case", measure.basis if measure else None)
    if measure is None or measure.kind not in (None, "paid", "case", "reported") or is_recovery(caption):
        return None
    return measure._replace(incremental=bool(_CHANGE & said))


def _chosen(grid: Grid, header: int, rivals: dict[int, Measure]) -> list[int]:
    said = {column: set(words(grid.cell(header, column))) for column in rivals}
    captions = {column: quoted(grid.cell(header, column)) for column in rivals}
    parts = {column: [part for part, names in _PARTS.items() if names & said[column]] for column in rivals}
    totals = sorted((at for at in rivals if len(parts[at]) != 1), key=lambda at: "total" not in said[at])
    distinct = {found[0] for found in parts.values() if len(found) == 1}
    first = (totals or list(rivals))[0]
    if len(distinct) == len(rivals) > 1 and rivals[first].kind:
        message = f"The columns {', '.join(captions[column] for column in sorted(rivals))} were added together."
        grid.note("warning", "columns-added", message, "To leave one out, ignore it in the preview.", header, first)
        return list(rivals)
    for column in rivals:
        if column != first and rivals[column].kind and not ("total" in said[first] and parts[column]):
            message = f"{captions[column]} was not added to {captions[first]}, which was used alone."
            remedy = "If the two belong together, add them up in one column."
            grid.note("warning", "columns-passed-over", message, remedy, header, column)
    return [first]
