"""The numbers typed into a hand-built form."""

import re
from collections.abc import Mapping

from app.findings import Finding, InputError
from app.web.forms import typed_number

_LARGEST = 1e15


def typed_numbers(
    submitted: Mapping[str, str], pattern: str, low: float = -_LARGEST, high: float = _LARGEST, percent: bool = False
) -> dict[tuple[str, ...], float]:
    """The filled fields whose names match, by the pattern's groups. The bounds are in the terms typed."""
    numbers, problems = {}, []
    for name, text in submitted.items():
        if not text.strip() or not (match := re.fullmatch(pattern, name)):
            continue
        number = typed_number(text, percent)
        scale = 100 if percent else 1
        if number is not None and low <= number * scale <= high:
            numbers[match.groups()] = number
            continue
        if number is None:
            cause, remedy = "is not a number", "Write it like 1,234.5, with a point for decimals."
        else:
            cause, remedy = f"is below {low:,.0f}" if number * scale < low else f"is above {high:,.0f}", "Correct it."
        message = f"“{text[:40]}” {cause}."
        problems.append(Finding(severity="error", code="invalid-number", message=message, remedy=remedy, field=name))
    if problems:
        raise InputError(*problems)
    return numbers
