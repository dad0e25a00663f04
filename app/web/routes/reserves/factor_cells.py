"""The buttons of the factor grid. There are thousands, and a template would take several times as long over them."""

from collections.abc import Sequence

from markupsafe import Markup, escape

from app.exhibits.formats import show
from app.studies.reserves.selections.workbench import AverageLine, FactorSheet, RatioCell


def _cell(style: str, value: float | None, attributes: str, pressed: bool, label: str) -> str:
    shown = show(value, "factor")
    marks = (f' class="{style}"' if style else "") + ("" if value is None else f' data-value="{value}"')
    state = f'aria-pressed="{"true" if pressed else "false"}" aria-label="{label} months: {shown}"'
    return f"<td{marks}><button {attributes} {state}>{shown}</button></td>"


def _style(cell: RatioCell) -> str:
    if cell.excluded_by or cell.left_out:
        return "struck" if cell.excluded_by else "unused"
    distance = abs(cell.residual or 0)
    if distance <= 0.75:
        return ""
    return f"{'hot' if (cell.residual or 0) > 0 else 'cold'}-{2 if distance > 1.5 else 1}"


def ratio_buttons(origin: str, cells: Sequence[RatioCell | None], steps: Sequence[str], action: str) -> Markup:
    """An origin's ratios, each of which excludes itself or takes itself back. `action` ends with `excluded=`."""
    name, address, parts = str(escape(origin)), str(escape(action)), []
    for cell, step in zip(cells, steps, strict=True):
        if cell is None:
            parts.append("<td></td>")
            continue
        attributes = f'name="ratio" value="{name}:{cell.age}" formaction="{address}{cell.excluded_by != "ratio"}"'
        if cell.left_out:
            attributes += f' title="{escape(cell.left_out)}"' + " disabled" * (cell.excluded_by == "diagonal")
        parts.append(_cell(_style(cell), cell.ratio, attributes, bool(cell.excluded_by), f"Exclude {name}, {step}"))
    return Markup("".join(parts))


def average_buttons(line: AverageLine, pick: str, sheet: FactorSheet, start: int, stop: int, action: str) -> Markup:
    """An average's factors over a run of columns, each of which selects it at that age."""
    name, address, title, parts = str(escape(pick)), str(escape(action)), str(escape(line.title)), []
    for at in range(start, min(stop, len(sheet.ages))):
        attributes, chosen = f'name="pick" value="{name}:{sheet.ages[at]}" formaction="{address}"', line.selected[at]
        parts.append(_cell("selected" * chosen, line.factors[at], attributes, chosen, f"{title} at {sheet.steps[at]}"))
    return Markup("".join(parts))
