"""Recognises a listing of claims by its captions."""

import re
from typing import NamedTuple

from app.ingest.captions import Measure, is_derived, measure_of, role_of
from app.ingest.grid import Grid, quoted, squash, words
from app.ingest.limits import HEADER_SEARCH_ROWS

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
        roles = {
            role: at
            for role, at in roles.items()
            if role not in {"transaction_date", "evaluation", "basis"} - {dated_by}
        }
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
    """One column for each item: the one with the plainest caption."""
    chosen: dict[str, tuple[int, Measure]] = {}
    for column in sorted(columns, key=lambda at: len(words(grid.cell(header, at)))):
        said = words(caption := grid.cell(header, column))
        measure = measure_of(caption)
        if {"reserve", "reserves"} & set(said) and not is_derived(caption):
            measure = Measure("case", measure.basis if measure else None)
        if measure is None or measure.kind not in (None, "paid", "case", "reported"):
            continue
        measure = measure._replace(incremental=bool(_CHANGE & set(said)))
        first, _ = chosen.setdefault(f"{measure.kind}{measure.basis}", (column, measure))
        if first != column and measure.kind:
            message = f"{quoted(caption)} was not added to {quoted(grid.cell(header, first))}, which was used alone."
            grid.note(
                "warning",
                "columns-passed-over",
                message,
                "If the two belong together, add them up in one column.",
                header,
                column,
            )
    named = {column: measure for column, measure in chosen.values() if measure.kind}
    return dict(sorted((named or dict(chosen.values())).items()))
