from playwright.sync_api import expect

from tests.support.files import EXAMPLES, ROOT


def upload(page, kind, example):
    page.goto(f"/new/{kind}")
    page.locator("input[type=file]").set_input_files(sorted((EXAMPLES / example).iterdir()))
    page.get_by_role("button", name="Upload", exact=True).click()
    expect(page.locator(".plot svg").first).to_be_visible()


def test_stop_loss_from_upload_to_answer_and_on_to_the_next_close(page):
    upload(page, "stop-loss", "stop-loss")
    for reserve in ("848,251", "7,268,611"):
        expect(page.locator("#experience_by_year")).to_contain_text(reserve)

    page.get_by_role("link", name="Monthly close").click()
    page.get_by_role("textbox", name="Paid on Jan 2001").fill("900,000")
    page.get_by_role("textbox", name="Paid on Feb 2001").fill("lots")
    page.get_by_role("button", name="Close Jan 2002").click()
    expect(page.get_by_role("alert")).to_contain_text("Paid on Feb 2001")
    page.get_by_role("textbox", name="Paid on Feb 2001").fill("")
    page.get_by_role("button", name="Close Jan 2002").click()
    expect(page.locator("#payments_since")).to_contain_text("900,000")
    expect(page.locator("#reserve_bridge")).to_contain_text("8,116,862")

    page.get_by_role("link", name="Revise loss ratios").click()
    page.get_by_role("textbox", name="Loss ratio of 2000").fill("138")
    page.get_by_role("textbox", name="Reason for 2000").fill("Two large claims")
    page.get_by_role("button", name="Save and recompute").click()
    expect(page.locator("#revised_ratios")).to_contain_text("1,195,98")  # twice the 597,994 of Exhibit 7
    expect(page.get_by_role("textbox", name="Reason for 2000")).to_have_value("Two large claims")


def test_derived_lag_factors_are_selected(page):
    upload(page, "stop-loss", "stop-loss-listing")
    page.get_by_role("link", name="Select lag factors").click()
    form = page.locator("#specific-lags")
    derived = form.get_by_role("row", name="Derived from the payments").get_by_role("cell").last.inner_text()
    form.get_by_label("Derived from the payments").check()
    form.get_by_role("button", name="Select and recompute").click()
    expect(form.get_by_role("row", name="As selected")).to_contain_text(derived)


def test_durational_from_upload_to_answer_and_on_to_a_loss_ratio_test(page):
    upload(page, "durational", "durational")
    expect(page.locator("#by_calendar_year")).to_contain_text("4,812,170")

    page.get_by_role("link", name="Loss ratio test").click()
    page.get_by_role("textbox", name="Actual claims of 2002").fill("5,293,387")
    page.get_by_label("Persistency").fill("70, 80, 85")
    page.get_by_label("Interest").fill("4")
    page.get_by_label("Future claims must reach").select_option("Yes")
    page.get_by_role("button", name="Run the test").click()
    expect(page.locator("#verdict")).to_contain_text("A rate increase of 10.0%")

    page.get_by_role("textbox", name="Future increases").fill("2003 = 10")
    page.get_by_label("Years of level increase").fill("1")
    page.get_by_role("button", name="Run the test").click()
    expect(page.locator("#verdict")).to_contain_text("A change of 10.0% in one year")
    expect(page.locator("#increases")).to_contain_text("The scheduled increases")


def test_a_young_stop_loss_book_is_given_its_oldest_lag(page):
    upload(page, "stop-loss", ROOT / "tests/studies/stop_loss/fixtures/twelve-months-old")
    expect(page.locator("#verdict")).to_contain_text("uncertain")
    page.get_by_role("link", name="Select lag factors").click()
    page.get_by_label("Lag at duration 11").fill("0.6")
    page.get_by_role("button", name="Select and recompute").click()
    expect(page.locator("#verdict")).not_to_contain_text("uncertain")
