"""An illustrative statement on today's blank. Its columns are numbered and summed here, apart from the readers."""

PAID = [0.3, 0.55, 0.7, 0.8, 0.87, 0.92, 0.95, 0.97, 0.98, 0.99, 1.0]
X = "XXX"
BLOCKS = (range(1, 13), range(13, 26), range(26, 37))


def part_1(origin, year):
    """One year's row by column number. Nothing is ceded in 2019, and those cells are empty."""
    premium, share = 20_000 + 731 * (origin - 2000), 0 if origin == 2019 else 0.2
    paid = PAID[min(year - origin, 10)]
    gross = {1: 1, 4: 0.6 * paid, 6: 0.1 * paid, 8: 0.05 * paid, 13: 0.4 * (1 - paid), 15: 0.2 * (1 - paid)}
    gross |= {17: 0.06 * (1 - paid), 19: 0.04 * (1 - paid), 21: 0.05 * (1 - paid)}
    c = {number: round(premium * part) for number, part in gross.items()}
    c |= {number + 1: round(amount * share) for number, amount in c.items()}
    c |= {3: c[1] - c[2], 10: 40, 11: c[4] - c[5] + c[6] - c[7] + c[8] - c[9], 12: 1500 + year - origin, 23: 7}
    c |= {24: sum(c[n] - c[n + 1] for n in range(13, 22, 2)), 25: round(900 * (1 - paid)), 32: 0, 33: 0, 34: ""}
    c |= {26: sum(c[n] for n in (4, 6, 8, 13, 15, 17, 19, 21)), 27: sum(c[n] for n in (5, 7, 9, 14, 16, 18, 20, 22))}
    c |= {28: c[26] - c[27], 35: c[13] - c[14] + c[15] - c[16], 36: c[17] - c[18] + c[19] - c[20] + c[21] - c[22]}
    return c | {29 + k: f"{100 * c[26 + k] / c[1 + k]:.1f}" if c[1 + k] else "" for k in range(3)}


PRIOR = dict.fromkeys(range(1, 37), 0) | dict.fromkeys((1, 2, 3, 12, 26, 27, 28, 29, 30, 31, 34), X)
PRIOR |= {4: 25, 11: 25, 13: 300, 21: 10, 24: 310, 25: 4, 35: 300, 36: 10}
HISTORIES = {
    "2": lambda c: c[28] - (c[8] - c[9]) - (c[21] - c[22]),
    "3": lambda c: c[4] - c[5] + c[6] - c[7],
    "4": lambda c: c[15] - c[16] + c[19] - c[20],
    "5 1": lambda c: c[12] - c[25] - 100,
    "5 2": lambda c: c[25],
    "5 3": lambda c: c[12],
    "6 1": lambda c: c[1],
    "6 2": lambda c: c[2],
}


def printed(cell):
    return cell if isinstance(cell, str) else f"({-cell:,})" if cell < 0 else f"{cell:,}"


def heading(year):
    return [f"ANNUAL STATEMENT FOR THE YEAR {year} OF THE Illustrative Mutual"]


def part_1_page(year=2025, title="SCHEDULE P - PART 1 - SUMMARY", years=10, numbers_only=False, nil=""):
    rows = {"Prior": PRIOR} | {origin: part_1(origin, year) for origin in range(year - years + 1, year + 1)}
    rows["Totals"] = {n: X if PRIOR[n] == X else sum(row[n] for row in rows.values()) for n in PRIOR}
    page = [heading(year), [title], ["($000 OMITTED)"]]
    for block in BLOCKS:
        page += [["Losses, Defense and Cost Containment, Adjusting and Other; Premiums Earned"], ["", *map(str, block)]]
        for number, (label, row) in enumerate(rows.items(), 1):
            name = f"{number}." if numbers_only and block[0] > 1 else f"{number}. {label}"
            page.append([name, *(printed(row[n] or nil) for n in block)])
    return page


def history_page(key, year=2025, line=" - SUMMARY", suffix=""):
    part, _, section = key.partition(" ")
    ends, figure = range(year - 9, year + 1), HISTORIES[key]
    width = {"2": 12, "3": 12, "6": 11}.get(part, 10)
    page = [heading(year), [f"SCHEDULE P - PART {part}{line}"], [f"SECTION {section}{suffix}"] if section else []]
    page += [["NET LOSSES AND DEFENSE AND COST CONTAINMENT EXPENSES AT YEAR END"], ["", *map(str, range(1, width + 1))]]
    page.append(["", *map(str, ends)])
    prior = {"2": [525 + 25 * k for k in range(10)] + [25, 50], "3": ["000", *range(25, 250, 25), X, X]}
    page.append(["1. Prior", *map(printed, prior.get(part, [X] * width))])
    for number, origin in enumerate(ends, 2):
        cells = [figure(part_1(origin, end)) if end >= origin else X for end in ends]
        if part == "2":
            cells += [X if cells[-back] == X else cells[-1] - cells[-back] for back in (2, 3)]
        cells += {"3": [HISTORIES["5 1"](part_1(origin, year)), 100], "6": [0]}.get(part, [])
        page.append([f"{number}. {origin}", *map(printed, cells)])
    if part == "6":
        page.append(["13. Earned Premiums (Sch P-Pt. 1)", *["1,000"] * 10, X])
    return page


def pages(year=2025, line=" - SUMMARY", **style):
    return [part_1_page(year, f"SCHEDULE P - PART 1{line}", **style), *(history_page(k, year, line) for k in HISTORIES)]


def is_heading(row):
    return row[0] == ""


def as_text(pages, delimiter="\t"):
    return "\n".join(delimiter.join(row) for page in pages for row in page) + "\n"
