import pypdfium2
from playwright.sync_api import expect

from tests.support.files import EXAMPLES


def test_an_annual_statement_becomes_a_signed_company_report(page):
    page.goto("/")
    page.get_by_role("link", name="Upload an annual statement").click()
    page.locator("input[type=file]").set_input_files(next((EXAMPLES / "company").glob("*.pdf")))
    page.get_by_role("button", name="Upload", exact=True).click()
    page.get_by_role("navigation", name="Path").get_by_role("link", name="Opinion").click(timeout=120_000)
    kind = page.locator("#opinion [data-row=kind]")
    expect(kind).to_contain_text("No opinion")

    page.get_by_label("Net low").fill("30%")
    page.get_by_label("Net high").fill("60%")
    page.get_by_label("Your gross estimate").fill("1")
    page.get_by_label("Basis of the gross estimate").fill("From the treaties.")
    page.locator("select[name=basis]").select_option("reserves")
    page.get_by_label("Is there a significant risk").select_option("No")
    page.get_by_label("Purpose").fill("For the board's December meeting.")
    page.get_by_role("button", name="Save the opinion").click()
    expect(kind.locator("[data-column=net]")).to_have_text("Reasonable")
    expect(kind.locator("[data-column=gross]")).to_have_text("Redundant")
    expect(page.locator("#opinion_tests [data-row=deviation]")).to_contain_text("Yes")

    doubt = page.locator(".finding", has_text="yet the conclusion")
    doubt.get_by_text("Accept or explain").click()
    doubt.get_by_label("Explanation").fill("A stop-loss treaty caps it.")
    doubt.get_by_label("Given by").fill("The Actuary")
    doubt.get_by_role("button", name="Explain").click()
    expect(doubt).to_contain_text("Explained by The Actuary")

    page.get_by_role("link", name="Go to sign-off").click()
    page.get_by_label("Your name, as reports").fill("The Actuary")
    page.get_by_role("button", name="Finalise").click()
    expect(page.get_by_role("alert")).to_contain_text("open")
    page.get_by_label("Go ahead with").check()
    page.get_by_role("button", name="Finalise").click()
    expect(page.locator(".notice.good")).to_contain_text("Finalised by The Actuary")

    expect(page.get_by_text("Accept or explain")).to_have_count(0)
    page.get_by_text("Download", exact=True).click()
    report = page.locator("a[href*='/export/pdf']").first
    pdf = pypdfium2.PdfDocument(page.request.get(report.get_attribute("href"), timeout=120_000).body())
    text = " ".join(" ".join(each.get_textpage().get_text_range() for each in pdf).split())
    assert "Finalised by The Actuary" in text
    assert "The opinion that the figures imply" in text
    assert "December meeting" in text
    assert "A stop-loss treaty caps it." in text

    page.locator(".side").get_by_role("link", name="Answer").click()
    page.locator("#line-reviews").get_by_role("link", name="Workers' compensation").click()
    expect(page.locator(".notice.good")).to_contain_text("Finalised by The Actuary")
