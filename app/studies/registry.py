"""The study kinds: every package of `app.studies` whose `kind` module has a `KIND`."""

import importlib
from functools import cache
from importlib.util import find_spec
from typing import Any

from app.findings import InputError
from app.resources import modules_of
from app.studies.kind import StudyKind


@cache
def kinds() -> dict[str, StudyKind[Any]]:
    packages = [module.__name__ for module in modules_of("app.studies") if hasattr(module, "__path__")]
    found = [importlib.import_module(f"{package}.kind").KIND for package in packages]
    return {kind.name: kind for kind in sorted(found, key=lambda kind: kind.order)}


@cache
def kind_named(name: str) -> StudyKind[Any]:
    """Imports that kind alone where it can, as the others would add to every command's start."""
    package = f"app.studies.{name.replace('-', '_')}"
    if name.replace("-", "").isalpha() and (spec := find_spec(package)) and spec.submodule_search_locations:
        kind: StudyKind[Any] = importlib.import_module(f"{package}.kind").KIND
        if kind.name == name:
            return kind
    if name not in kinds():
        raise InputError.of("unknown-kind", f"There is no study kind {name!r}.", f"Use one of: {', '.join(kinds())}.")
    return kinds()[name]
