import httpx
from playwright.sync_api import expect

from tests.support.files import EXAMPLES
from tests.support.market import STATE_FARM, market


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


def test_state_farm_has_an_answer_in_three_clicks_and_a_new_average_on_every_line_in_five_more(page, server):
    file = market(STATE_FARM, "7080")
    httpx.post(
        f"{server.url}/api/v1/uploads", files={"files": (file.name, file.content)}, timeout=60
    ).raise_for_status()
    page.goto("/")
    page.get_by_role("searchbox").click()
    page.keyboard.type("State Farm")
    page.get_by_role("button", name="Search").click()
    page.get_by_role("button", name="Review the company").click()
    expect(page.locator(".answer")).to_contain_text("chance that they are enough")
    expect(page.locator("#line-reviews").get_by_role("cell", name="Suggested")).to_have_count(5)

    page.get_by_role("link", name="Change several lines").click()
    page.locator("select[name=average]").select_option("simple")  # two clicks
    page.get_by_role("button", name="Apply the average").click()
    expect(page.locator("#line-reviews").get_by_role("cell", name="Own", exact=True)).to_have_count(5)

    path = page.get_by_role("navigation", name="Path")
    path.get_by_role("link", name="First line").click()
    path.get_by_role("link", name="Factors").click()
    path.locator("summary").click()
    path.get_by_role("link", name="Workers' compensation", exact=True).click()
    expect(page.locator("h1")).to_contain_text("Workers' compensation")
    expect(path.locator("[aria-current=step]")).to_have_text("Factors")
