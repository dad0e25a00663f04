"""Names of periods and valuations."""

import calendar


def origin_label(start: int, months: int, year_end_month: int = 12) -> str:
    """The origin that holds the month of index `start`, among origins `months` long."""
    year, month = divmod(start + (12 - year_end_month if months > 1 else 0), 12)
    return f"{year}" + {12: "", 6: f"H{month // 6 + 1}", 3: f"Q{month // 3 + 1}", 1: f"-{month + 1:02}"}[months]


def period_title(valuation: int, year_end_month: int = 12) -> str:
    """What a valuation closes: "2024" at a year end, "2024 Q1" at another quarter's end, else "August 2024"."""
    year, month = divmod(valuation, 100)
    return str(year) if month == year_end_month else quarter_title(valuation, year_end_month)


def quarter_title(valuation: int, year_end_month: int = 12) -> str:
    """As `period_title`, but a year end is "2024 Q4"."""
    year, month = divmod(valuation, 100)
    if year_end_month == 12 and month % 3 == 0:
        return f"{year} Q{month // 3}"
    return f"{calendar.month_name[month]} {year}"
