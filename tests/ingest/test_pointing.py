"""Ranges that the user points at, and a known triangle among clutter."""

import json
import random
from itertools import pairwise

import pytest
from pydantic import ValidationError

from app.findings import InputError
from app.ingest.options import ReadOptions
from app.ingest.preview import preview_of
from app.ingest.reader import examine
from app.ingest.triangles_view import triangles_of
from tests.ingest.test_working_spreadsheets import BODY, WIDE, Read, T, plus
from tests.support.containers import xlsx
from tests.support.files import text_file


def odd_sheet(*triangles):
    """Neither axis is spelled in a way that is known."""
    lines = ["Book of business"]
    for rows in triangles:
        lines += ["", ",Vintage," + ",".join(f"look {'ABCDEFG'[at]}" for at in range(len(rows)))]
        lines += [f",vintage {'STUVWXY'[at]}," + ",".join(map(str, row)) for at, row in enumerate(rows)]
    return "\n".join(lines)


def test_a_refusal_offers_pointing_first():
    with pytest.raises(InputError) as error:
        Read(odd_sheet(T))
    assert error.value.findings[0].remedy.startswith("To read other cells, drag over them")


@pytest.mark.parametrize("cells", ["B3:F7", "C4:F7", "B4:F7", "C3:F7", "$A$2:$H$30", "f7:c4"])
def test_a_range_with_or_without_its_labels(cells):
    found = Read(odd_sheet(T), range=cells, measure="reported", valuation_year=2024)
    assert (found.rows, found.views[0].origins[0], found.views[0].ages[0]) == ({"reported_net": T}, "2021", 12)
    assert found.codes == {"ages-assumed", "origins-assumed"}


@pytest.mark.parametrize("cells", ["A2:E6", "B3:E6", "A1:E6"])
def test_a_range_takes_the_labels_and_the_title_around_it(cells):
    found = Read(f"Gross incurred\n{WIDE}\n\nGross incurred\n{WIDE.replace('160', '161')}", range=cells)
    assert (found.rows, found.views[0].origins[0], found.codes) == ({"reported_gross": T}, "2021", set())


def test_several_ranges_each_hold_what_the_user_says():
    book = xlsx({"Other": f"Paid\nAY,12,24,36,48\n{BODY.replace('160', '1')}", "My data": odd_sheet(T, plus(90))})
    sources = {"book.xlsx:My data:1": {"measure": "paid"}, "book.xlsx:My data:2": {"measure": "reported"}}
    found = Read(book, range="'My data'!C4:F7, 'My data'!C10:F13", sources=sources)
    assert found.rows == {"paid_net": T, "reported_net": plus(90)}


def test_ranges_that_cannot_be_read():
    with pytest.raises(ValidationError, match="B4:L14"):
        ReadOptions(range="B4")
    with pytest.raises(InputError, match="X50:Z60 holds no figures"):
        Read(WIDE, range="X50:Z60")
    with pytest.raises(InputError, match="no sheet “Gone”"):
        Read(WIDE, range="Gone!A1:E5")


def test_remembered_ranges_grow_with_next_quarter_s_file():
    sources = {"book Dec 2024.csv:1": {"measure": "paid"}, "book Dec 2024.csv:2": {"measure": "reported"}}
    options = ReadOptions(range="B3:F7,B9:F13", sources=sources, remember=True)
    memory = examine([text_file("book Dec 2024.csv", odd_sheet(T, plus(90)))], (), options).mapper.to_remember
    grown = [[*row, row[-1] + 5] for row in T] + [[140]]
    later = examine([text_file("book Mar 2025.csv", odd_sheet(grown, plus(90, grown)))], recall=memory.get).dataset()
    rows = {each.name: [list(filter(None, row)) for row in each.values] for each in triangles_of(later)}
    assert rows == {"paid_net": grown, "reported_net": plus(90, grown)}
    assert "mapping-remembered" in {finding.code for finding in later.findings}


def test_the_preview_gives_each_layout_with_its_evidence():
    (source,) = preview_of(examine([text_file("t.csv", f"Gross paid ($000)\n{WIDE}")]), ()).sources
    assert (source.layout.range, source.layout.header_row) == ("A2:E6", 2)
    assert {each["about"]: each["read_as"] for each in source.layout.evidence} == {
        "origins": "2021 to 2024",
        "ages": "12 to 48",
        "measure": "paid_gross",
        "basis": "gross",
        "units": "thousands",
    }


def clutter(rng, years, ages, rows):
    """Blocks of cells such as stand around a triangle."""
    ratios = [[round(b / a, 4) for a, b in pairwise(row)] for row in rows]
    spans = [f"{a}-{b}" for a, b in pairwise(ages)]
    steps = [[b - a for a, b in zip([0, *row], row, strict=False)] for row in rows]

    def table(title, heads, body):
        return [[title], ["AY", *heads], *([year, *row] for year, row in zip(years, body, strict=True))]

    return [
        [[rng.choice(["Prepared 3 March 2025", "Source: claims system", "Draft for review", "Note: see page 12"])]],
        [["Selected", *ratios[0]], ["To ultimate", *(round(rng.uniform(1, 3), 3) for _ in ratios[0])]],
        table(rng.choice(["Link ratios", "Age-to-age factors", ""]), rng.choice([spans, ages[:-1]]), ratios),
        table("Incremental paid", ages, steps),
        table(rng.choice(["Average cost", "Notation"]), ages, [[f"C{at}" for at in range(len(row))] for row in rows]),
        table("Results", ["Latest", "CDF", "Ultimate"], [[row[-1], 1.25, row[-1] * 1.25] for row in rows]),
        [["", *years], ["CDF", *(round(rng.uniform(1, 3), 3) for _ in years)], ["Reserve", *(r[0] for r in rows)]],
        [["Tail", 1.05], ["Discount rate", 0.03], ["n", rng.randint(1, 2100)]],
        [[rng.randint(1, 3000) for _ in range(rng.randint(1, 4))]],
    ]


def cluttered(seed):
    """Sheets, and the triangle that is among them."""
    rng = random.Random(seed)
    size, last = rng.randint(3, 7), rng.randint(1995, 2024)
    years, ages = list(range(last - size + 1, last + 1)), rng.choice([range(12, 99, 12), range(9), range(1, 9)])[:size]
    rows = [[rng.randint(50, 2500)] for _ in years]
    for at, row in enumerate(rows):
        for age in range(1, size - at):
            row.append(round(row[-1] * (1 + rng.uniform(0.4, 1) / age**2)))
    triangle = [[rng.choice(["Paid losses", "Cumulative paid", "Paiements cumulés"])], [rng.choice(["AY", ""]), *ages]]
    triangle += [[year, *row] for year, row in zip(years, rows, strict=True)]
    others = rng.sample(clutter(rng, years, list(ages), rows), rng.randint(2, 7))
    elsewhere = rng.randint(0, 2)
    sheets = {
        "Data": rng.sample([triangle, *others[elsewhere:]], len(others[elsewhere:]) + 1),
        "Sheet2": others[:elsewhere],
    }
    return {name: arranged(rng, blocks) for name, blocks in sheets.items() if blocks}, rows


def arranged(rng, blocks):
    cells, top, left, bottom = {}, rng.randint(0, 3), rng.randint(0, 2), 0
    for block in blocks:
        cells |= {(top + r, left + c): cell for r, row in enumerate(block) for c, cell in enumerate(row)}
        bottom = max(bottom, top + len(block))
        if rng.random() < 0.4:
            left += max(map(len, block)) + rng.randint(1, 2)
        else:
            top, left = bottom + rng.randint(0, 2), rng.randint(0, 2)
    width = max(column for _, column in cells) + 1
    return [[cells.get((row, column), "") for column in range(width)] for row in range(bottom)]


def outcome(seed):
    sheets, rows = cluttered(seed)
    try:
        found = Read(text_file("book.json", json.dumps(sheets)))  # sheets, without the cost of a workbook
    except InputError:
        return "refused"
    return "read" if found.rows == {"paid_net": rows} else "warned" if found.warnings else "misread"


def test_a_triangle_among_clutter_is_read_or_warned_of():
    outcomes = {seed: outcome(seed) for seed in range(150)}
    assert [seed for seed, each in outcomes.items() if each in ("misread", "refused")] == []
    assert list(outcomes.values()).count("read") >= 140
