"""The report that a board reads."""

import re
from dataclasses import replace

import pytest

from app.exhibits.choices import ReportChoices
from app.findings import Finding
from tests.exhibits.report.test_report import assert_within_margins, pages_of, text_of, triangle
from tests.support.files import EXAMPLES, files_in
from tests.support.workbooks import example, run_of


def printed(run, texts):
    """The keys of the exhibits that stand in the report under their titles."""
    whole, numbers = " ".join(texts), run.result.numbers()
    return {each.key for each in run.result.exhibits if f"Exhibit {numbers[each.key]} {each.title}" in whole}


def test_a_review_opens_with_its_answer_and_prints_only_what_that_rests_on():
    changes = {"commentary": "Illustrative words.", "gross.weights": {"paid": 1, "cape_cod_paid": 1}}
    run = run_of("reserves", files_in(EXAMPLES / "reserves"), changes)
    pages = pages_of(run)
    texts = list(map(text_of, pages))
    whole, keys = " ".join(texts), printed(run, texts)

    assert len(pages) <= 20
    assert run.result.verdict in texts[0]
    assert "Carried 68,759" in texts[0], "the picture"
    order = ["Conclusion", "Illustrative words.", "What changed since last time", "Selections", "Findings", "Exhibits"]
    assert sorted(order, key=whole.index) == order
    assert {"position", "net_paid", "net_paid_factors", "gross_weights", "gross_cape_cod"} <= keys
    assert not {"net_cape_cod", "net_paid_residuals", "shortcut_average", "ceded_paid"} & keys
    assert all(each.message in whole for each in run.result.findings)
    remedies = [each.remedy for each in run.result.findings if each.remedy]
    assert remedies
    assert not [each for each in remedies if each in whole]
    assert run.data.checksum() in texts[-1]
    assert_within_margins(pages)


def test_a_company_report_has_its_lines_and_the_appendices_chosen_on_a4():
    run = replace(example("company"), choices=ReportChoices(paper="a4", appendices=["Residuals and tests"]))
    pages = pages_of(run)
    texts = list(map(text_of, pages))
    body = texts[: next(at for at, text in enumerate(texts) if "Appendix A: Residuals and tests" in text)]

    assert {tuple(sorted(map(round, page.get_size()))) for page in pages} == {(595, 842)}
    assert len(body) <= 15
    assert {"net_lines", "net_outcomes", "iris"} <= printed(run, body)
    lines = re.findall(r"Exhibit [A-Z][\w -]* 1\.3 Net: carried against indicated", " ".join(body))
    assert len(lines) == len(run.result.summary["lines"])
    assert "standardised residuals" not in " ".join(body)
    assert "standardised residuals" in " ".join(texts)
    assert_within_margins(pages)


def test_an_answered_finding_is_printed_apart_with_its_answer():
    run = triangle(3)
    about = {"severity": "warning", "code": "odd", "remedy": "Try another tail."}
    findings = [Finding(**about, message="One is odd.", answer="Accepted by me."), Finding(**about, message="Two is.")]
    run = replace(run, result=run.result.model_copy(update={"findings": findings}))
    whole = " ".join(map(text_of, pages_of(run)))
    assert "Open Finding Warning Two is." in whole
    assert "Answered Finding Answer Warning One is odd. Accepted by me." in whole
    assert "Try another tail" not in whole


def test_a_triangle_too_long_for_the_short_report_is_named_as_left_out():
    run = triangle(45)
    texts = list(map(text_of, pages_of(run)))
    assert "net_paid" not in printed(run, texts)
    assert "Left out for length, though the answer rests on them: Exhibit 3.1 and Exhibit 3.2." in " ".join(texts)


@pytest.mark.parametrize("changes", [{"valuation_year": 1999}, {"net.paid.tail.method": "exponential"}])
def test_exhibits_keep_their_numbers_whatever_comes_and_goes(changes):
    now, other = example("reserves").result, run_of("reserves", files_in(EXAMPLES / "reserves"), changes).result
    numbers, others = now.numbers(), other.numbers()
    assert {key: others[key] for key in numbers if key in others} == {k: numbers[k] for k in numbers if k in others}
    assert len(set(others.values())) == len(others)


def test_a_lone_triangle_numbers_its_exhibits_as_a_whole_statement_does():
    lone, whole = triangle(5).result.numbers(), example("reserves").result.numbers()
    assert lone.items() <= whole.items()


def test_a_result_stored_without_numbers_keeps_those_that_it_was_signed_with():
    stored = example("durational").result.model_copy(update={"numbering": {}})
    assert list(stored.numbers().values()) == ["1.1", "1.2", "2.1", "2.2", "3.1", "4.1"]
