"""A list or mapping among the assumptions, as rows of text that are typed or pasted from a spreadsheet."""

import csv
import io
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from app.findings import Finding, InputError
from app.web.typed import as_typed, typed

_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0")
_AMERICAN = re.compile(r"(\d\d?)/(\d\d?)/(\d{4})")


class Heading(NamedTuple):
    name: str  # of the field; in a mapping, the first is its key and an empty one is its bare value
    title: str
    holds: Literal["text", "date", "month", "number", "percent", "flag"] = "text"


@dataclass(frozen=True)
class PastedTable:
    path: str
    title: str
    headings: tuple[Heading, ...]
    example: str
    is_mapping: bool = False

    @property
    def columns(self) -> str:
        return ", ".join(each.title + " (%)" * (each.holds == "percent") for each in self.headings)

    def text(self, held: Any) -> str:
        rows = held or []
        if self.is_mapping:
            key = self.headings[0].name
            rows = [{key: at, **(own if isinstance(own, Mapping) else {"": own})} for at, own in dict(rows).items()]
        written = io.StringIO()
        cells = ([_spelled(row.get(each.name), each) for each in self.headings] for row in rows)
        csv.writer(written, "excel-tab", lineterminator="\n").writerows(cells)
        return written.getvalue()

    def read(self, text: str, field: str) -> Any:
        """The list or mapping, or an error for each row at fault. A first row of headings is passed over."""
        found, problems = [], list[Finding]()
        for number, cells in self._rows(text, field):
            try:
                if any(cells[len(self.headings) :]):
                    remedy = f"Give {self.columns}. Between commas, write numbers without commas of their own."
                    raise InputError.of("too-many-cells", "There are too many cells.", remedy)
                pairs = zip(self.headings, cells, strict=False)
                found.append({each.name: _value(cell, each) for each, cell in pairs if cell})
            except InputError as error:
                place = f"{self.title}, row {number}: "
                problems += [
                    each.model_copy(update={"message": place + each.message, "field": field}) for each in error.findings
                ]
        if problems:
            raise InputError(*problems[:20])
        if not self.is_mapping:
            return found
        keys = [row.pop(self.headings[0].name, "") for row in found]
        if twice := next((key for at, key in enumerate(keys) if key in keys[:at]), None):
            raise InputError.of("listed-twice", f"{self.title}: {twice} is listed twice.", "Keep one.", field=field)
        return {key: row.get("", row) for key, row in zip(keys, found, strict=True) if row}

    def _rows(self, text: str, field: str) -> list[tuple[int, list[str]]]:
        lines = text.splitlines()
        try:
            # Each row has its own separator, so that one can be typed below those that were pasted.
            split = [next(csv.reader([line], delimiter="\t" if "\t" in line else ","), []) for line in lines]
        except csv.Error as error:
            raise InputError.of("unreadable", f"{self.title}: {error}.", "Paste it again.", field=field) from None
        rows = [
            (number, [cell.strip() for cell in cells])
            for number, cells in enumerate(split, 1)
            if "".join(cells).strip()
        ]
        if self.is_mapping and len(rows) == 2 and len(rows[0][1]) == len(rows[1][1]) > 2:
            rows = list(enumerate(map(list, zip(rows[0][1], rows[1][1], strict=True)), 1))  # pasted across
        return rows[1:] if rows and not re.search(r"\d", "".join(rows[0][1])) else rows


def _spelled(value: Any, heading: Heading) -> str:
    if heading.holds == "flag":
        return "yes" if value else ""
    if heading.holds == "month":
        return f"{value // 100:04}-{value % 100:02}"
    return as_typed(value, heading.holds == "percent", grouped=False)


def _value(cell: str, heading: Heading) -> Any:
    if heading.holds == "flag":
        if cell.lower() not in (*_YES, *_NO):
            raise InputError.of("not-yes-or-no", f"{heading.title}: “{cell[:50]}” is not yes or no.", "Correct it.")
        return cell.lower() in _YES
    if heading.holds in ("number", "percent"):
        return typed(cell, heading.name, heading.holds == "percent", heading.title)
    if heading.holds != "text" and (match := _AMERICAN.fullmatch(cell)):
        return f"{match[3]}-{match[1]:0>2}-{match[2]:0>2}"
    return cell
