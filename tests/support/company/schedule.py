"""The insurer's Schedule P, Parts 1 to 5."""

from collections import Counter

from tests.support.company.claims import CLOSED_PAID, CLOSED_UNPAID, FIRST_ORIGIN, LINES, incurred, net, summed
from tests.support.company.printing import Table

X = "XXX"
_PAIRS = ("Direct and Assumed", "Ceded")
_BLOCKS = {
    1: [
        *(f"Premiums Earned {basis}" for basis in (*_PAIRS, "Net")),
        *(
            f"{kind} Payments {b}"
            for kind in ("Loss", "Defense and Cost Containment", "Adjusting and Other")
            for b in _PAIRS
        ),
        *("Salvage and Subrogation Received", "Total Net Paid", "Number of Claims Reported"),
    ],
    13: [
        *(
            f"{k} Unpaid {r} {b}"
            for k in ("Losses", "Defense and Cost Containment")
            for r in ("Case Basis", "Bulk + IBNR")
            for b in _PAIRS
        ),
        *(f"Adjusting and Other Unpaid {basis}" for basis in _PAIRS),
        *(
            "Salvage and Subrogation Anticipated",
            "Total Net Losses and Expenses Unpaid",
            "Number of Claims Outstanding",
        ),
    ],
    26: [
        *(f"{kind} {b}" for kind in ("Losses and Loss Expenses Incurred", "Percentage") for b in (*_PAIRS, "Net")),
        *("Nontabular Discount Loss", "Nontabular Discount Loss Expense", "Inter-Company Pooling Participation"),
        *("Balance Sheet Losses Unpaid", "Balance Sheet Loss Expenses Unpaid"),
    ],
}
HISTORIES = {
    "2": (
        "INCURRED NET LOSSES AND DEFENSE AND COST CONTAINMENT EXPENSES REPORTED AT YEAR END ($000 OMITTED)",
        incurred,
    ),
    "3": (
        "CUMULATIVE PAID NET LOSSES AND DEFENSE AND COST CONTAINMENT EXPENSES REPORTED AT YEAR END ($000 OMITTED)",
        lambda cells: net(cells, 4, 6),
    ),
    "4": (
        "BULK AND IBNR RESERVES ON NET LOSSES AND DEFENSE AND COST CONTAINMENT EXPENSES AT YEAR END ($000 OMITTED)",
        lambda cells: net(cells, 15, 19),
    ),
    "5 1": ("CUMULATIVE NUMBER OF CLAIMS CLOSED WITH LOSS PAYMENT AT YEAR END", lambda cells: cells[CLOSED_PAID]),
    "5 2": ("NUMBER OF CLAIMS OUTSTANDING DIRECT AND ASSUMED AT YEAR END", lambda cells: cells[25]),
    "5 3": ("CUMULATIVE NUMBER OF CLAIMS REPORTED DIRECT AND ASSUMED AT YEAR END", lambda cells: cells[12]),
}
_NO_BUSINESS = {"A": "HOMEOWNERS/FARMOWNERS", "C": "COMMERCIAL AUTO/TRUCK LIABILITY/MEDICAL", "T": "WARRANTY"}
_PAID = (4, 5, 6, 7, 8, 9, 10)


def origins(line, year):
    return range(year - (1 if line == "auto_physical_damage" and year < 2024 else 9), year + 1)


def title(line, part):
    if line == "summary":
        return f"SCHEDULE P - PART {part} - SUMMARY"
    book = LINES[line]
    section = f" - SECTION {1 + line.endswith('made')}" if book.letter == "H" and part != "5" else ""
    return f"SCHEDULE P - PART {part}{book.letter}{section} - {book.title}"


def _derived(cells):
    c = Counter(cells)
    c[3], c[11], c[35], c[36] = net(c, 1), net(c, 4, 6, 8), net(c, 13, 15), net(c, 17, 19, 21)
    c[26], c[27] = (sum(c[column + ceded] for column in (4, 6, 8, 13, 15, 17, 19, 21)) for ceded in (0, 1))
    c[24], c[28] = c[35] + c[36], c[26] - c[27]
    for k in range(3):
        c[29 + k] = round(100 * c[26 + k] / c[1 + k], 1) if c[1 + k] else 0.0
    return c


def part_1(line, year):
    years = origins(line, year)
    now, before = (summed(line, FIRST_ORIGIN, years[0] - 1, end) for end in (year, year - 1))
    rows = {"Prior": {**now, **{column: now[column] - before[column] for column in _PAID}}}
    rows |= {str(origin): summed(line, origin, origin, year) for origin in years}
    rows["Totals"] = {column: sum(row.get(column, 0) for row in rows.values()) for column in range(1, 26)}
    tables = []
    for first, columns in _BLOCKS.items():
        body = []
        for number, (label, cells) in enumerate(rows.items(), 1):
            crossed = {12, 25} if line == "summary" else set()
            crossed |= set() if label.isdigit() else {1, 2, 3, 12, 26, 27, 28, 29, 30, 31, 34}
            c = _derived(cells)
            body.append(
                [f"{number}.", label, *(X if n in crossed else c[n] for n in range(first, first + len(columns)))]
            )
        tables.append(Table([title(line, "1"), "($000 OMITTED)"] if first == 1 else [], columns, body, first, "", 9))
    return tables


def history(line, year, key):
    (caption, figure), years, ends = HISTORIES[key], origins(line, year), range(year - 9, year + 1)
    start = max(years[0] - 1, ends[0])
    old = {end: summed(line, FIRST_ORIGIN, years[0] - 1, end) for end in range(start - 1, year + 1)}

    def prior(end):
        if key in ("5 1", "5 3"):
            return figure(old[end]) - figure(old[end - 1])
        return figure(old[end]) - (net(old[start], 4, 6) if key in ("2", "3") else 0)

    rows = {"Prior": [X if end < start else "000" if (key, end) == ("3", start) else prior(end) for end in ends]}
    for origin in years:
        rows[str(origin)] = [X if end < origin else figure(summed(line, origin, origin, end)) for end in ends]
    columns = list(map(str, ends))
    if key == "2":
        columns += ["One Year", "Two Year"]
        for cells in rows.values():
            cells += [X if cells[back] == X else cells[9] - cells[back] for back in (8, 7)]
        rows["Totals"] = [*[""] * 10, *(sum(row[at] for row in rows.values() if row[at] != X) for at in (10, 11))]
    if key == "3":
        columns += ["Claims Closed With Loss Payment", "Claims Closed Without Loss Payment"]
        for label, cells in rows.items():
            counts = summed(line, int(label), int(label), year) if label.isdigit() else old[year] - old[start]
            cells += [X, X] if line == "summary" else [counts[CLOSED_PAID], counts[CLOSED_UNPAID]]
    titles = [title(line, key[0]), caption]
    if key[0] == "5":
        suffix = "AB"[line.endswith("made")] if LINES[line].letter == "H" else ""
        titles = [*titles[: key == "5 1"], f"SECTION {key[-1]}{suffix}", caption]
    body = [[f"{number}.", label, *cells] for number, (label, cells) in enumerate(rows.items(), 1)]
    return Table(titles, columns, body, caption_width=9)


def schedule_p(year):
    """The tables of each page."""

    def stamped(part):
        return [Table([f"SCHEDULE P - PART {part}{letter} - {name}", "NONE"]) for letter, name in _NO_BUSINESS.items()]

    found = [part_1("summary", year), [history("summary", year, key) for key in "234"]]
    found += [*(part_1(line, year) for line in LINES), stamped(1)]
    for key in "234":
        tables = [history(line, year, key) for line in LINES]
        found += [[*stamped(key)[:1], *tables[:2], *stamped(key)[1:2]], [*tables[2:], *stamped(key)[2:]]]
    return found + [[history(line, year, f"5 {section}") for section in "123"] for line in list(LINES)[:4]]
