"""The words in which a preview offers its choices."""

SHAPES = {
    "cas": "CAS Loss Reserve Database",
    "long": "Schedule P, long table",
    "printed": "Schedule P",
    "financials": "Annual statement, financial pages",
    "10-k": "10-K development table",
    "listing": "Claim listing",
    "triangle-long": "Triangle, long table",
    "triangle": "Triangle",
    "run-off": "Reserve run-off by balance date",
    "table": "Table",
    "exported": "Workbook exported by Reserve Review",
}

MEASURES = {
    "paid": "Paid",
    "reported": "Reported (paid plus case)",
    "carried": "Incurred with bulk and IBNR",
    "case": "Case reserves",
    "bulk": "Bulk and IBNR reserves",
    "premium": "Earned premium",
    "exposure": "Exposure",
    "claims_reported": "Claims reported",
    "claims_closed": "Claims closed",
    "claims_outstanding": "Claims outstanding",
}

# What a column of a triangle or listing can be mapped to. Each name is also a caption that the readers know.
ROLES = {
    "origin": "Origin period or date of loss",
    "age": "Age or lag",
    "evaluation": "Valuation date",
    **MEASURES,
    **{
        f"{kind}_{basis}": f"{MEASURES[kind]}, {basis}"
        for basis in ("net", "gross", "ceded")
        for kind in ("paid", "reported", "carried", "case", "bulk", "premium")
    },
    "booked_ultimate": "Booked ultimate",
    **{f"booked_ultimate_{basis}": f"Booked ultimate, {basis}" for basis in ("net", "gross", "ceded")},
    "members": "Members",
    "paid_month": "Period of payment",
    "category": "Claim category",
    "value": "Amount",
    "company": "Company",
    "company_code": "Company code",
    "line": "Line of business",
    "basis": "Net, gross or ceded",
    "measure": "Name of the measure",
    "claim": "Claim number",
    "transaction_date": "Date of the transaction",
    "report_date": "Date reported",
    "close_date": "Date closed",
    "type": "Kind of transaction",
    "case_change": "Change in case reserve",
}

_GRAINS = {"year": "Years", "half": "Half-years", "quarter": "Quarters", "month": "Months"}
_MONTHS = "January February March April May June July August September October November December"

# Each option's label and, where it has fixed values, their words. The values are spelled as in JSON.
CONTROLS: dict[str, tuple[str, dict[str, str]]] = {
    "table": ("Table", {}),
    "measure": ("Measure", MEASURES),
    "basis": ("Basis", {"net": "Net", "gross": "Gross", "ceded": "Ceded"}),
    "line": ("Line", {}),
    "units": ("Units", {"units": "Units", "thousands": "Thousands", "millions": "Millions"}),
    "valuation_date": ("Valuation date", {}),
    "cumulative": ("Cumulative or incremental", {"true": "Cumulative", "false": "Increments"}),
    "grain": ("Origin periods", _GRAINS),
    "development_grain": ("Development periods", _GRAINS),
    "ratios": ("Amounts or ratios", {"false": "Amounts", "true": "Loss ratios"}),
    "bad_rows": ("Rows that cannot be summed", {"0.0": "Refuse the file", "1.0": "Leave them all out"}),
    "company": ("Insurer", {}),
    "year_end_month": ("Year ends in", {str(number): name for number, name in enumerate(_MONTHS.split(), 1)}),
    "decimal_mark": ("Decimal mark", {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}),
    "date_order": ("Order of dates", {"mdy": "Month first: 03/31/2005", "dmy": "Day first: 31/03/2005"}),
}

_FILED = ("line", "units", "valuation_date", "company", "decimal_mark")
_PLAIN = (*(name for name in CONTROLS if name not in ("table", "bad_rows")), "columns")
ADJUSTABLE: dict[str, tuple[str, ...]] = {
    "cas": _FILED,
    "long": _FILED,
    "printed": _FILED,
    "financials": ("company",),
    "10-k": ("measure", "basis", *_FILED),
    "listing": (*(name for name in CONTROLS if name not in ("table", "ratios")), "columns"),
    "triangle-long": _PLAIN,
    "triangle": _PLAIN,
    "run-off": (),
    "table": ("table", "decimal_mark", "date_order", "columns"),
    "exported": (),
}
