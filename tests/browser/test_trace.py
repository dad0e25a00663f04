from playwright.sync_api import expect


def test_a_figure_is_followed_by_keyboard_to_the_files_cell(page, server):
    page.goto("/")
    page.get_by_role("button", name="Load example: HAM").click()
    page.get_by_role("link", name="Net development").click()
    page.locator("#net_paid_ultimate").get_by_role("link", name="CSV").focus()
    for key in ("Tab", "ArrowDown", "ArrowRight", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    panel = page.get_by_role("complementary", name="Trace")
    expect(panel.get_by_role("heading", level=2)).to_contain_text("1993, Ultimate")
    expect(panel).to_contain_text("16,483 × 1")
    expect(page.locator("td.operand")).to_have_count(2)

    for step in (2, 3):
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        expect(panel).to_contain_text(f"step {step}")
    expect(panel).to_contain_text("From ham.csv, row")
    panel.get_by_role("button", name="Back").click()
    expect(panel).to_contain_text("step 2")

    page.keyboard.press("Escape")
    expect(panel).to_have_count(0)
    expect(page.locator('#net_paid_ultimate [data-row="1993"] [data-column="ultimate"]')).to_be_focused()
