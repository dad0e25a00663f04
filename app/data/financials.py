"""The pages of an annual statement outside Schedule P, held as one statement on the line FINANCIALS.

Every value has the origin TOTAL and is evaluated at the year-end that its column speaks of. Amounts are whole dollars,
as printed, but for the items in IN_THOUSANDS and IN_PERCENT. A row that is printed with empty cells is zero; a row or
page that was not read has no value. A line of business that is nil throughout a table is left out of it.
"""

from collections.abc import Iterable

from app.data.statements import FINANCIALS, Statement, StatementValue

LAYOUT = "annual-statement"

PART_TITLES = {
    "assets": "Assets",
    "liabilities": "Liabilities and surplus",
    "income": "Statement of income",
    "earned": "Premiums earned",
    "written": "Premiums written",
    "losses": "Losses paid and incurred",
    "unpaid": "Unpaid losses and adjustment expense",
    "expenses": "Expenses",
    "five_year": "Five-year history",
    "reinsurance": "Ceded reinsurance",
    "bonds": "Bonds by maturity",
}

# Each part's items, in the order printed. Those of BY_LINE are stored as `item__line`, by `line_item`.
ITEMS: dict[str, dict[str, str]] = {
    "assets": {
        "bonds": "Bonds",
        "preferred_stocks": "Preferred stocks",
        "common_stocks": "Common stocks",
        "cash_and_short_term": "Cash and short-term investments",
        "receivable_for_securities": "Receivables for securities",
        "invested_assets": "Cash and invested assets",
        "investment_income_due": "Investment income due and accrued",
        "agents_balances": "Uncollected premiums and agents' balances",
        "deferred_premiums": "Premiums deferred and not yet due",
        "reinsurance_recoverable": "Recoverable from reinsurers on paid losses",
        "admitted_assets": "Admitted assets",
    },
    "liabilities": {
        "loss_reserves": "Unpaid losses",
        "lae_reserves": "Unpaid loss adjustment expense",
        "borrowed_money": "Borrowed money",
        "unearned_premium": "Unearned premium",
        "provision_for_reinsurance": "Provision for reinsurance",
        "total_liabilities": "Liabilities",
        "surplus_notes": "Surplus notes",
        "surplus": "Surplus",
    },
    "income": {
        "net_earned_premium": "Net premium earned",
        "losses_incurred": "Losses incurred",
        "lae_incurred": "Loss adjustment expense incurred",
        "other_underwriting_expenses": "Other underwriting expenses",
        "underwriting_write_ins": "Write-ins for underwriting deductions",
        "underwriting_gain": "Underwriting gain",
        "net_investment_income": "Net investment income",
        "realized_gains": "Realized capital gains",
        "other_income": "Other income",
        "policyholder_dividends": "Dividends to policyholders",
        "income_tax": "Income tax",
        "net_income": "Net income",
        "unrealized_gains": "Change in unrealized capital gains",
        "surplus_note_change": "Change in surplus notes",
        "capital_paid_in": "Capital paid in",
        "capital_from_surplus": "Capital transferred from surplus",
        "capital_to_surplus": "Capital transferred to surplus",
        "surplus_paid_in": "Surplus paid in",
        "surplus_to_capital": "Surplus transferred to capital",
        "surplus_from_capital": "Surplus transferred from capital",
        "stockholder_dividends": "Dividends to stockholders",
    },
    "earned": {
        "net_written": "Net written",
        "unearned_opening": "Opening unearned",
        "unearned_closing": "Closing unearned",
        "net_earned": "Net earned",
    },
    "written": {
        "direct": "Direct",
        "assumed_affiliates": "Assumed from affiliates",
        "assumed_others": "Assumed from others",
        "ceded_affiliates": "Ceded to affiliates",
        "ceded_others": "Ceded to others",
        "net_written": "Net written",
    },
    "losses": {
        "paid_direct": "Paid, direct",
        "paid_assumed": "Paid, assumed",
        "paid_ceded": "Paid, recovered",
        "paid_net": "Paid, net",
        "unpaid_closing": "Closing unpaid",
        "unpaid_opening": "Opening unpaid",
        "incurred": "Incurred",
    },
    "unpaid": {
        "case_direct": "Case, direct",
        "case_assumed": "Case, assumed",
        "case_ceded": "Case, ceded",
        "case_net": "Case, net",
        "ibnr_direct": "IBNR, direct",
        "ibnr_assumed": "IBNR, assumed",
        "ibnr_ceded": "IBNR, ceded",
        "losses_net": "Net unpaid losses",
        "lae_net": "Net unpaid adjustment expense",
    },
    # From the column of other underwriting expenses.
    "expenses": {
        "ceded_commission": "Commission on reinsurance ceded",
        "ceded_contingent_commission": "Contingent commission on reinsurance ceded",
        "net_commission": "Net commission and brokerage",
        "taxes_and_fees": "Taxes, licenses and fees",
        "expenses_incurred": "Underwriting expenses incurred",
    },
    "five_year": {
        "gross_written_premium": "Gross premium written",
        "net_written_premium": "Net premium written",
        "underwriting_gain": "Underwriting gain",
        "net_income": "Net income",
        "admitted_assets": "Admitted assets",
        "total_liabilities": "Liabilities",
        "loss_reserves": "Unpaid losses",
        "lae_reserves": "Unpaid loss adjustment expense",
        "unearned_premium": "Unearned premium",
        "surplus": "Surplus",
        "total_adjusted_capital": "Total adjusted capital",
        "acl_rbc": "Authorized control level risk-based capital",
        "affiliated_bonds": "Affiliated bonds",
        "affiliated_preferred_stocks": "Affiliated preferred stocks",
        "affiliated_common_stocks": "Affiliated common stocks",
        "affiliated_short_term": "Affiliated short-term investments",
        "one_year_development": "One-year development",
        "one_year_development_percent": "One-year development to prior surplus",
        "two_year_development": "Two-year development",
        "two_year_development_percent": "Two-year development to surplus two years before",
    },
    # Schedule F, Part 3.
    "reinsurance": {
        "unearned_ceded": "Unearned premium ceded",
        "unearned_ceded_affiliates": "Unearned premium ceded to affiliates",
        "loss_case_ceded": "Case losses recoverable",
        "lae_case_ceded": "Case adjustment expense recoverable",
        "loss_ibnr_ceded": "IBNR losses recoverable",
        "lae_ibnr_ceded": "IBNR adjustment expense recoverable",
    },
    # Schedule D, Part 1A: all bonds, short-term ones among them.
    "bonds": {
        "within_1": "1 year or less",
        "within_5": "Over 1 through 5 years",
        "within_10": "Over 5 through 10 years",
        "within_20": "Over 10 through 20 years",
        "over_20": "Over 20 years",
        "undated": "No maturity date",
        "total": "Total",
    },
}
BY_LINE = ("earned", "written", "losses", "unpaid")
ALL_LINES = "total"
IN_THOUSANDS = {
    ("five_year", "one_year_development"),
    ("five_year", "two_year_development"),
    *(("reinsurance", item) for item in ITEMS["reinsurance"]),
}
IN_PERCENT = {("five_year", "one_year_development_percent"), ("five_year", "two_year_development_percent")}

# The statement's lines of business: each one's title, and the line of Schedule P that holds it.
BUSINESS_LINES: dict[str, tuple[str, str]] = {
    "fire": ("Fire", "special_property"),
    "allied": ("Allied lines", "special_property"),
    "crop": ("Multiple peril crop", "special_property"),
    "federal_flood": ("Federal flood", "special_property"),
    "private_crop": ("Private crop", "special_property"),
    "private_flood": ("Private flood", "special_property"),
    "farmowners": ("Farmowners", "homeowners"),
    "homeowners": ("Homeowners", "homeowners"),
    "cmp": ("Commercial multiple peril", "cmp"),
    "cmp_property": ("Commercial multiple peril, non-liability", "cmp"),
    "cmp_liability": ("Commercial multiple peril, liability", "cmp"),
    "mortgage_guaranty": ("Mortgage guaranty", "financial_guaranty"),
    "ocean_marine": ("Ocean marine", "special_liability"),
    "inland_marine": ("Inland marine", "special_property"),
    "pet": ("Pet insurance", "pet"),
    "financial_guaranty": ("Financial guaranty", "financial_guaranty"),
    "medmal_occurrence": ("Medical professional liability, occurrence", "medmal_occurrence"),
    "medmal": ("Medical professional liability, claims-made", "medmal"),
    "earthquake": ("Earthquake", "special_property"),
    "health_group": ("Group accident and health", "other_lines"),
    "health_individual": ("Comprehensive health, individual", "other_lines"),
    "health_comprehensive_group": ("Comprehensive health, group", "other_lines"),
    "health_credit": ("Credit accident and health", "other_lines"),
    "vision": ("Vision only", "other_lines"),
    "dental": ("Dental only", "other_lines"),
    "disability": ("Disability income", "other_lines"),
    "medicare_supplement": ("Medicare supplement", "other_lines"),
    "medicaid": ("Medicaid", "other_lines"),
    "medicare": ("Medicare", "other_lines"),
    "long_term_care": ("Long-term care", "other_lines"),
    "health_federal": ("Federal employees health benefits", "other_lines"),
    "health_other": ("Other accident and health", "other_lines"),
    "wkcomp": ("Workers' compensation", "wkcomp"),
    "othliab": ("Other liability, occurrence", "othliab"),
    "othliab_claims_made": ("Other liability, claims-made", "othliab_claims_made"),
    "excess_wkcomp": ("Excess workers' compensation", "othliab"),
    "prodliab": ("Products liability, occurrence", "prodliab"),
    "prodliab_claims_made": ("Products liability, claims-made", "prodliab_claims_made"),
    "ppauto_no_fault": ("Private passenger auto no-fault", "ppauto"),
    "ppauto": ("Private passenger auto liability", "ppauto"),
    "comauto_no_fault": ("Commercial auto no-fault", "comauto"),
    "comauto": ("Commercial auto liability", "comauto"),
    "auto_physical_damage": ("Auto physical damage", "auto_physical_damage"),
    "ppauto_physical_damage": ("Private passenger auto physical damage", "auto_physical_damage"),
    "comauto_physical_damage": ("Commercial auto physical damage", "auto_physical_damage"),
    "aircraft": ("Aircraft", "special_liability"),
    "fidelity": ("Fidelity", "fidelity_surety"),
    "surety": ("Surety", "fidelity_surety"),
    "burglary": ("Burglary and theft", "special_property"),
    "boiler": ("Boiler and machinery", "special_liability"),
    "credit": ("Credit", "other_lines"),
    "international": ("International", "international"),
    "warranty": ("Warranty", "warranty"),
    "reinsurance_property": ("Non-proportional assumed property", "reinsurance_property"),
    "reinsurance_liability": ("Non-proportional assumed liability", "reinsurance_liability"),
    "reinsurance_financial": ("Non-proportional assumed financial lines", "reinsurance_financial"),
    "write_ins": ("Write-ins for other lines", "other_lines"),
}


def line_item(item: str, line: str = ALL_LINES) -> str:
    """The stored name of a figure that is given for each line of business."""
    return f"{item}__{line}"


def financials_among(statements: Iterable[Statement]) -> list[Statement]:
    """Those that hold financial pages, oldest first."""
    return sorted((each for each in statements if each.line == FINANCIALS), key=lambda each: each.valuation)


def figures_of(statement: Statement) -> dict[tuple[str, str, int], StatementValue]:
    """A statement's figures by part, item and year."""
    return {(value.part, value.item, value.evaluation // 100): value for value in statement.values}
