"""The pages of the insurer's statement. Rows are numbered as they come, so the numbers differ from any filed blank's.

In a table's text, `caption = name` prints a figure, a caption alone prints empty cells, `-` opens a sub-line and `#` a
heading without a number.
"""

from tests.support.company.books import CODE, GROUP_CODE, NAME, accounts, exhibits, maturities, reinsurers
from tests.support.company.printing import Page, Table
from tests.support.company.schedule import X, schedule_p

ASSETS = """Bonds (Schedule D) = bonds
Stocks (Schedule D):
-Preferred stocks = preferred_stocks
-Common stocks = common_stocks
Mortgage loans on real estate (Schedule B)
Cash ($ 1,204,377 , Schedule E - Part 1), cash equivalents ($ 0 , Schedule E - Part 2) and short-term \
investments ($ 0 , Schedule DA) = cash_and_short_term
Receivable for securities = receivable_for_securities
Subtotals, cash and invested assets = invested_assets
Investment income due and accrued = investment_income_due
Premiums and considerations:
-Uncollected premiums and agents' balances in the course of collection = agents_balances
-Deferred premiums, agents' balances and installments booked but deferred and not yet due (including \
$ 412,000 earned but unbilled premiums) = deferred_premiums
Reinsurance:
-Amounts recoverable from reinsurers = reinsurance_recoverable
-Funds held by or deposited with reinsured companies
Total assets excluding Separate Accounts, Segregated Accounts and Protected Cell Accounts = admitted_assets
From Separate Accounts, Segregated Accounts and Protected Cell Accounts
Total = admitted_assets"""
LIABILITIES = """Losses (Part 2A, Column 8) = loss_reserves
Reinsurance payable on paid losses and loss adjustment expenses (Schedule F, Part 1, Column 6)
Loss adjustment expenses (Part 2A, Column 9) = lae_reserves
Other expenses (excluding taxes, licenses and fees) = other_expenses
Borrowed money $ 2,000,000 and interest thereon $ 12,500 = borrowed_money
Unearned premiums (Part 1A, Column 5) (after deducting unearned premiums for ceded reinsurance and including \
warranty reserves of $ 0 and accrued accident and health experience rating refunds of $ 0 ) = unearned_premium
Ceded reinsurance premiums payable (net of ceding commissions) = ceded_payable
Provision for reinsurance (including $ 0 certified) (Schedule F, Part 3, Column 78) = provision_for_reinsurance
Capital notes $ 0 and interest thereon $ 0
Aggregate write-ins for liabilities = liability_write_ins
Total liabilities excluding protected cell liabilities = total_liabilities
Protected cell liabilities
Total liabilities = total_liabilities
Surplus notes = surplus_notes
Gross paid in and contributed surplus = contributed
Unassigned funds (surplus) = unassigned
Surplus as regards policyholders = surplus
TOTALS (Assets, Col. 3) = admitted_assets"""
INCOME = """#UNDERWRITING INCOME
Premiums earned (Part 1, Column 4) = net_earned_premium
#DEDUCTIONS:
Losses incurred (Part 2, Column 7) = losses_incurred
Loss adjustment expenses incurred (Part 3, Column 1) = lae_incurred
Other underwriting expenses incurred (Part 3, Column 2) = other_underwriting_expenses
Aggregate write-ins for underwriting deductions = underwriting_write_ins
Total underwriting deductions = deductions
Net income of protected cells
Net underwriting gain or (loss) = underwriting_gain
#INVESTMENT INCOME
Net investment income earned = net_investment_income
Net realized capital gains or (losses) less capital gains tax of $ 0 = realized_gains
#OTHER INCOME
Aggregate write-ins for miscellaneous income = other_income
Total other income = other_income
Net income before dividends to policyholders, after capital gains tax and before all other federal and foreign \
income taxes = before_dividends
Dividends to policyholders = policyholder_dividends
Net income, after dividends to policyholders, after capital gains tax and before all other federal and foreign \
income taxes = before_tax
Federal and foreign income taxes incurred = income_tax
Net income = net_income
#CAPITAL AND SURPLUS ACCOUNT
Surplus as regards policyholders, December 31 prior year = opening_surplus
Net income = net_income
Change in net unrealized capital gains or (losses) less capital gains tax of $ 0 = unrealized_gains
Change in surplus notes = surplus_note_change
Capital changes:
-Paid in
-Transferred from surplus (Stock Dividend)
-Transferred to surplus
Surplus adjustments:
-Paid in = surplus_paid_in
-Transferred to capital (Stock Dividend)
-Transferred from capital
Dividends to stockholders
Change in surplus as regards policyholders for the year = surplus_change
Surplus as regards policyholders, December 31 current year = surplus"""
EXPENSES = """Claim adjustment services:
-Direct = lae_incurred
-Reinsurance ceded
-Net claim adjustment service = lae_incurred
Commission and brokerage:
-Direct excluding contingent = direct_commission
-Reinsurance ceded, excluding contingent = ceded_commission
-Contingent - reinsurance ceded = ceded_contingent_commission
-Net commission and brokerage = net_commission
Salaries = salaries
Rent and rent items = rent
Totals = general
Total taxes, licenses and fees = taxes_and_fees
Real estate expenses
Total expenses incurred = expenses_incurred"""
FIVE_YEAR = """#Gross Premiums Written (Part 1B, Cols. 1, 2 & 3)
Liability lines = gross_liability
Property lines = property
Nonproportional reinsurance lines
Total = gross_written_premium
#Net Premiums Written (Part 1B, Col. 6)
Liability lines = net_liability
Property lines = property
Nonproportional reinsurance lines
Total = net_written_premium
#Statement of Income
Net underwriting gain (loss) = underwriting_gain
Net income = net_income
#Balance Sheet Lines
Total admitted assets excluding protected cell business = admitted_assets
Total liabilities excluding protected cell business = total_liabilities
Losses = loss_reserves
Loss adjustment expenses = lae_reserves
Unearned premiums = unearned_premium
Surplus as regards policyholders = surplus
#Risk-Based Capital Analysis
Total adjusted capital = total_adjusted_capital
Authorized control level risk-based capital = acl_rbc
#Investments in Parent, Subsidiaries and Affiliates
Affiliated bonds (Schedule D, Summary, Col. 1)
Affiliated preferred stocks (Schedule D, Summary, Col. 1)
Affiliated common stocks (Schedule D, Summary, Col. 1) = affiliated_common_stocks
Affiliated short-term investments (subtotals included in Schedule DA Verification, Col. 5)
#One Year Loss Development ($000 omitted)
Development in estimated losses and loss expenses incurred prior to current year (Schedule P, Part 2 - Summary, \
Col. 11) = one_year_development
Percent of development of losses and loss expenses incurred to policyholders' surplus of prior year end \
= one_year_development_percent
#Two Year Loss Development ($000 omitted)
Development in estimated losses and loss expenses incurred 2 years before the current year and prior year \
(Schedule P, Part 2 - Summary, Col. 12) = two_year_development
Percent of development of losses and loss expenses incurred to reported policyholders' surplus of second prior \
year end = two_year_development_percent"""
CASH_FLOW = "Premiums collected net of reinsurance = net_written_premium\nNet investment income = net_investment_income"
LINES = """Fire
Homeowners multiple peril
Workers' compensation = wkcomp
Other liability - occurrence = othliab
Other liability - claims-made = othliab_claims_made
{auto}
Reinsurance - nonproportional assumed liability
Aggregate write-ins for other lines of business
TOTALS = total"""
AUTO = "Private passenger auto liability = ppauto\nAuto physical damage = auto_physical_damage"
AUTO_FROM_2022 = """Private passenger auto no-fault (personal injury protection)
Other private passenger auto liability = ppauto
Private passenger auto physical damage = auto_physical_damage
Commercial auto physical damage"""
EXHIBIT = "UNDERWRITING AND INVESTMENT EXHIBIT"
PARTS = {
    "earned": "PART 1 - PREMIUMS EARNED|Net Premiums Written|Unearned Premiums Dec. 31 Prior Year"
    "|Unearned Premiums Dec. 31 Current Year|Premiums Earned During Year (Cols. 1 + 2 - 3)",
    "written": "PART 1B - PREMIUMS WRITTEN|Direct Business|Assumed From Affiliates|Assumed From Non-Affiliates"
    "|Ceded To Affiliates|Ceded To Non-Affiliates|Net Premiums Written",
    "losses": "PART 2 - LOSSES PAID AND INCURRED|Direct Business|Reinsurance Assumed|Reinsurance Recovered"
    "|Net Payments|Net Losses Unpaid Current Year|Net Losses Unpaid Prior Year|Losses Incurred Current Year"
    "|Percentage of Losses Incurred to Premiums Earned",
    "unpaid": "PART 2A - UNPAID LOSSES AND LOSS ADJUSTMENT EXPENSES|Reported Direct|Reported Assumed"
    "|Deduct Reinsurance Recoverable|Net Losses Excl. Incurred But Not Reported|IBNR Direct|IBNR Assumed|IBNR Ceded"
    "|Net Losses Unpaid|Net Unpaid Loss Adjustment Expenses",
}
NONADMITTED = dict.fromkeys(("agents_balances", "admitted_assets"), 218_450)


def _table(titles, columns, text, cells, **more):
    rows, number, sub = [], 0, 0
    for line in text.split("\n"):
        caption, _, name = line.lstrip("-#").partition(" = ")
        if line[0] != "#":
            number, sub = (number, sub + 1) if line[0] == "-" else (number + 1, 0)
        label = "" if line[0] == "#" else f"{number}.{sub or ''}"
        empty = None if line[0] == "#" or caption.endswith(":") else 0
        rows.append([label, caption, *(cells(name) if name else [empty] * len(columns))])
    return Table(titles, columns, rows, **more)


def _by_line(part, year):
    def cells(line):
        found = exhibits(line, year)
        ratio = [round(100 * found["losses"]["incurred"] / found["earned"]["net_earned"], 1)]
        return [*found[part].values(), *(ratio if part == "losses" else [])]

    title, *columns = PARTS[part].split("|")
    text = LINES.format(auto=AUTO_FROM_2022 if year >= 2022 else AUTO)
    return _table([EXHIBIT, title], columns, text, cells, stub="Line of Business", caption_width=44)


def _five_years(year):
    def cell(name, end):
        a, short = accounts(end), exhibits("auto_physical_damage", end)["written"]["direct"]
        more = {
            "gross_liability": a["gross_written_premium"] - short,
            "net_liability": a["net_written_premium"] - short,
        }
        return (a | more | {"property": short})[name]

    ends = range(year, year - 5, -1)
    return _table(
        ["FIVE-YEAR HISTORICAL DATA"], [*map(str, ends)], FIVE_YEAR, lambda name: [cell(name, e) for e in ends]
    )


def _expenses(year):
    a = accounts(year) | {"general": accounts(year)["salaries"] + accounts(year)["rent"]}

    def cells(name):
        adjusting = a["lae_incurred"] * (name in ("lae_incurred", "expenses_incurred"))
        other = a[name] * (name != "lae_incurred")
        return [adjusting, other, 0, adjusting + other]

    columns = ["Loss Adjustment Expenses", "Other Underwriting Expenses", "Investment Expenses", "Total"]
    return _table([EXHIBIT, "PART 3 - EXPENSES"], columns, EXPENSES, cells)


def _schedule_f(year):
    def row(number, caption, *amounts):
        cells = [sum(column) for column in zip(*amounts, strict=True)]
        total = sum(cells[1:])
        return [number, caption, *[""] * 2, *cells, 0, total, *[0] * (2 + (year >= 2018)), total, 0]

    own, first, second = reinsurers(year)
    columns = "Domiciliary Jurisdiction|Special Code|Reinsurance Premiums Ceded|Paid Losses|Paid LAE|Known Case Loss "
    columns += "Reserves|Known Case LAE Reserves|IBNR Loss Reserves|IBNR LAE Reserves|Unearned Premiums|Contingent "
    columns += f"Commissions|Columns 7 through 14 Totals|{'Amount in Dispute|' * (year >= 2018)}Ceded Balances Payable"
    columns += "|Other Amounts Due to Reinsurers|Net Amount Recoverable|Funds Held"
    rows = [
        row("00-0000001", "99902 Illustrative Affiliated Casualty", own),
        row("0399999.", "Total Authorized - Affiliates - U.S. Non-Pool - Other", own),
        row("0899999.", "Total Authorized - Affiliates", own),
        row("00-0000002", "99903 Illustrative Reinsurance Company", first),
        row("0999999.", "Total Authorized - Other U.S. Unaffiliated Insurers", first),
        row("1499999.", "Total Authorized Excluding Protected Cells (Sum of 0899999, 0999999 and 1299999)", own, first),
        row("AA-0000003", "Illustrative Overseas Re", second),
        row("2699999.", "Total Unauthorized - Other Non-U.S. Insurers", second),
        row("9999999", "Totals", own, first, second),
    ]
    titles = ["SCHEDULE F - PART 3", "Ceded Reinsurance as of December 31, Current Year ($000 Omitted)"]
    tables = [Table(titles, columns.split("|"), rows, 4, "ID Number, NAIC Company Code, Name of Reinsurer", 50)]
    if year >= 2018:
        titles = ["SCHEDULE F - PART 3 (Continued)", "(Credit Risk)"]
        columns = ["Multiple Beneficiary Trusts", "Letters of Credit", "Total Amount Recoverable"]
        tables.append(Table(titles, columns, [["9999999", "Totals", 0, sum(second[1:]), rows[-1][15]]], 21))
    return tables


def _bonds(year):
    def rows(number, caption, amounts, this_year):
        best = [round(0.8 * amount) for amount in amounts[:-1]]
        rest = [amount - part for amount, part in zip(amounts, best, strict=False)]
        yield [f"{number}.", caption, *[None] * (len(amounts) + 5)]
        for sub, (name, cells) in enumerate({"NAIC 1": best, "NAIC 2": rest, "Totals": amounts[:-1]}.items(), 1):
            share = [sum(cells), round(100 * sum(cells) / amounts[-1], 1)]
            yield [f"{number}.{sub}", name, *cells, *([*share, X, X] if this_year else [X, X, *share]), sum(cells), 0]

    now = maturities(year)
    before = [maturities(year - 1).get(name, 0) for name in now]
    columns = "1 Year or Less|Over 1 Year Through 5 Years|Over 5 Years Through 10 Years|Over 10 Years Through 20 Years"
    columns += f"|Over 20 Years|{'No Maturity Date|' * (year >= 2017)}Total Current Year|% of Total|Total Prior Year"
    columns += "|% Prior Year|Total Publicly Traded|Total Privately Placed"
    body = [
        *rows(12, "Total Bonds Current Year", [*now.values()], True),
        *rows(13, "Total Bonds Prior Year", before, False),
    ]
    titles = ["SCHEDULE D - PART 1A - SECTION 1", "Quality and Maturity Distribution of All Bonds Owned December 31"]
    return Table(titles, columns.split("|"), body, stub="NAIC Designation", caption_width=30)


def pages(year=2024, schedule=True):
    """The whole statement, or all of it but Schedule P."""
    now, before = accounts(year), accounts(year - 1)
    heading = f"ANNUAL STATEMENT FOR THE YEAR {year} OF THE {NAME}"

    def two_years(title, text):
        return _table([title], ["Current Year", "Prior Year"], text, lambda n: [now[n], before[n]], caption_width=105)

    def admitted(name):
        return [now[name] + NONADMITTED.get(name, 0), NONADMITTED.get(name, 0), now[name], before[name]]

    columns = ["Assets", "Nonadmitted Assets", "Net Admitted Assets (Cols. 1 - 2)", "Prior Year Net Admitted Assets"]
    liabilities = two_years("LIABILITIES, SURPLUS AND OTHER FUNDS", LIABILITIES)
    write_ins = [now["liability_write_ins"], before["liability_write_ins"]]
    liabilities.rows += [["", "DETAILS OF WRITE-INS", None, None], ["1001.", "Losses", *write_ins]]
    liabilities.rows += [["1099.", "Totals (Line 10 above)", *write_ins]]
    jurat = ["ANNUAL STATEMENT", f"For the Year Ended December 31, {year}", "OF THE CONDITION AND AFFAIRS OF THE", NAME]
    jurat += [f"NAIC Group Code {GROUP_CODE} NAIC Company Code {CODE} Employer's ID Number 00-0000000"]
    jurat += ["Illustrative: this company does not exist, and every figure is invented."]
    index = ["INDEX", "Assets 2", "Liabilities, Surplus and Other Funds 3", "Statement of Income 4"]
    upright = [_table(["ASSETS"], columns, ASSETS, admitted), liabilities, two_years("STATEMENT OF INCOME", INCOME)]
    upright += [
        _five_years(year),
        two_years("CASH FLOW", CASH_FLOW),
        _by_line("written", year),
        _by_line("earned", year),
    ]
    sideways = [_by_line("losses", year), _by_line("unpaid", year), _bonds(year), *_schedule_f(year)]
    return [
        Page("PROPERTY AND CASUALTY COMPANIES", [Table(jurat)]),
        *(Page(heading, [table]) for table in (*upright, _expenses(year))),
        *(Page(heading, [table], landscape=True) for table in sideways),
        *(Page(heading, tables) for tables in (schedule_p(year) if schedule else ())),
        Page(heading, [Table(index)]),
    ]
