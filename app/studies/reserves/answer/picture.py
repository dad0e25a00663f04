"""The one picture of an answer, which holds all five names."""

from math import isfinite
from typing import Any

from app.exhibits import charts
from app.exhibits.formats import show
from app.exhibits.model import Chart, Exhibit
from app.studies.reserves.answer.figures import Answer
from app.wording import capital

_INK, _SOFT, _BLUE, _BAND, _RED = "#1b2430", "#566070", charts.PALETTE[0], "#cfe1f0", "#a3261c"
_AXIS = 62  # pixels from the top. Each name has a line of its own above or below it, so that none can collide.
_HEIGHT = 122


def picture(answer: Answer, exhibit: Exhibit) -> Chart | None:
    """A chart to stand beside `exhibit`, with the key `BASIS_answer`; None where there is no spread of figures."""
    outcomes = (answer.percentiles[4], answer.percentiles[94]) if answer.percentiles else ()
    every = [answer.carried, answer.indicated, answer.benchmark, *outcomes, *(answer.reasonable or ())]
    amounts = [each for each in every if each is not None and isfinite(each)]
    if answer.indicated is None or max(amounts) - min(amounts) <= answer.rounding:
        return None
    drawing = _Drawing(min(amounts), max(amounts))
    if answer.reasonable:
        low, high = answer.reasonable
        ends = max(low, drawing.least), min(high, drawing.most)
        drawing.span("rect", *ends, y=_AXIS - 11, y2=_AXIS + 11, color=_BAND, stroke=_BLUE, strokeWidth=0.6)
        drawing.label(f"Reasonable range {drawing.between(low, high)}", sum(ends) / 2, _AXIS + 37, _BLUE)
    if outcomes:
        drawing.span("rule", *outcomes, y=_AXIS, color=_SOFT, strokeWidth=1.5)
        for end in outcomes:
            drawing.mark("rule", end, y=_AXIS - 7, y2=_AXIS + 7, color=_SOFT, strokeWidth=1.5)
        words = f"Range of outcomes {drawing.between(*outcomes)} (5th to 95th percentile)"
        drawing.label(words, answer.indicated, _AXIS + 53, _SOFT)
    if answer.benchmark is not None:
        drawing.mark("point", answer.benchmark, y=_AXIS, shape="diamond", size=130, stroke=_INK, fill="#fff")
        drawing.label(f"◇ Benchmark {drawing.amount(answer.benchmark)}", answer.benchmark, _AXIS - 22, _INK)
    drawing.mark("point", answer.indicated, y=_AXIS, size=110, filled=True, color=_BLUE)
    drawing.label(f"● Indicated {drawing.amount(answer.indicated)}", answer.indicated, _AXIS + 21, _BLUE, "bold")
    if answer.carried is not None:
        colour = _RED if answer.standing == "short" else _INK
        drawing.mark("rule", answer.carried, y=_AXIS - 15, y2=_AXIS + 13, color=colour, strokeWidth=3)
        drawing.label(f"Carried {drawing.amount(answer.carried)}", answer.carried, _AXIS - 40, colour, "bold")
    title = f"{capital(answer.basis)} reserves" + (f" ({answer.units})" if answer.units else "")
    return charts.custom(f"{answer.basis}_answer", title, exhibit, {"height": _HEIGHT, "layer": drawing.layers}, True)


class _Drawing:
    """Vega-Lite layers on one scale of amounts."""

    def __init__(self, least: float, most: float) -> None:
        margin = (most - least) * 0.04
        self.least, self.most = least - margin, most + margin
        self.layers: list[dict[str, Any]] = []

    def amount(self, value: float) -> str:
        return show(value, "amount" if self.most - self.least >= 20 else "amount:2")

    def between(self, low: float, high: float) -> str:
        if not isfinite(high - low):
            return f"from {self.amount(low)}" if isfinite(low) else f"up to {self.amount(high)}"
        return f"{self.amount(low)} to {self.amount(high)}"

    def mark(self, kind: str, at: float, **style: Any) -> None:
        scale = {"domain": [self.least, self.most], "nice": False, "zero": False}
        x = {"field": "at", "type": "quantitative", "scale": scale, "axis": None}
        mark = {"type": kind, "opacity": 1, **style}
        self.layers.append({"data": {"values": [{"at": at}]}, "mark": mark, "encoding": {"x": x}})

    def span(self, kind: str, low: float, high: float, **style: Any) -> None:
        self.mark(kind, low, **style)
        self.layers[-1]["data"]["values"][0]["to"] = high
        self.layers[-1]["encoding"]["x2"] = {"field": "to"}

    def label(self, words: str, at: float, y: int, colour: str, weight: str = "normal") -> None:
        """Centred on its figure, but kept inside a plot that is about 80 letters wide."""
        place, half = (at - self.least) / (self.most - self.least), len(words) / 160
        align = "left" if place < half else "right" if place > 1 - half else "center"
        if half > 0.2:
            at = {"left": self.least, "right": self.most}.get(align, at)
        self.mark("text", at, text=words, y=y, align=align, color=colour, fontWeight=weight, fontSize=12)
