"""Over all the public books, the screen, the company and the line give each name one value."""

from collections import defaultdict

import pytest

from app.cache import forget_all
from app.data.dataset import Dataset
from app.exhibits.build import Part
from app.studies.company.insurer import insurer_of
from app.studies.company.kind import KIND
from app.studies.reserves.forecasting.companies import company_rows
from app.studies.reserves.forecasting.listing import COMPANY_RANKING, Choice, chosen_rows
from app.studies.reserves.forecasting.screen import screen_dataset
from benchmarks.public_data import industry

ON_SCREEN = {"carried_reserve": "carried", "benchmark_reserve": "benchmark", "suggested_reserve": "indicated"}


@pytest.fixture(scope="module")
def screened():
    return screen_dataset(industry("clrd2025.csv"))


@pytest.fixture
def answers_only(monkeypatch):
    """Leaves out the exhibits that show a line's workings, which would take most of the time."""
    for module in ("development", "diagnostics", "checklist", "payout", "ranges", "residuals", "selection"):
        monkeypatch.setattr(f"app.studies.reserves.exhibits.{module}.{module}", lambda *given: Part())
    monkeypatch.setattr("app.studies.reserves.kind.outlier_findings", lambda *given: [])
    monkeypatch.setattr("app.studies.reserves.exhibits.selection.methods_run", lambda *given: [])
    yield
    forget_all()


def differences(row, summary):
    return [
        (row.company_code, getattr(row, "line", "total"), field, shown, summary.get(f"net_{name}_reserve"))
        for field, name in ON_SCREEN.items()
        if (shown := getattr(row, field)) is not None
        if summary.get(f"net_{name}_reserve") != pytest.approx(shown, rel=1e-9, abs=1e-6)
    ]


def test_no_name_has_two_values(screened, answers_only):
    statements, rows = defaultdict(list), {(row.company_code, row.line): row for row in screened}
    for statement in industry("clrd2025.csv").statements:
        statements[statement.company_code].append(statement)
    found, compared = [], 0
    for company in (each for each in company_rows(screened) if each.reason is None):
        data = Dataset(tuple(statements[company.company_code]))
        assumptions = KIND.assumptions()
        whole = KIND.run(data, assumptions).summary
        found += differences(company, whole)
        found += [(company.company_code, "no total")] * (company.suggested_reserve is None)
        for review in insurer_of(data, assumptions).lines:
            own, row = review.result.summary, rows[company.company_code, review.line]
            found += [(row.company_code, row.line)] * (row.reason is None and row.suggested_reserve is None)
            found += differences(row, own)
            found += [
                (row.company_code, row.line, name, value, own[name])
                for name, value in whole["lines"][review.line].items()
                if own.get(name) not in (None, value) and own[name] != pytest.approx(value, rel=1e-9, abs=1e-6)
            ]
            compared += 1
    assert not found, "\n".join(map(str, found))
    assert compared > 600


@pytest.mark.parametrize("sort", ["redundancy", "redundancy_ratio", "carried_percentile"])
def test_no_tiny_or_negative_reserve_heads_a_ranking(screened, sort):
    for rows, choice in ((screened, Choice(sort=sort, tiny_last=True)), (company_rows(screened), COMPANY_RANKING)):
        for row in chosen_rows(rows, choice)[:50]:
            assert row.carried_reserve > 0
            assert max(row.carried_reserve, row.benchmark_reserve) >= 1000
