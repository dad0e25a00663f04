"""What an exported workbook remembers on a hidden sheet, so that uploading it restores the study.

The record holds the inputs as exported and says where each stands on the visible sheets. Rows and columns count from 0.
"""

import base64
import re
import zlib
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict

from app.data.statements import Statement
from app.data.tables import Table
from app.findings import Finding

RECORD_SHEET = "Reserve Review record"
ASSUMPTIONS_SHEET = "Assumptions"
VALUE_HEADING, KEY_HEADING, ROW_HEADING = "Value", "Key", "Row no."
NOT_SET = "not set"  # text, because a formula would take an empty cell for zero
LONGEST_TEXT = 32_000  # a cell holds 32,767 characters
_LARGEST_RECORD = 400_000_000
_NUMBER = re.compile(r"(?<![\w.])\d+\.?\d*(?:E[-+]?\d+)?")

Path = tuple[str | int, ...]


class Block(BaseModel):
    """Statement values under a title and a row of headings, with their origins in the first column."""

    sheet: str
    title: str
    top: int
    origins: list[str]
    headings: list[str]
    cells: list[tuple[int, int, int, int]]  # indices of the origin, the heading, the statement and its value


class Listing(BaseModel):
    """A table on a sheet of its own. A very long one shows only some of its rows."""

    sheet: str
    table: Table
    top: int
    headings: dict[str, str]  # by column name
    shown: list[int]


class Target(BaseModel):
    """The input that a figure typed over an exhibit's cell stands for."""

    assumption: Path | None = None
    statement: tuple[int, int] | None = None
    table: tuple[str, str, int] | None = None


class WatchedCell(NamedTuple):
    row: int
    column: int
    formula: int | None  # its fingerprint
    value: float | str
    target: Target | None


class WatchedSheet(BaseModel):
    name: str
    labels: dict[int, str]
    headings: list[str]
    cells: list[WatchedCell]


class Record(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    format: Literal[1] = 1
    kind: str
    kind_title: str
    exported_from: str
    copy_name: str | None = None  # the study's name, if it is a copy of another
    assumptions: dict[str, Any]
    settings: list[tuple[Path, str, int]]  # those on the assumptions sheet: each one's path, title and row
    statements: list[Statement]
    blocks: list[Block]
    listings: list[Listing]
    findings: list[Finding]
    watched: list[WatchedSheet]

    def assumption(self, path: Path) -> Any:
        """As exported; None where there was none."""
        holder: Any = self.assumptions
        for step in path:
            if isinstance(holder, list):
                holder = holder[int(step)]
            else:
                holder = holder.get(step) if isinstance(holder, dict) else None
        return holder

    def to_cells(self) -> list[str]:
        text = base64.b64encode(zlib.compress(self.model_dump_json().encode(), 1)).decode()
        return [text[at : at + LONGEST_TEXT] for at in range(0, len(text), LONGEST_TEXT)]

    @classmethod
    def from_cells(cls, cells: Iterable[str]) -> "Record":
        """Raises ValueError for anything but a whole record."""
        try:
            content = zlib.decompressobj().decompress(base64.b64decode("".join(cells)), _LARGEST_RECORD)
        except zlib.error as error:
            raise ValueError(error) from None
        return cls.model_validate_json(content)


def dotted(path: Path) -> str:
    return ".".join(map(str, path))


def fingerprint(formula: str) -> int:
    """The same for a formula however a spreadsheet program respells its spaces, quotes, numbers and truth values."""
    plain = re.sub(r"[\s'$]|\(\)", "", formula.upper()).lstrip("=")
    return zlib.crc32(_NUMBER.sub(lambda number: f"{float(number[0]):.12g}", plain).encode())
