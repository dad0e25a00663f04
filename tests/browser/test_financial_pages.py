import httpx
from playwright.sync_api import expect

from tests.support.api import upload
from tests.support.company import as_text, figures, pages


def test_a_clicked_figure_of_the_financial_pages_fills_in_the_correction(page, server):
    with httpx.Client(base_url=server.url, timeout=60) as client:
        receipt = upload(client, [as_text(pages(2024))])
    stored = next(each for each in receipt["statements"] if each["line"] == "financial_pages")
    page.goto(f"/statements/{stored['statement_id']}")
    true = figures(2024)
    page.locator("#unpaid").get_by_role("cell", name=f"{true['unpaid', 'lae_net__wkcomp', 2024]:,}").click()
    expect(page.locator("select[name=figure]")).to_have_value("unpaid/lae_net__wkcomp")
    page.get_by_role("cell", name=f"{true['five_year', 'acl_rbc', 2021]:,}").click()
    filled = {"figure": "five_year/acl_rbc", "origin": "total", "evaluation": "202112"}
    for name, value in (filled | {"value": str(true["five_year", "acl_rbc", 2021])}).items():
        expect(page.locator(f"#correction [name={name}]")).to_have_value(value)
