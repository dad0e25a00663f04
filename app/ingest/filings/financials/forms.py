"""What the blank prints: each table's title, captions, columns and arithmetic.

Titles are matched as lower-case letters and digits. Captions are matched whole, as lower-case letters, without what
stands in brackets. `a>b` is the first line captioned b after the row captioned a. Rows whose names are not in
app.data.financials.ITEMS serve only the arithmetic, in which `a..b` is the sum of the lines between a and b.
"""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Form:
    part: str
    title: str
    width: int
    rows: dict[str, str]
    needed: tuple[str, ...]  # without these rows it is not the table
    years: dict[int, int] = field(default_factory=dict)  # the columns kept, each with how many years back it stands
    items: dict[int, str] = field(default_factory=dict)  # or the item in each column
    across: tuple[str, ...] = ()
    down: tuple[str, ...] = ()
    first: int = 1  # the first column of figures


_REINSURANCE = "(reinsurance)?nonproportional(assumed|reinsurance)*"
_MEDICAL = "medical(professionalliability|malpractice)"
_LINES = {
    "fire": "fire",
    "allied": "alliedlines",
    "crop": "multipleperilcrop",
    "federal_flood": "federalflood",
    "private_crop": "privatecrop",
    "private_flood": "privateflood",
    "farmowners": "farmowners.*",
    "homeowners": "homeowners.*",
    "cmp_property": "commercialmulti(ple)?perilnonliab.*",
    "cmp_liability": "commercialmulti(ple)?perilliab.*",
    "cmp": "commercialmulti(ple)?peril",
    "mortgage_guaranty": "mortgageguarant(y|ee)",
    "ocean_marine": "oceanmarine",
    "inland_marine": "inlandmarine",
    "pet": "petinsurance(plans)?",
    "financial_guaranty": "financialguarant(y|ee)",
    "medmal_occurrence": f"{_MEDICAL}occurrence",
    "medmal": f"{_MEDICAL}claimsmade",
    "earthquake": "earthquake",
    "health_individual": "comprehensiveind.*",
    "health_comprehensive_group": "comprehensivegroup",
    "health_group": "group(accidentandhealth|aandh)",
    "health_credit": "credit(accidentandhealth|aandh)",
    "vision": "vision(only)?",
    "dental": "dental(only)?",
    "disability": "disabilityincome",
    "medicare_supplement": "medicaresupplement",
    "medicaid": "medicaid.*",
    "medicare": "medicaretitle.*",
    "long_term_care": "longtermcare",
    "health_federal": "federalemployees.*",
    "health_other": "other(accidentand)?health|otheraandh",
    "wkcomp": "workerscomp(ensation)?",
    "othliab": "otherliabilityoccurrence",
    "othliab_claims_made": "otherliabilityclaimsmade",
    "excess_wkcomp": "excessworkerscomp(ensation)?",
    "prodliab": "products?liabilityoccurrence",
    "prodliab_claims_made": "products?liabilityclaimsmade",
    "ppauto_no_fault": "privatepassengerautonofault",
    "ppauto": "(other)?privatepassengerautoliability",
    "comauto_no_fault": "commercialautonofault",
    "comauto": "(other)?commercialautoliability",
    "ppauto_physical_damage": "privatepassengerautophysicaldamage",
    "comauto_physical_damage": "commercialautophysicaldamage",
    "auto_physical_damage": "autophysicaldamage",
    "aircraft": "aircraft",
    "fidelity": "fidelity",
    "surety": "surety",
    "burglary": "burglaryandtheft",
    "boiler": "boilerandmachinery",
    "credit": "credit",
    "international": "international",
    "warranty": "warranty",
    "reinsurance_property": f"{_REINSURANCE}property",
    "reinsurance_liability": f"{_REINSURANCE}liability",
    "reinsurance_financial": f"{_REINSURANCE}financial(lines)?",
    "write_ins": "aggregatewriteins.*",
    "total": "totals?(alllines)?",
}
_EXHIBIT = "(underwritingandinvestmentexhibit)?part"
_SURPLUS = "surplusasregardspolicyholders|policyholderssurplus"
_LAE = "lossadjustmentexpenses?"


def _by_line(part: str, title: str, items: str, *across: str, width: int = 0) -> Form:
    columns = dict(enumerate(items.split(), 1))
    down = ("total = ..total",)
    return Form(part, _EXHIBIT + title, width or len(columns), _LINES, ("total",), {}, columns, across, down)


ASSETS = Form(
    "assets",
    "assets",
    4,
    {
        "bonds": "bonds",
        "preferred_stocks": "preferredstocks?",
        "common_stocks": "commonstocks?",
        "cash_and_short_term": "cash(and)?(cashequivalents|shortterm).*|cash",
        "receivable_for_securities": "receivables?forsecurities",
        "invested_assets": "(sub)?totals?cashandinvestedassets",
        "investment_income_due": "(investment|interest.*)incomedueandaccrued",
        "agents_balances": "(uncollected)?premiumsandagentsbalances.*",
        "deferred_premiums": "deferredpremiums.*|premiumsagentsbalancesandinstallments.*",
        "reinsurance_recoverable": "amountsrecoverablefromreinsurers",
        "assets_before_cells": "totalassetsexcluding.*",
        "admitted_assets": "(sub)?totals?cashandinvestedassets>totals?((net)?(admitted)?assets)?",
    },
    ("bonds", "invested_assets", "admitted_assets"),
    {3: 0, 4: 1},
    across=("3 = 1 - 2",),
    down=(
        "invested_assets = ..invested_assets",
        "assets_before_cells = invested_assets + invested_assets..assets_before_cells",
        "admitted_assets = assets_before_cells + assets_before_cells..admitted_assets",
    ),
)
LIABILITIES = Form(
    "liabilities",
    "liabilities(capitaland)?surplusandotherfunds",
    2,
    {
        "loss_reserves": "(unpaid)?losses",
        "lae_reserves": f"(unpaid)?{_LAE}",
        "borrowed_money": "borrowedmoney.*",
        "unearned_premium": "unearnedpremiums?",
        "provision_for_reinsurance": "provisionforreinsurance",
        "liabilities_before_cells": "totalliabilitiesexcluding.*",
        "total_liabilities": "totalliabilities",
        "surplus_notes": "surplusnotes",
        "surplus": _SURPLUS,
        "liabilities_and_surplus": f"{_SURPLUS}>totals?(liabilities.*)?",
    },
    ("loss_reserves", "lae_reserves", "surplus"),
    {1: 0, 2: 1},
    down=(
        "liabilities_before_cells = ..liabilities_before_cells",
        "total_liabilities = liabilities_before_cells + liabilities_before_cells..total_liabilities",
        "liabilities_and_surplus = total_liabilities + surplus",
    ),
)
INCOME = Form(
    "income",
    "(underwritingandinvestmentexhibit)?statementofincome",
    2,
    {
        "net_earned_premium": "premiumsearned",
        "losses_incurred": "lossesincurred",
        "lae_incurred": "loss(adjustment)?expensesincurred",
        "other_underwriting_expenses": "otherunderwritingexpenses(incurred)?",
        "underwriting_write_ins": "aggregatewriteinsforunderwriting.*",
        "deductions": "totalunderwritingdeductions",
        "underwriting_gain": "netunderwritinggain(or)?",
        "net_investment_income": "netinvestmentincome(earned)?",
        "realized_gains": "netrealizedcapitalgains.*",
        "other_income": "totalotherincome",
        "policyholder_dividends": "dividendstopolicyholders",
        "income_tax": "federalandforeignincometax.*",
        "net_income": "netincome",
        "opening_surplus": f"({_SURPLUS})december(of)?prior.*",
        "unrealized_gains": "(changein)?netunrealizedcapitalgains.*",
        "surplus_note_change": "changeinsurplusnotes",
        "capital_paid_in": "capitalchanges>paidin",
        "capital_from_surplus": "transferredfromsurplus",
        "capital_to_surplus": "transferredtosurplus",
        "surplus_paid_in": "surplusadjustments>paidin",
        "surplus_to_capital": "transferredtocapital",
        "surplus_from_capital": "transferredfromcapital",
        "stockholder_dividends": "dividendstostockholders",
        "surplus_change": f"changein({_SURPLUS}).*",
        "closing_surplus": f"({_SURPLUS})december(of)?current.*",
    },
    ("net_earned_premium", "losses_incurred", "net_income"),
    {1: 0, 2: 1},
    down=(
        "deductions = net_earned_premium..deductions",
        "underwriting_gain = net_earned_premium - deductions + deductions..underwriting_gain",
        "net_income = underwriting_gain + net_investment_income + realized_gains + other_income"
        " - policyholder_dividends - income_tax",
        "surplus_change = opening_surplus..surplus_change",
        "closing_surplus = opening_surplus + surplus_change",
    ),
)
EXPENSES = Form(
    "expenses",
    f"{_EXHIBIT}3expenses",
    4,
    {
        "net_adjustment": "netclaimadjustmentservices?",
        "ceded_commission": "commissionandbrokerage>reinsuranceceded(excludingcontingent)?",
        "ceded_contingent_commission": "contingentreinsuranceceded",
        "net_commission": "netcommissionandbrokerage",
        "general_expenses": "totals?",
        "taxes_and_fees": "totaltaxeslicensesandfees",
        "expenses_incurred": "totalexpensesincurred",
    },
    ("net_commission", "expenses_incurred"),
    {2: 0},
    across=("4 = 1 + 2 + 3",),
    down=(
        "expenses_incurred = net_adjustment + net_commission + general_expenses + taxes_and_fees"
        " + taxes_and_fees..expenses_incurred",
    ),
)
_DEVELOPMENT, _PERCENT = "developmentinestimated.*", "percent(age)?ofdevelopment.*"
FIVE_YEAR = Form(
    "five_year",
    "(five|5)yearhistoricaldata",
    5,
    {
        "gross_written_premium": "grosspremiumswritten.*>totals?",
        "net_written_premium": "netpremiumswritten>totals?",
        "underwriting_gain": "netunderwritinggain(or)?",
        "net_income": "netincome",
        "admitted_assets": "totaladmittedassets.*",
        "total_liabilities": "totalliabilities.*",
        "loss_reserves": "losses",
        "lae_reserves": _LAE,
        "unearned_premium": "unearnedpremiums?",
        "surplus": _SURPLUS,
        "total_adjusted_capital": "totaladjustedcapital",
        "acl_rbc": "authorizedcontrollevel.*",
        "affiliated_bonds": "affiliatedbonds",
        "affiliated_preferred_stocks": "affiliatedpreferredstocks?",
        "affiliated_common_stocks": "affiliatedcommonstocks?",
        "affiliated_short_term": "affiliatedshortterm.*",
        "one_year_development": f"oneyearlossdevelopment.*>{_DEVELOPMENT}",
        "one_year_development_percent": f"oneyearlossdevelopment.*>{_PERCENT}",
        "two_year_development": f"twoyearlossdevelopment.*>{_DEVELOPMENT}",
        "two_year_development_percent": f"twoyearlossdevelopment.*>{_PERCENT}",
    },
    ("surplus",),
    {column: column - 1 for column in range(1, 6)},
    down=(
        "gross_written_premium = ..gross_written_premium",
        "net_written_premium = gross_written_premium..net_written_premium",
    ),
)
# The 2018 blank added columns after these, and further pages under the same title.
REINSURANCE = Form(
    "reinsurance",
    "schedulefpart3(cededreinsurance.*)?",
    19,
    {"total": "(grand)?totals?"},
    ("total",),
    items={
        9: "loss_case_ceded",
        10: "lae_case_ceded",
        11: "loss_ibnr_ceded",
        12: "lae_ibnr_ceded",
        13: "unearned_ceded",
    },
    across=("15 = 7 + 8 + 9 + 10 + 11 + 12 + 13 + 14",),
    first=6,
)
_DATED = {1: "within_1", 2: "within_5", 3: "within_10", 4: "within_20", 5: "over_20"}
BONDS = Form(
    "bonds",
    "scheduledpart1a(section[12])?",
    12,
    {"total": "totalbondscurrentyear>totals?"},
    ("total",),
    items=_DATED | {6: "undated", 7: "total"},
    across=("7 = 1 + 2 + 3 + 4 + 5 + 6",),
)
# Before the blank had a column for bonds with no maturity date.
DATED_BONDS = Form(
    "bonds", BONDS.title, 11, BONDS.rows, BONDS.needed, items=_DATED | {6: "total"}, across=("6 = 1 + 2 + 3 + 4 + 5",)
)
FORMS = (
    ASSETS,
    LIABILITIES,
    INCOME,
    _by_line("earned", "1premiumsearned", "net_written unearned_opening unearned_closing net_earned", "4 = 1 + 2 - 3"),
    _by_line(
        "written",
        "1bpremiumswritten",
        "direct assumed_affiliates assumed_others ceded_affiliates ceded_others net_written",
        "6 = 1 + 2 + 3 - 4 - 5",
    ),
    _by_line(
        "losses",
        "2lossespaidandincurred",
        "paid_direct paid_assumed paid_ceded paid_net unpaid_closing unpaid_opening incurred",
        "4 = 1 + 2 - 3",
        "7 = 4 + 5 - 6",
        width=8,
    ),
    _by_line(
        "unpaid",
        "2aunpaidlossesandlossadjustmentexpenses?",
        "case_direct case_assumed case_ceded case_net ibnr_direct ibnr_assumed ibnr_ceded losses_net lae_net",
        "4 = 1 + 2 - 3",
        "8 = 4 + 5 + 6 - 7",
    ),
    EXPENSES,
    FIVE_YEAR,
    REINSURANCE,
    BONDS,
)

# Figures that two pages both print, compared in every year that both give.
AGREEMENTS = (
    ("assets admitted_assets", "liabilities liabilities_and_surplus"),
    ("income closing_surplus", "liabilities surplus"),
    ("earned net_earned__total", "income net_earned_premium"),
    ("earned net_written__total", "written net_written__total"),
    ("losses incurred__total", "income losses_incurred"),
    ("losses unpaid_closing__total", "liabilities loss_reserves"),
    ("unpaid losses_net__total", "liabilities loss_reserves"),
    ("unpaid lae_net__total", "liabilities lae_reserves"),
    ("expenses expenses_incurred", "income other_underwriting_expenses"),
    ("five_year net_written_premium", "written net_written__total"),
    ("five_year net_income", "income net_income"),
    ("five_year admitted_assets", "assets assets_before_cells"),
    *((f"five_year {item}", f"liabilities {item}") for item in ("loss_reserves", "lae_reserves", "unearned_premium")),
    ("five_year surplus", "liabilities surplus"),
)
