import httpx
import pytest
from playwright.sync_api import expect

from tests.support.api import upload
from tests.support.dated_books import as_file, monthly_book, year_ends


def test_four_quarters_close_in_a_row(page, server):
    book = monthly_book(7)

    def send(*files):
        with httpx.Client(base_url=server.url, timeout=60) as client:
            upload(client, files)

    def amounts(label):
        row = page.locator("#net_close tr").filter(has=page.get_by_text(label, exact=True))
        return [float(cell.get_attribute("data-value")) for cell in row.locator("td[data-value]").all()]

    send(as_file(book, year_ends(2023)))
    page.goto("/studies/1/factors")
    page.get_by_label("Typed tail").fill("1.02")
    page.get_by_label("Typed tail").press("Enter")
    expect(page.locator("#selected-factors td").last).to_have_text("1.020")

    closed = []
    for dates, title in (((202403,), "2024 Q1"), ((202406, 202409), "2024 Q2"), ((), "2024 Q3"), ((202412,), "2024")):
        for date in dates:
            send(as_file(book, {date}))
        page.goto("/studies/1/roll-forward")
        expect(page.get_by_label("On to").locator("option").first).to_have_text(title)
        page.get_by_role("button", name="Roll forward", exact=True).click()
        expect(page.get_by_text(f"the {title} close").first).to_be_visible()
        opening, development, exposure, closing = map(
            amounts, ("Opening ultimate", "Development on earlier periods", "New exposure", "Closing ultimate")
        )
        assert [sum(each) for each in zip(opening, development, exposure, strict=True)] == pytest.approx(closing)
        assert exposure[0] > 0
        if closed:
            assert opening == pytest.approx([closed[-1][1], closed[0][0]])
        closed.append((opening[0], closing[0]))
    page.get_by_role("link", name="Factors and tails").click()
    expect(page.locator("#selected-factors td").last).to_have_text("1.020")
