"""Numbers as they are typed into forms, and spelled in them."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from app.findings import Finding, InputError

M = TypeVar("M", bound=BaseModel)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_LARGEST = 1e15


def typed_number(text: str, percent: bool = False) -> float | None:
    """A number as the pages print them, with optional thousands commas and percent sign; None for anything else."""
    bare = text.replace("−", "-").strip().removesuffix("%").strip()
    if bare.startswith("(") and bare.endswith(")"):
        bare = f"-{bare[1:-1].removesuffix('%')}"
    try:
        number = Decimal(bare.replace(",", "") if _GROUPED.fullmatch(bare) else bare)
        value = float(number.scaleb(-2) if percent or "%" in text else number)
    except (ArithmeticError, ValueError):
        return None
    return value if math.isfinite(value) else None


def typed(text: str, field: str, percent: bool = False, title: str | None = None) -> float | None:
    """None where the field is blank; an error where it holds no number."""
    number = typed_number(text, percent)
    if number is None and text.strip():
        message = f"{f'{title}: ' if title else ''}“{text.strip()[:50]}” is not a number."
        raise InputError.of("not-a-number", message, "Write it like 1,234.5, with a point for decimals.", field=field)
    return number


def number_in(form: Mapping[str, str], name: str, title: str | None = None, percent: bool = False) -> float | None:
    return typed(form.get(name, ""), name, percent, title)


def range_ends(form: Mapping[str, str], prefix: str = "") -> dict[str, float | None]:
    """A reasonable range's ends. Each is an amount or, with a percent sign, its distance from the indicated reserve."""
    ends = {}
    for end, share in (("low", "below"), ("high", "above")):
        number = number_in(form, name := prefix + end, f"The {end} end")
        if number is None or "%" not in form[name]:
            ends[end] = number
        elif number < 0 and end == "high":
            raise InputError.of("invalid-assumption", "The high end is below Indicated.", "Drop its sign.", field=name)
        else:
            ends[share] = abs(number)
    return ends


def typed_numbers(
    form: Mapping[str, str], pattern: str, low: float = -_LARGEST, high: float = _LARGEST, percent: bool = False
) -> dict[tuple[str, ...], float]:
    """The filled fields whose names match, by the pattern's groups. The bounds are in the terms typed."""
    numbers: dict[tuple[str, ...], float] = {}
    problems: list[Finding] = []
    for name, text in form.items():
        try:
            if not (match := re.fullmatch(pattern, name)) or (number := typed(text, name, percent)) is None:
                continue
            if not low <= (shown := number * (100 if percent else 1)) <= high:
                cause = f"is below {low:,.0f}" if shown < low else f"is above {high:,.0f}"
                raise InputError.of("out-of-bounds", f"“{text[:50]}” {cause}.", "Correct it.", field=name)
            numbers[match.groups()] = number
        except InputError as error:
            problems += error.findings
    if problems:
        raise InputError(*problems)
    return numbers


def as_typed(value: float | str | None, percent: bool = False, grouped: bool = True) -> str:
    """Every digit, so that a field that is not touched reads back as the same number."""
    if value is None or isinstance(value, str):
        return value or ""
    return format(Decimal(repr(value)).scaleb(2 if percent else 0).normalize(), ",f" if grouped else "f")


def model_from(model: type[M], **fields: Any) -> M:
    """A blank field takes its default."""
    try:
        return model.model_validate({name: value for name, value in fields.items() if value != ""})
    except ValidationError as error:
        problem = error.errors()[0]
        name = str(problem["loc"][0]) if problem["loc"] else None
        title = model.model_fields[name].title if name in model.model_fields else None
        cause = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        message = f"{title}: {cause}." if title else f"{cause}."
        raise InputError.of("invalid-assumption", message, "Correct it and try again.", field=name) from None
