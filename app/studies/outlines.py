"""Finds a kind's outline, and numbers a result by it."""

import importlib
from functools import cache
from importlib.util import find_spec

from app.exhibits.model import Result
from app.exhibits.outline import Outline


@cache
def outline_of(kind: str) -> Outline:
    """The kind's `OUTLINE`. One without is numbered in order, and its short report has every exhibit."""
    package = f"app.studies.{kind.replace('-', '_')}"
    spec = find_spec(package) if kind.replace("-", "").isalpha() else None
    if not (spec and spec.submodule_search_locations and find_spec(f"{package}.outline")):
        return Outline()
    outline: Outline = importlib.import_module(f"{package}.outline").OUTLINE
    return outline


def numbered(result: Result) -> Result:
    """The result with its exhibits' numbers fixed, so that a stored one keeps them for good."""
    return result.model_copy(update={"numbering": outline_of(result.kind).numbering(result)})
