"""Assumptions given as a TOML file among the data."""

import math
import re
import tomllib
from typing import Any

from app.data.dataset import SourceFile
from app.findings import InputError
from app.ingest.formats.decoding import decode

_PLACE = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)")
_DEEPEST = 20


def read_assumptions(file: SourceFile) -> dict[str, Any]:
    text = decode(file).text
    try:
        assumptions = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = _PLACE.search(str(error))
        row, column = (int(place[1]), int(place[2])) if place and place[1] else (text.rstrip().count("\n") + 1, None)
        cause = _PLACE.sub("", str(error))[:200] if place else "a value is too long or too deeply nested"
        message = f"Line {row} is not valid TOML: {cause}."
        remedy = "Write each setting once, as name = value, with text in quotation marks."
        raise InputError.of("bad-toml", message, remedy, file=file.name, row=row, column=column) from None
    _refuse_unusable(file.name, assumptions, ())
    return assumptions


def _refuse_unusable(file: str, value: object, path: tuple[str, ...]) -> None:
    if (
        len(path) > _DEEPEST
        or (isinstance(value, float) and not math.isfinite(value))
        or (isinstance(value, int) and abs(value) >= 2**64)
        or (isinstance(value, str) and "\0" in value)
    ):
        remedy = "Give an ordinary, finite value."
        raise InputError.of("bad-assumption", "This setting cannot be used.", remedy, file=file, field=".".join(path))
    if isinstance(value, dict):
        for key, each in value.items():
            _refuse_unusable(file, key, path)
            _refuse_unusable(file, each, (*path, key))
    elif isinstance(value, list):
        for index, each in enumerate(value):
            _refuse_unusable(file, each, (*path, str(index)))
