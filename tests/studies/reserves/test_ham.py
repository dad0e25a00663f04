"""HAM Insurance Company, against the figures recomputed from its statements (see tests/expected/schedule-p)."""

import csv
from functools import cache

import pytest

from app.data.dataset import Dataset
from app.exhibits.formulas import cells, references
from tests.support.books import finding, ham, reviewed
from tests.support.files import EXPECTED

CASE = EXPECTED / "schedule-p"
FOLDERS = ["reserves", "reserves-as-printed"]


@cache
def review(folder="reserves"):
    return reviewed(ham(folder))


def rows_of(name):
    with (CASE / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def cell(exhibit, column=None, row=None, scale=1):
    """Finds an expected row's figure; the column and row default to its age and origin."""

    def find(result, origin, age):
        value = result.exhibit(exhibit).row(row or origin).values[column or age]
        return value and value / scale

    return find


def on_diagonal(exhibit, year=2001):
    def find(result, origin, _):
        if origin == "total":
            return sum(find(result, str(each), None) for each in range(1992, 2002))
        return result.exhibit(exhibit).value(origin, str(12 * (year - int(origin) + 1)))

    return find


def average_on_diagonal(exhibit, amounts, counts):
    def find(result, origin, _):
        if origin == "total":
            return 1000 * on_diagonal(amounts)(result, origin, None) / on_diagonal(counts)(result, origin, None)
        return on_diagonal(exhibit)(result, origin, None)

    return find


def developed(measure, triangle, ultimate):
    averages = {"simple": "simple", "simple_last_5": "simple_5", "simple_last_3": "simple_3", "weighted": "volume"}
    rows = averages | {"selected": "selected", "to_ultimate": "to_ultimate"}
    factors = {f"factor_{name}": cell(f"{triangle}_factors", row=row) for name, row in rows.items()}
    return {measure: cell(triangle), "link_ratio": cell(f"{triangle}_factors"), "ultimate": ultimate, **factors}


def chain_ladder(name):
    return developed(name, name, cell(f"{name}_ultimate", "ultimate"))


def columns(exhibit, *same, **renamed):
    return {measure: cell(exhibit, column) for measure, column in ({each: each for each in same} | renamed).items()}


def pattern(column):
    return lambda result, _, age: result.exhibit("patterns").value(age, column)


def severity(view):
    return {
        f"{view}_ultimate": cell("severity_trend", view),
        f"{view}_severity_thousands": cell("severity_trend", f"{view}_severity", scale=1000),
        f"{view}_fitted_thousands": cell("severity_trend", f"{view}_fitted", scale=1000),
        f"{view}_trend": cell("severity_trend", f"{view}_fitted", "trend"),
    }


METHODS = ("carried", "incurred_ultimate", "paid_ultimate")
EXHIBITS = {
    "case1-appendix-average-paid": developed(
        "average_paid", "paid_per_claim", cell("ultimate_claims", "ultimate_average")
    ),
    "case1-appendix-reported-counts": developed(
        "claims_reported", "claims_reported", cell("ultimate_claims", "ultimate_claims")
    ),
    "case1-closing-rates": {"claims_closed": cell("claims_closed"), "closing_rate": cell("closing_rates")},
    "case1-ex1-average-case": {
        **{name: cell(name) for name in ("net_case", "claims_outstanding", "average_case")},
        "net_case_2001": on_diagonal("net_case"),
        "claims_outstanding_2001": on_diagonal("claims_outstanding"),
        "average_case_2001": average_on_diagonal("average_case", "net_case", "claims_outstanding"),
    },
    "case1-ex2-average-paid": {
        "net_paid_in_year": cell("paid_in_period"),
        "claims_closed_in_year": cell("closed_in_period"),
        "average_paid": cell("average_paid"),
        "net_paid_in_2001": on_diagonal("paid_in_period"),
        "claims_closed_in_2001": on_diagonal("closed_in_period"),
        "average_paid_2001": average_on_diagonal("average_paid", "paid_in_period", "closed_in_period"),
    },
    "case1-ex3-counts-averages": columns(
        "ultimate_claims",
        "ultimate_claims",
        "average_factor",
        "ultimate_average",
        claims_reported="claims",
        count_factor="claims_factor",
        average_paid="average",
    ),
    "case1-ex4-indicated-reserve": columns(
        "counts_averages",
        "ultimate",
        "loss_ratio",
        "redundancy",
        net_premium="premium",
        net_paid="paid",
        indicated_reserve="reserve",
        carried_reserve="carried",
    ),
    "case1-reserve-against-next-paid": columns(
        "reserve_against_payment", average_case_2000="opening_case", average_paid_2001="average_paid"
    ),
    "case1-shortcut-average-claim": {
        **columns(
            "shortcut_average_workings",
            "average_case",
            "average_paid",
            net_case="case",
            claims_outstanding="open",
            net_paid="paid",
            claims_closed="closed",
            net_unpaid_with_aoe="unpaid",
            net_bulk="bulk",
        ),
        "overstatement": cell("shortcut_average", "value", "overstatement"),
        "claimed_redundancy": cell("shortcut_average", "value", "claimed"),
        "bulk_share_of_unpaid": cell("shortcut_average", "value", "bulk_share"),
    },
    "case2-ex01-net-incurred": chain_ladder("net_incurred"),
    "case2-ex02-net-paid": chain_ladder("net_paid"),
    "case2-ex03-net-comparison": columns("net_comparison", *METHODS, "redundancy", mean_ultimate="selected"),
    "case2-ex04-paid-to-incurred": {"paid_to_incurred": cell("net_paid_to_incurred")},
    "case2-ex07-gross-incurred": chain_ladder("gross_incurred"),
    "case2-ex08-gross-paid": chain_ladder("gross_paid"),
    "case2-ex09-gross-comparison": columns("gross_comparison", *METHODS),
    "case2-ex10-gross-position": columns("gross_comparison", "redundancy", mean_ultimate="selected")
    | columns("shortcut_net_pattern", shortcut_redundancy="claimed", opinion_gap="gap"),
    "case2-ex11-patterns": {
        "gross_to_ultimate": pattern("gross_incurred"),
        "net_to_ultimate": pattern("net_incurred"),
        "ceded_to_ultimate_implied": pattern("implied_ceded_incurred"),
        "ceded_to_ultimate_chain_ladder": pattern("ceded_incurred"),
    },
    "case2-ex12-severity-trend": columns("severity_trend", ultimate_claims="claims")
    | severity("carried")
    | severity("selected"),
    "case2-shortcut-net-pattern": columns(
        "shortcut_net_pattern",
        "net_carried",
        "net_incurred",
        "factor",
        "gross_incurred",
        "ultimate",
        "gross_carried",
        claimed_redundancy="claimed",
    ),
}


@pytest.mark.parametrize("folder", FOLDERS)
def test_every_headline_figure_to_one_part_in_a_million(folder):
    expected = {row["figure"]: float(row["recomputed"]) for row in rows_of("headline")}
    assert {name: review(folder).summary[name] for name in expected} == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("name", [path.stem for path in sorted(CASE.glob("case*.csv"))])
def test_every_cell_of_the_expected_exhibit(name):
    for row in rows_of(name):
        found = EXHIBITS[name][row["measure"]](review(), row["origin"], row["age_months"])
        assert found == (pytest.approx(float(row["recomputed"]), rel=1e-6, abs=1e-6) if row["recomputed"] else None), (
            row
        )


def test_the_answer_comes_first():
    result = review()
    assert result.verdict == "Gross reserves are 11.5 million short; net reserves are adequate."
    assert "company's own figure" in result.caveats[0]
    assert "5%" in result.caveats[1]
    assert result.exhibits[0].value("gross", "redundancy") == pytest.approx(-11_529.8, abs=0.05)
    assert sum(chart.lead for chart in result.charts) == 2
    assert [each.severity for each in result.findings if each.severity != "info"] == []


def test_the_threshold_for_adequate_is_an_assumption():
    assert reviewed(ham(), adequate_within=0.2).verdict == "Gross reserves are adequate; net reserves are adequate."


@pytest.mark.parametrize("year", [1995, 2001])
def test_the_printed_statements_give_the_same_exhibits_but_for_their_one_slip(year):
    clean, printed = (reviewed(ham(folder), valuation_year=year) for folder in FOLDERS)
    assert [each.key for each in printed.exhibits] == [each.key for each in clean.exhibits]
    differing = {
        one.key
        for one, other in zip(clean.exhibits, printed.exhibits, strict=True)
        if [(row.key, row.values) for row in one.rows] != [(row.key, row.values) for row in other.rows]
    }
    # The 1998 statement prints 26 for 226 in ceded case reserves, which only ceded incurred is made from.
    slip = {"ceded_incurred", "ceded_incurred_factors", "ceded_incurred_ultimate", "ceded_comparison", "patterns"}
    slip |= {"ceded_methods", "ceded_selection", "ceded_ibnr"}
    assert differing <= (slip if year >= 1998 else set())


def test_the_printed_slips_are_reported_with_the_review():
    findings = review("reserves-as-printed").findings
    assert any((each.file, each.found, each.suggested) == ("ham-1998.txt", 26, 226) for each in findings)
    assert any(each.file == "ham-1992.txt" for each in findings)


def test_one_and_two_year_development_match_part_2():
    """The Totals row of the 2001 statement prints (96) and 133; eleven rounded figures may miss by 5."""
    summary = review().summary
    assert (summary["net_one_year_development"], summary["net_two_year_development"]) == pytest.approx(
        (-96, 133), abs=5
    )


def test_both_shortcuts_are_marked_and_stand_beside_the_sound_answer():
    result = review()
    assert all(exhibit.caution for exhibit in result.sections()["Flawed shortcuts"])
    assert result.exhibit("shortcut_average").value("sound", "value") == pytest.approx(-100.4, abs=0.05)
    assert result.exhibit("shortcut_net_pattern").value("total", "sound") == pytest.approx(-11_529.8, abs=0.05)


def test_the_latest_diagonal_is_marked():
    assert review().exhibit("net_paid").row("1999").marks == {"36": "latest"}
    assert review().exhibit("net_paid_factors").row("1999").marks == {"24": "latest"}


def test_every_figure_has_a_formula_or_is_fitted():
    bare = [
        (exhibit.key, row.key, column.key)
        for exhibit in review().exhibits
        for row in exhibit.rows
        for column in exhibit.columns
        if column.key in row.values and not exhibit.formula(row, column) and not column.source
    ]
    assert bare == [("claims_reported_factors", "selected", "120")]  # a tail of 1, by assumption


def test_every_payment_flows_through_formulas_to_the_reserve():
    result = review()
    overview = result.exhibits[0]
    pending, seen, reached = [(overview, overview.row("net"), overview.columns[-1])], set(), set()
    while pending:
        exhibit, row, column = pending.pop()
        if (exhibit.key, row.key, column.key) not in seen:
            seen.add((exhibit.key, row.key, column.key))
            for reference in references(exhibit.formula(row, column) or ""):
                if reference.target == "statement":
                    reached.add((reference.column, reference.row))
                elif reference.target == "exhibit":
                    target = result.exhibit(reference.scope) if reference.scope else exhibit
                    pending += [(target, *each) for each in cells(reference, target, row)]
    assert sum(item == "loss_dcc_paid_net" for item, _ in reached) == 55


def test_an_earlier_year_is_reviewed_on_the_statements_it_had():
    then = Dataset(tuple(each for each in ham().statements if each.year <= 2000))
    result = reviewed(ham(), valuation_year=2000)
    assert result == reviewed(then)
    assert result.title.endswith("at 31 December 2000")
    assert finding(result, "starting-tail").origin == "1992"
