from playwright.sync_api import expect

from tests.support.files import EXAMPLES


def test_ten_printed_statements_give_the_answer_and_it_survives_a_restart(page, server):
    page.goto("/")
    page.get_by_role("link", name="Upload statements or triangles").click()
    page.locator("input[type=file]").set_input_files(sorted((EXAMPLES / "reserves-as-printed").glob("*.txt")))
    page.get_by_role("button", name="Upload", exact=True).click()
    page.get_by_role("link", name="Open the review").click()

    expect(page.locator("#verdict")).to_contain_text("Gross reserves are 11.5 million short; net reserves are adequate")
    expect(page.locator(".plot svg").first).to_be_visible()
    expect(page.locator(".findings").first).to_contain_text("226")

    server.restart()
    page.goto("/")
    page.get_by_role("link", name="All lines").click()
    expect(page.locator("#verdict")).to_contain_text("11.5 million short")


def test_an_edit_updates_in_place_and_an_error_keeps_what_was_typed(page):
    page.goto("/")
    page.get_by_role("button", name="Load example: HAM").click()
    page.get_by_role("link", name="Assumptions").click()
    page.get_by_label("Commentary").fill("My own words")
    page.get_by_label("Valuation year").fill("soon")
    page.get_by_role("button", name="Save and recompute").click()
    expect(page.get_by_role("alert")).to_contain_text("“soon” is not a number")
    expect(page.get_by_label("Commentary")).to_have_value("My own words")

    page.evaluate("window.samePage = true")
    page.get_by_label("Valuation year").fill("2000")
    page.get_by_role("button", name="Save and recompute").click()
    expect(page.locator(".crumbs")).to_contain_text("revision 2")
    assert page.evaluate("window.samePage")

    page.get_by_role("button", name="Undo").click()
    expect(page.locator("#verdict")).to_contain_text("11.5 million short")
