"""Invented monthly and quarterly triangles of any size."""

import math
import random

from tests.support.files import text_file


def monthly_triangle(months, premium=None):
    noise, rows = random.Random(1), ["origin,age,paid,incurred" + ",premium" * bool(premium)]
    for origin in range(months):
        paid = 0.0
        for age in range(1, months - origin + 1):
            paid += noise.uniform(0.5, 1.5) * 1e5 * math.exp(-age / 30)
            incurred = paid + 2e6 * math.exp(-age / 25) * noise.uniform(0.9, 1.1)
            rows.append(f"{2000 + origin // 12}-{origin % 12 + 1:02},{age},{paid:.0f},{incurred:.0f}")
            rows[-1] += f",{premium}" * bool(premium)
    return text_file("monthly.csv", "\n".join(rows))


def quarterly_triangle(quarters):
    noise, rows = random.Random(1), ["origin,age,paid,incurred,premium"]
    for origin in range(quarters):
        paid = 0.0
        for age in range(3, 3 * (quarters - origin) + 1, 3):
            paid += noise.uniform(0.5, 1.5) * 3e5 * math.exp(-age / 30)
            incurred = paid + 2e6 * math.exp(-age / 25) * noise.uniform(0.9, 1.1)
            rows.append(f"{2010 + origin // 4}Q{origin % 4 + 1},{age},{paid:.0f},{incurred:.0f},4500000")
    return text_file("quarterly.csv", "\n".join(rows))
