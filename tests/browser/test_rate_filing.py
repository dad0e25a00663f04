from playwright.sync_api import expect


def test_changing_a_selection_moves_the_indication_in_place(page):
    page.goto("/")
    page.get_by_role("button", name="Load example: Delaware").click()
    expect(page.locator("#verdict")).to_contain_text("0.9257")
    page.get_by_role("link", name="Selections", exact=True).click()
    expect(page.locator(".plot svg").first).to_be_visible()
    page.evaluate("window.samePage = true")

    page.get_by_label("Medical tail: selected").fill("1.1944")
    page.get_by_label("Medical tail: reason").fill("")
    page.get_by_role("button", name="Save and recompute").click()
    expect(page.get_by_role("alert")).to_contain_text("has no reason")
    page.get_by_label("Medical tail: reason").fill("The <four> years shown")
    page.keyboard.press("Enter")
    expect(page.locator("#verdict")).to_contain_text("The indicated change is 0.9635")
    expect(page.locator("#verdict")).to_contain_text("It was 0.9257")
    expect(page.get_by_label("Medical tail: reason")).to_have_value("The <four> years shown")
    assert page.evaluate("window.samePage")

    page.get_by_role("button", name="Undo").click()
    expect(page.locator("#verdict")).to_contain_text("The indicated change is 0.9257")
    page.get_by_role("link", name="Medical incurred").click()
    page.locator("select[name=form]").select_option("")
    page.get_by_role("button", name="Fit this curve").click()
    expect(page.get_by_role("row", name="Medical incurred factor, 1 to 2")).to_contain_text("1.1439")
