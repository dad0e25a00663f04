from playwright.sync_api import expect

from tests.support.files import EXAMPLES


def test_an_annual_statement_ends_on_the_company_and_leads_to_each_line(page):
    page.goto("/")
    page.get_by_role("link", name="Upload an annual statement").click()
    page.locator("input[type=file]").set_input_files(next((EXAMPLES / "company").glob("*.pdf")))
    page.get_by_role("button", name="Upload", exact=True).click()

    expect(page.locator("#verdict")).to_contain_text("Net reserves")
    expect(page.locator("#iris tbody tr")).to_have_count(13)
    expect(page.locator("#tie_outs")).not_to_contain_text("Does not tie")
    carried = page.locator("#net_lines [data-row=line_wkcomp] [data-column=carried_reserve]").inner_text()
    page.locator("#line-reviews").get_by_role("link", name="Workers' compensation").click()
    expect(page.locator(".crumbs")).to_contain_text("Reserve review")
    expect(page.locator(".figures")).to_contain_text(carried)
