"""Illustrative books valued at any month."""

from pathlib import Path

import numpy as np

from app.data.dataset import Dataset, SourceFile
from app.data.periods import origin_label
from app.data.statements import Statement, StatementValue, from_month_index, month_index
from app.ingest.reader import read
from tests.support.files import text_file

FIXTURES = Path(__file__).parents[1] / "studies" / "reserves" / "fixtures" / "dates"


def fixture_file(name):
    return SourceFile(name, (FIXTURES / name).read_bytes())


def fixture(*names):
    return read([fixture_file(name) for name in names])


def monthly_book(seed, origin_months=12, first=2018, last=202412):
    """Rising paid and incurred amounts and earned premium at every month end, by item, origin and evaluation."""
    random, values = np.random.default_rng(seed), {}
    for start in range(first * 12, month_index(last) + 1, origin_months):
        ages = np.arange(1, month_index(last) - start + 2)
        size = random.uniform(800, 1200) * origin_months
        earned = np.minimum(ages / origin_months, 1)
        steps = np.diff(earned * (1 - np.exp(-ages / 14)), prepend=0) * random.gamma(4, 1 / 4, len(ages))
        paid = 0.7 * size * steps.cumsum()
        case = 0.2 * size * earned * np.exp(-ages / 14) * random.uniform(0.9, 1.1)
        items = {"paid_net": paid, "reported_net": np.maximum.accumulate(paid + case), "premium_net": size * earned}
        for item, amounts in items.items():
            for age, amount in zip(ages.tolist(), amounts.tolist(), strict=True):
                values[item, origin_label(start, origin_months), from_month_index(start + age - 1)] = amount
    return values


def year_ends(last):
    return {year * 100 + 12 for year in range(2018, last + 1)}


def at_dates(book, dates, times=1.0):
    values = tuple(StatementValue("triangle", *key, amount * times) for key, amount in book.items() if key[2] in dates)
    return Dataset((Statement("", "", "unspecified", max(dates), "triangle", values),))


def as_file(book, dates):
    rows = ["company,line,accident year,evaluation date,paid,incurred,earned premium"]
    for item, origin, date in book:
        if item == "paid_net" and date in dates:
            amounts = (f"{book[each, origin, date]:.0f}" for each in ("paid_net", "reported_net", "premium_net"))
            day = f"{date // 100}-{date % 100:02}-{30 if date % 100 in (6, 9) else 31}"
            rows.append(",".join(["Illustrative Mutual", "ppauto", origin, day, *amounts]))
    return text_file(f"{max(dates)}.csv", "\n".join(rows))
