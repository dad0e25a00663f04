"""Reads and spells the fields of hand-built forms."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from app.findings import InputError
from app.web.forms import typed_number

M = TypeVar("M", bound=BaseModel)


def number_in(form: Mapping[str, str], name: str, title: str, percent: bool = False) -> float | None:
    """None where the field is blank."""
    text = form.get(name, "").strip()
    number = typed_number(text, percent) if text else None
    if text and number is None:
        message, remedy = (
            f"{title}: “{text[:50]}” is not a number.",
            "Write it like 1,234.5, with a point for decimals.",
        )
        raise InputError.of("invalid-assumption", message, remedy, field=name)
    return number


def as_typed(value: float | None, percent: bool = False) -> str:
    """Every digit, so that a field that is not touched reads back as the same number."""
    return "" if value is None else f"{Decimal(repr(value)).scaleb(2 if percent else 0).normalize():,f}"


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
