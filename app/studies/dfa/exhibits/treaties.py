"""Each line's treaties, in the years in which they change."""

from app.exhibits.formulas import safe_key
from app.exhibits.model import Column, Exhibit
from app.studies.dfa.exhibits import common
from app.studies.dfa.exhibits.opening import SECTION
from app.studies.dfa.inputs.setup import Setup

_TERMS = {
    "quota_share": ("Quota share", "percent"),
    "ceding_commission": ("Ceding commission", "percent"),
    "retention": ("Excess retention", None),
    "limit": ("Excess limit", None),
    "cost": ("Cost of other covers", "percent"),
}


def treaties_by_year(setup: Setup) -> list[Exhibit]:
    """Nothing where no line has a treaty."""
    model, amount = setup.model, common.amount_format(setup)
    columns = (
        Column(key=key, title=title, format=format or amount, source="fitted")
        for key, (title, format) in _TERMS.items()
    )
    table = common.new_table(setup, "treaties_by_year", "Treaties by year", SECTION, "", *columns)
    for line, name in enumerate(model.lines):
        opening = {key: getattr(model.treaties_at_opening, key)[line] for key, (_, shown) in _TERMS.items() if shown}
        years = [{key: getattr(each, key)[line] for key in _TERMS} for each in model.treaties_by_year]
        if not any(any(terms.values()) for terms in (opening, *years)):
            continue
        common.heading(table, safe_key(name), setup.line_titles[line])
        table.add(f"{safe_key(name)}_opening", "Opening sheet", opening)
        for year, terms, before in zip(model.years, years, [None, *years], strict=False):
            if terms != before:
                table.add(f"{safe_key(name)}_{year}", f"From {year}", terms)
    note = "Where the share ceded changes, the premium unearned at the start of that year changes hands with it."
    return [table.done(note)] if table.rows else []
