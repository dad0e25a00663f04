"""How figures are printed. Rounding here is for display only."""

from datetime import date
from decimal import ROUND_HALF_UP, Context, Decimal

from app.data.statements import size_of_units
from app.exhibits.model import Column, Row, Value

UNDEFINED = "n/a"
_DECIMALS = {"amount": 0, "count": 0, "factor": 3, "percent": 1, "text": 0}
_HALF_UP = Context(prec=400, rounding=ROUND_HALF_UP)


def split_format(format: str) -> tuple[str, int]:
    style, _, decimals = format.partition(":")
    return style, int(decimals) if decimals else _DECIMALS[style]


def cell_format(row: Row, column: Column) -> str:
    return row.format if row.format and column.format != "text" else column.format


def show(value: Value, format: str = "amount") -> str:
    """Thousands separators and negatives in parentheses; ties round away from zero, as in a spreadsheet."""
    if value is None:
        return UNDEFINED
    if isinstance(value, str):
        return value
    style, decimals = split_format(format)
    if style == "text":
        return f"{value:.15g}"
    exact = Decimal(f"{abs(value):.15g}").scaleb(2 if style == "percent" else 0)
    rounded = _HALF_UP.quantize(exact, Decimal(1).scaleb(-decimals))
    text = f"{rounded:,f}%" if style == "percent" else f"{rounded:,f}"
    return f"({text})" if value < 0 and rounded else text


def show_cell(row: Row, column: Column) -> str:
    return show(row.values[column.key], cell_format(row, column)) if column.key in row.values else ""


def in_words(amount: float, units: str | None = None) -> str:
    """An amount's size for a sentence, such as '11.5 million'. The sign is the sentence's to give."""
    size = abs(amount) * size_of_units(units)
    for scale, name in ((1e9, "billion"), (1e6, "million")):
        if size >= scale * 0.99995:
            return f"{size / scale:,.1f} {name}"
    return show(size, "amount" if size >= 100 or size == int(size) else "amount:2")


def long_date(day: date) -> str:
    return f"{day.day} {day:%B %Y}"
