"""Months as whole numbers, and back."""

import calendar
from collections.abc import Sequence
from datetime import date

from app.exhibits.formats import long_date
from app.wording import listed


def month_of(day: date) -> int:
    return day.year * 12 + day.month - 1


def first_day(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)


def last_day(month: int) -> date:
    first = first_day(month)
    return first.replace(day=calendar.monthrange(first.year, first.month)[1])


def month_key(month: int) -> str:
    return f"{month // 12:04}-{month % 12 + 1:02}"


def month_name(month: int) -> str:
    return f"{calendar.month_abbr[month % 12 + 1]} {month // 12}"


def month_end_name(month: int) -> str:
    return long_date(last_day(month))


def month_names(months: Sequence[int], most: int = 6) -> str:
    return listed(map(month_name, months), "", most)
