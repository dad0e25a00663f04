import httpx
from playwright.sync_api import expect

from tests.support.api import API, finished, ok


def load_example(page):
    page.goto("/")
    page.get_by_role("button", name="Load example: ABC").click()
    expect(page.locator("#verdict")).to_contain_text("The chance of ruin is")


def side_menu(page, name):
    page.get_by_role("navigation", name="This study").get_by_role("link", name=name, exact=True).click()


def test_two_scenarios_are_run_and_compared_and_the_worst_trial_opens(page):
    load_example(page)
    side_menu(page, "Scenarios")
    page.get_by_label("Name of the scenario").fill("Growth capped")
    page.get_by_label("Growth cap (%)").fill("two")
    page.get_by_role("button", name="Run the scenario").click()
    expect(page.get_by_role("alert")).to_contain_text("“two” is not a number")
    page.get_by_label("Growth cap (%)").fill("2")
    page.get_by_role("button", name="Run the scenario").click()

    expect(page.locator("#reply")).to_contain_text("Under “Growth capped” it is")
    assert 50e6 < float(page.locator("#headline [data-row=gain] [data-value]").get_attribute("data-value")) < 90e6
    expect(page.locator("#differences tbody tr")).to_have_text(["Growth › Growth capNot set2%"])
    expect(page.locator(".plot svg")).to_have_count(2)

    page.get_by_role("link", name="List them, worst first").first.click()
    page.get_by_label("Surplus below").fill("0")
    page.get_by_role("button", name="List", exact=True).click()
    expect(page.locator("#reply")).to_contain_text("fall below that level")
    worst = page.locator("#trials tbody tr").first
    year, millions = (
        worst.locator("td").first.inner_text(),
        worst.locator("[data-value]").first.get_attribute("data-value"),
    )
    worst.get_by_role("link").click()
    expect(page.locator("#reply")).to_contain_text("The company is ruined in")
    surplus = page.locator(f"#balance_sheet [data-row=surplus] [data-column='{year}']").get_attribute("data-value")
    assert round(float(surplus)) == round(float(millions) * 1e6)


def test_an_output_is_explored_an_actual_placed_and_reserves_taken(page, server):
    load_example(page)
    side_menu(page, "Explore outputs")
    expect(page.locator("select[name=line]")).to_be_disabled()
    page.locator("select[name=output]").select_option(label="Net loss ratio")
    page.locator("select[name=line]").select_option(label="Homeowners")
    page.get_by_label("Threshold (%)").fill("90")
    page.get_by_role("button", name="Show").click()
    expect(page.locator("#reply")).to_contain_text("The chance that it is above 90.0% is")

    side_menu(page, "Actual results")
    page.get_by_label("Actual (dollars)").fill("140,000,000")
    page.get_by_role("button", name="Place it").click()
    expect(page.locator("#actuals td.flagged")).to_have_text("140,000,000")

    ok(httpx.post(f"{server.url}{API}/examples/reserves", timeout=60))
    side_menu(page, "Opening reserves")
    page.get_by_label("For the line").select_option("CMP-L")
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#reply")).to_contain_text("from 45,000,000 to 35,750,377 dollars")
    page.get_by_role("button", name="Take these and run").click()
    expect(page.locator("#verdict")).to_contain_text("Surplus goes from 191.7 million")


def test_an_interrupted_run_is_run_again_after_a_restart(server):
    with httpx.Client(base_url=server.url, timeout=60) as client:
        ok(client.post(f"{API}/examples/dfa"))
        job = ok(client.patch(f"{API}/studies/1/assumptions", json={"changes": {"run.trials": 40_000}}))["job"]["id"]
        while not (seen := ok(client.get(f"{API}/jobs/{job}")))["done"]:
            assert seen["state"] in ("queued", "running")
        assert seen["done"] < seen["total"] == 40
        server.restart()
        assert finished(client, job)["state"] == "done"
        assert ok(client.get(f"{API}/studies/1/trials"))["total"] == 40_000


def test_one_click_projects_a_company_and_a_treaty_is_weighed(page):
    page.goto("/")
    page.get_by_role("button", name="Load example: An illustrative insurer").click()
    page.get_by_role("button", name="Project the company").click()
    expect(page.locator("#verdict")).to_contain_text("company action level")
    expect(page.locator("#key_inputs tbody tr")).to_have_count(5)
    expect(page.locator("#first_year")).to_contain_text("Combined ratio")

    side_menu(page, "Scenarios")
    page.get_by_text("Quota share and excess of loss").click()
    page.get_by_label("Quota share, %").fill("50")
    page.get_by_label("Name of the scenario").fill("Half ceded")
    page.get_by_role("button", name="Run the scenario").click()
    expect(page.locator("#reply")).to_contain_text("lower")
    expect(page.locator("#programmes tbody tr")).to_have_count(2)
    expect(page.locator(".plot svg")).to_have_count(3)
