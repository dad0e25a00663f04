"""Components, markets and industry groups are named by the data. A name's key ignores its case and spacing."""

import re
from collections.abc import Mapping
from typing import TypeVar

from app.data.tables import Table
from app.exhibits.formulas import safe_key
from app.findings import InputError
from app.wording import capital

T = TypeVar("T")
_ESCAPE = re.compile(r"~([0-9a-f]{1,5})~")


def key_of(name: str) -> str:
    spelled = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), name)
    return safe_key(re.sub(r"[\s_-]+", "_", spelled.lower()).strip("_"))


def words(key: str) -> str:
    """A key within a sentence."""
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), key).replace("_", " ")


def title(key: str) -> str:
    text = words(key)
    return capital(text)


def measure_title(measure: str) -> str:
    name, _, basis = measure.rpartition("_")
    return f"{title(name)} paid-to-incurred bridge" if basis == "bridge" else title(measure)


def link_name(report: int) -> str:
    return f"{report} to {report + 1}"


def by_key(given: Mapping[str, T], path: str) -> dict[str, tuple[T, str]]:
    """An assumption's entries by their keys, each with its own dotted path."""
    found: dict[str, tuple[T, str]] = {}
    for name, value in given.items():
        if key_of(name) in found:
            message = f"“{name}” is given twice, in different spellings."
            raise InputError.of("invalid-assumption", message, "Remove one.", field=f"{path}.{name}")
        found[key_of(name)] = value, f"{path}.{name}"
    return found


def repeated(table: Table, index: int, earlier: int, column: str) -> InputError:
    message = f"This row repeats row {table.place(earlier)['row'] or earlier + 1}, in another spelling."
    return table.error("repeated-key", message, "Remove one of the two rows, or combine them.", index, column)
