"""Finds what ships with the package: its folders, the public data and its plug-in modules."""

import importlib
import importlib.util
import pkgutil
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Literal

_PACKAGE = Path(__file__).parent


def folder(name: Literal["examples", "migrations", "static", "templates"]) -> Path:
    """A wheel carries these inside the package; a checkout keeps them beside it."""
    inside = _PACKAGE / name
    return inside if inside.is_dir() else _PACKAGE.parent / name


def chainladder_sample(name: str) -> Path:
    """A data file of the `chainladder` package, found without the seconds that importing it takes."""
    spec = importlib.util.find_spec("chainladder")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("chainladder")
    return Path(spec.origin).parent / "utils" / "data" / name


def modules_of(package: str, nested: bool = False) -> Iterator[ModuleType]:
    """Every module of a package, imported in name order. With `nested`, a folder stands for its modules."""
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__):
        name = f"{package}.{module.name}"
        yield from modules_of(name, nested) if nested and module.ispkg else [importlib.import_module(name)]
