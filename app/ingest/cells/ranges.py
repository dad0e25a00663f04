"""Ranges of cells, written as spreadsheets write them: B4:L14."""

import re
from typing import NamedTuple

_RANGE = re.compile(r"(?:(.+)!)?\$?([A-Z]{1,3})\$?([1-9]\d{0,6}):\$?([A-Z]{1,3})\$?([1-9]\d{0,6})", re.I | re.ASCII)
_LISTED = re.compile(r"(?:'[^']*'|[^,;])+")


class Area(NamedTuple):
    top: int
    left: int
    bottom: int  # the row after the last
    right: int

    def overlaps(self, other: "Area") -> bool:
        return (
            self.top < other.bottom and other.top < self.bottom and self.left < other.right and other.left < self.right
        )

    def name(self, first_row: int = 1) -> str:
        first, last = cell_name(self.top + first_row, self.left), cell_name(self.bottom - 1 + first_row, self.right - 1)
        return f"{first}:{last}"


def ranges_in(text: str, first_row: int = 1) -> list[tuple[str | None, Area]]:
    """Each range of a list such as `B4:L14, Paid!B20:L30`, with its sheet. Raises ValueError for any other text."""
    found = []
    for part in _LISTED.findall(text) or [""]:
        if not (match := _RANGE.fullmatch(part.strip())):
            raise ValueError("Write a range such as B4:L14 or Sheet1!B4:L14, with commas between several")
        top, bottom = sorted(max(int(match[at]) - first_row, 0) for at in (3, 5))
        left, right = sorted(column_index(match[at]) for at in (2, 4))
        found.append((match[1] and match[1].strip("'"), Area(top, left, bottom + 1, right + 1)))
    return found


def column_index(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


def column_name(index: int) -> str:
    return (column_name(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def cell_name(row_number: int, column: int) -> str:
    return f"{column_name(column)}{row_number}"
