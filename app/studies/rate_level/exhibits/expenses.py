"""The expense loading, and minimum premiums."""

from collections.abc import Iterator

from app.engines.rate_level.classes import minimum_premium
from app.exhibits.build import Cell, ExhibitBuilder, Part
from app.exhibits.model import Exhibit
from app.studies.rate_level.analysis import Analysis
from app.studies.rate_level.assumptions import MinimumPremium, Provisions
from app.studies.rate_level.exhibits.cells import amount, factor, rounder

SECTION = "Expenses"
LAE = "[$expenses.proposed.of_loss.loss_adjustment_expense]"
ASSESSMENT = "[$expenses.proposed.of_loss.administrative_assessment]"
_SPECIMEN_RATES = (0.5, 1, 2, 5, 10, 15, 20, 30)


def expenses_part(analysis: Analysis) -> Part:
    return Part([_loading(analysis), *_minimum_premiums(analysis)])


def _loading(analysis: Analysis) -> Exhibit:
    r, current, proposed = rounder(analysis), analysis.method.current, analysis.method.proposed
    columns = (factor(key, key.title(), format="percent:2") for key in ("current", "proposed"))
    sheet = ExhibitBuilder(
        "expenses", "Expense loading and permissible loss ratio", SECTION, "Share of standard premium", *columns
    )

    def line(key: str, label: str, now: str, then: str, total: bool = False) -> None:
        cells = {"current": (getattr(current, key), now), "proposed": (getattr(proposed, key), then)}
        sheet.add(key, label, cells, "total" if total else "summary")

    sheet.heading("on_premium", "Provisions that vary with premium")
    for name, field in Provisions.model_fields.items():
        modelled = name == "profit" and analysis.given.irr.sets_profit
        cells = {
            "current": (current.provisions[name], f"[$expenses.current.of_premium.{name}]"),
            "proposed": (
                proposed.provisions[name],
                "[irr!value@profit]" if modelled else f"[$expenses.proposed.of_premium.{name}]",
            ),
        }
        sheet.add(name, f"{field.title}, proposed from the rate of return model" if modelled else field.title, cells)
    line(
        "loss_cost_share",
        "Loss cost share: 1 − the provisions above",
        r.factor("1 - SUM([current@*])"),
        r.factor("1 - SUM([proposed@*])"),
        True,
    )
    sheet.heading("on_losses", "Within the loss cost share")
    line(
        "administrative_assessment",
        "Administrative assessment",
        "[$expenses.current.loss_based_of_premium.administrative_assessment]",
        "[proposed@loss_cost_share] - [proposed@loss_and_lae]",
    )
    line(
        "loss_adjustment_expense",
        "Loss adjustment expense",
        "[$expenses.current.loss_based_of_premium.loss_adjustment_expense]",
        "[proposed@loss_and_lae] - [proposed@losses]",
    )
    line(
        "losses",
        "Losses",
        "[current@loss_and_lae] - [current@loss_adjustment_expense]",
        r.factor(f"[proposed@loss_and_lae] / (1 + {LAE})"),
    )
    line(
        "loss_and_lae",
        "Permissible loss and adjustment expense ratio",
        "[current@loss_cost_share] - [current@administrative_assessment]",
        r.factor(f"[proposed@loss_cost_share] * (1 + {LAE}) / (1 + {LAE} + {ASSESSMENT})"),
        True,
    )
    totals = (f"SUM([{key}@*]) + [{key}@administrative_assessment]" for key in ("current", "proposed"))
    line("underwriting_total", "All underwriting expense, with the assessment", next(totals), next(totals))
    of_loss = analysis.given.expenses.proposed.of_loss
    return sheet.done(
        f"As proposed, adjustment expense is {of_loss.loss_adjustment_expense:.2%} of losses and the assessment is "
        f"{of_loss.administrative_assessment:.2%}; the loss cost share is split in those proportions."
    )


def minimum_cell(rules: MinimumPremium, rate: float, reference: str, farm: bool = False) -> tuple[float, str] | None:
    """A proposed minimum premium and its formula, for the rate at `reference`."""
    name = "farm_multiplier" if farm and rules.farm_multiplier is not None else "proposed_minimum_premium_multiplier"
    return _minimum(rules, name, "proposed_expense_constant", rules.maximum_minimum_premium, rate, reference)


def _minimum(
    rules: MinimumPremium, multiplier: str, constant: str, most: float | None, rate: float, reference: str
) -> tuple[float, str] | None:
    if getattr(rules, multiplier) is None:
        return None
    path, added = "$residual_market_premium", getattr(rules, constant)
    formula = f"ROUND([{path}.{multiplier}] * {reference}{'' if added is None else f' + [{path}.{constant}]'}, 0)"
    value = minimum_premium(rate, getattr(rules, multiplier), added or 0, most)
    return value, formula if most is None else f"MIN({formula}, [{path}.maximum_minimum_premium])"


def _minimum_premiums(analysis: Analysis) -> Iterator[Exhibit]:
    rules = analysis.given.residual_market_premium
    if rules.proposed_minimum_premium_multiplier is None:
        return

    def describe(multiplier: float | None, constant: float | None, most: float | None) -> str:
        return f"= {multiplier or 0:g} × (1) + {constant or 0:g}" + ("" if most is None else f", and at most {most:,g}")

    most, constant = rules.maximum_minimum_premium, rules.proposed_expense_constant
    columns = [amount("rate", "Class rate", format="amount:2")]
    if rules.current_minimum_premium_multiplier is not None:
        note = describe(rules.current_minimum_premium_multiplier, rules.current_expense_constant, None)
        columns.append(amount("current", "Current formula", note=f"{note}, before any maximum"))
    columns.append(
        amount("proposed", "Proposed", note=describe(rules.proposed_minimum_premium_multiplier, constant, most))
    )
    if rules.farm_multiplier is not None:
        columns.append(amount("farm", "Proposed, farm classes", note=describe(rules.farm_multiplier, constant, most)))
    sheet = ExhibitBuilder("minimum_premiums", "Minimum premiums at specimen rates", SECTION, "Specimen", *columns)
    for number, rate in enumerate(_SPECIMEN_RATES, 1):
        cells: dict[str, Cell] = {
            "rate": rate,
            "current": _minimum(
                rules, "current_minimum_premium_multiplier", "current_expense_constant", None, rate, "[rate]"
            ),
            "proposed": minimum_cell(rules, rate, "[rate]"),
            "farm": minimum_cell(rules, rate, "[rate]", farm=True),
        }
        sheet.add(number, number, {column.key: cells[column.key] for column in columns})
    yield sheet.done(*([f"The farm classes are {', '.join(rules.farm_classes)}."] if rules.farm_classes else []))
