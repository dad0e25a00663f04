from playwright.sync_api import expect


def test_from_a_reserve_review_to_an_indication(page):
    page.goto("/")
    page.get_by_role("button", name="Load example: HAM").click()
    page.get_by_role("link", name="Price this line").click()
    page.get_by_label("Rate changes").fill("1999-07-01, 4%\n2001-01-01\t5")
    page.get_by_label("Variable expenses").fill("20")
    page.get_by_label("Profit provision").fill("5")
    page.get_by_label("Effective date").fill("2003-01-01")
    page.get_by_role("button", name="See the indication").click()
    expect(page.get_by_role("alert")).to_contain_text("write 0.05 or 5%")

    page.get_by_label("Rate changes").fill("1999-07-01, 4%\n2001-01-01\t5%")
    page.get_by_role("button", name="See the indication").click()
    expect(page.locator("#verdict")).to_contain_text("The indicated rate change is")
    expect(page.locator(".plot svg")).to_have_count(2)
    before = page.locator("#verdict").inner_text()

    page.get_by_role("link", name="Trends", exact=True).click()
    page.get_by_role("button", name="Select the fit to 3 points").click()
    expect(page.get_by_role("row", name="3 points")).to_contain_text("Selected")
    expect(page.locator("#verdict")).not_to_have_text(before)

    page.get_by_role("link", name="2. Premium").click()
    cell = page.locator('#premium [data-row="1997"] [data-column="on_level"]')
    expect(cell).to_have_text("1.0920")  # 1.04 × 1.05
    cell.click()
    expect(page.get_by_role("complementary", name="Trace")).to_contain_text("On-level factor")
