"""The rate filing appendix behind examples/durational."""

import csv
import json

import pytest

from tests.support.files import EXAMPLES, EXPECTED, text_file
from tests.support.health import assert_as_printed, checked_run, health_files

YEARS = [str(year) for year in range(1995, 2003)]


def rows_of(path):
    return list(csv.reader(path.read_text().splitlines()))[1:]


def printed(title, last_column, rows):
    return "\n".join([title, "", *map("\t".join, [["Ann Dur", *YEARS, last_column], *rows]), ""])


def wide_premium():
    """With totals at the side and an unlabelled row of them below, and dashes for the durations not yet reached."""
    cells = {(year, int(at)): f"{int(amount):,}" for year, at, amount in rows_of(EXAMPLES / "durational/premium.csv")}
    totals = {int(at): f"{int(amount):,}" for at, amount, _ in rows_of(EXPECTED / "durational/by_duration.csv")}
    rows = [[str(at), *(cells.get((year, at), "") for year in YEARS), totals.get(at, "-")] for at in range(1, 19)]
    below = ["", *(f"{int(row[1]):,}" for row in rows_of(EXPECTED / "durational/by_calendar_year.csv")), ""]
    return printed("Premium By Duration and Calendar Year", "Total", [*rows, below])


def wide_slope():
    rows = [[at, *[level] * len(YEARS), middle] for at, level, middle in rows_of(EXPECTED / "durational/slope.csv")]
    return printed("Durational Loss Ratio Slope", "mid year durational slope", rows)


PREMIUM, SLOPE = wide_premium(), wide_slope()
STEPS = {"slope": {"first_year_ratio": 0.37, "steps": [0.4, 0.25, 0.15, 0.1, 0.05, 0.025, 0.01], "last_duration": 18}}


@pytest.mark.parametrize(
    ("tables", "changes"),
    [({}, {}), ({"slope": None}, STEPS), ({"premium": PREMIUM}, {})],
    ids=["long", "steps", "wide"],
)
def test_every_printed_cell_is_matched(tables, changes):
    result = checked_run("durational", health_files("durational", **tables), changes)
    for name, cells in (("by_calendar_year", 24), ("by_duration", 16), ("slope", 36)):
        assert assert_as_printed(result.exhibit(name), "durational", name) == cells
    with open(EXPECTED / "durational" / "expected_claims.csv") as file:
        claims = {(row["duration"], row["calendar_year"]): int(row["expected_claims"]) for row in csv.DictReader(file)}
    assert len(claims) == 36
    assert {cell: result.exhibit("expected_claims").value(*cell) for cell in claims} == pytest.approx(claims, abs=1)


@pytest.mark.parametrize(
    "files", [health_files(premium=PREMIUM, slope=SLOPE), [text_file("page.txt", f"{PREMIUM}\n{SLOPE}")]]
)
def test_the_tables_as_printed_give_the_claims_of_the_rounded_slope(files):
    assert checked_run("durational", files).summary["expected_claims"] == pytest.approx(18_550_786, abs=1)


def test_the_command_gives_the_summary(cli):
    status, output, _ = cli("run", "durational", EXAMPLES / "durational", "--format", "json")
    summary = json.loads(output)["summary"]
    assert status == 0
    assert (summary["premium"], summary["expected_claims"]) == pytest.approx((34_974_982, 18_534_662), abs=1)
    assert summary["expected_loss_ratio"] == pytest.approx(0.530, abs=0.0005)
    assert summary["lifetime_loss_ratio"] is None


def test_the_odd_issue_year_is_pointed_out():
    (finding,) = checked_run("durational", health_files("durational")).findings
    assert (finding.code, finding.row) == ("odd-persistency", 20)
