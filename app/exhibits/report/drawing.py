"""Charts as SVG for the report.

Plain bars and lines of an exhibit's columns are drawn here. Vega takes about 80 ms for each, after 600 ms to start,
and a reserve review has some twenty. It draws all the others.
"""

import json
import math
import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any
from xml.sax.saxutils import escape

from app.exhibits.charts import PALETTE
from app.exhibits.formats import show, split_format
from app.exhibits.model import Chart, Exhibit
from app.exhibits.notes import column_title
from app.exhibits.report.fonts import FONT
from app.exhibits.report.typesetting import CONTROL, to_draw

_WIDTH, _HEIGHT = 620, 180  # of the whole, and of the plot
_LETTER = 5.8  # about the width of one, at the labels' size
_MOST_LABELS, _LONGEST_LABEL = 14, 24

Series = Sequence[float | None]


def svg_of(chart: Chart, exhibit: Exhibit) -> str | dict[str, str]:
    """The SVG, or what becomes it in the report's process."""
    body = [row for row in exhibit.rows if row.kind == "body"]
    series = [[v if isinstance(v := row.values.get(key), float) else None for row in body] for key in chart.series]
    spec: Any = chart.spec
    y = spec.get("encoding", {}).get("y", {})
    is_plain = chart.mark in ("bar", "line") and "layer" not in spec and y.get("field") == "value"
    if not is_plain or all(value is None for each in series for value in each):
        height = {"height": _HEIGHT} if chart.spec.get("height") == 240 else {}
        return to_draw(_unabridged({**chart.spec, "width": _WIDTH - 60, **height}))
    columns = [next(column for column in exhibit.columns if column.key == key) for key in chart.series]
    plot = _Plot(series, chart.mark == "bar", columns[0].format, list(map(column_title, columns)))
    return plot.svg([row.label for row in body], exhibit.row_title, y.get("title") or "")


def _unabridged(spec: dict[str, Any]) -> str:
    """Paper has no tooltip for a shortened label; and measuring labels to shorten them is a quarter of Vega's time."""
    config = spec.get("config", {})
    config = {**config, "aria": False, "axis": {**config.get("axis", {}), "labelLimit": 0}}
    return re.sub(r'"labelLimit": \d+', '"labelLimit": 0', json.dumps({**spec, "config": config}))


def ticks(low: float, high: float) -> list[float]:
    """Round figures, a few steps apart, that enclose the range."""
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        low, high = (low - abs(low) / 10, high + abs(high) / 10) if low else (0, 1)
    power = 10 ** math.floor(math.log10((high - low) / 6))
    step = next(power * size for size in (1, 2, 5, 10) if (high - low) / (power * size) <= 6.001)
    return [step * at for at in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]


def _text(x: float, y: float, words: str, anchor: str = "middle", angle: int = 0) -> str:
    place = f"translate({x:.1f},{y:.1f}) rotate({angle})"
    return f'<text transform="{place}" text-anchor="{anchor}">{escape(CONTROL.sub(" ", words))}</text>'


def _shortened(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


class _Plot:
    def __init__(self, series: Sequence[Series], is_bar: bool, format: str, names: Sequence[str]) -> None:
        self._series, self._is_bar = series, is_bar
        figures = [value for each in series for value in each if value is not None] + ([0.0] if is_bar else [])
        self._ticks = ticks(min(figures), max(figures))
        style = "percent" if split_format(format)[0] == "percent" else "amount"
        step = (self._ticks[1] - self._ticks[0]) * (100 if style == "percent" else 1)
        decimals = min(max(0, -math.floor(math.log10(step) + 1e-9)), 12)
        self._tick_labels = [show(tick, f"{style}:{decimals}") for tick in self._ticks]
        self._left = 30 + _LETTER * max(map(len, self._tick_labels))
        self._band = (_WIDTH - 12 - self._left) / len(series[0])
        self._top = 8.0
        self._legend = list(self._legend_of(names)) if len(names) > 1 else []

    def svg(self, labels: Sequence[str], x_title: str, y_title: str) -> str:
        bottom, every = self._top + _HEIGHT, -(-len(labels) // _MOST_LABELS)
        shown = [(at, _shortened(label, _LONGEST_LABEL)) for at, label in enumerate(labels)][::every]
        longest = _LETTER * max(len(label) for _, label in shown)
        slanted = longest > self._band * every - 4
        height = bottom + 36 + (longest * 0.6 if slanted else 0)
        anchor, angle = ("end", -35) if slanted else ("middle", 0)
        margin = max(0.0, longest * 0.85 - self._x(0)) if slanted else 0
        parts = [
            *self._grid(),
            *self._legend,
            *(self._bars() if self._is_bar else self._lines()),
            *(_text(self._x(at), bottom + 14, label, anchor, angle) for at, label in shown),
            _text((self._left + _WIDTH) / 2, height - 5, x_title),
            _text(10, self._top + _HEIGHT / 2, _shortened(y_title, 38), angle=-90),
        ]
        box = f'viewBox="{-margin:.0f} 0 {_WIDTH + margin:.0f} {height:.0f}"'
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" {box} font-family="{FONT}" font-size="11">{"".join(parts)}</svg>'
        )

    def _x(self, at: int) -> float:
        return self._left + (at + 0.5) * self._band

    def _y(self, value: float) -> float:
        return self._top + _HEIGHT * (self._ticks[-1] - value) / (self._ticks[-1] - self._ticks[0])

    def _legend_of(self, names: Sequence[str]) -> Iterator[str]:
        x = self._left
        for number, name in enumerate(_shortened(name, 60) for name in names):
            width = 26 + _LETTER * len(name)
            if x + width > _WIDTH:
                x, self._top = self._left, self._top + 15
            yield f'<rect x="{x:.1f}" y="{self._top - 5}" width="9" height="9" fill="{_colour(number)}"/>'
            yield _text(x + 13, self._top + 3, name, "start")
            x += width
        self._top += 18

    def _grid(self) -> Iterator[str]:
        for tick, label in zip(self._ticks, self._tick_labels, strict=True):
            colour = "#8b95a3" if tick == 0 else "#e1e5ea"
            yield f'<path d="M{self._left:.1f},{self._y(tick):.1f}H{_WIDTH - 12}" stroke="{colour}"/>'
            yield _text(self._left - 6, self._y(tick) + 3.5, label, "end")

    def _bars(self) -> Iterator[str]:
        width = self._band * 0.8 / len(self._series)
        for number, values in enumerate(self._series):
            for at, value in enumerate(values):
                if value:
                    x = self._x(at) - self._band * 0.4 + number * width
                    outline = f"M{x:.2f},{self._y(0):.2f}V{self._y(value):.2f}h{width:.2f}V{self._y(0):.2f}Z"
                    yield f'<path d="{outline}" fill="{_colour(number)}"/>'

    def _lines(self) -> Iterator[str]:
        """A line breaks at a figure that is missing or undefined."""
        for number, values in enumerate(self._series):
            for _, run in groupby(enumerate(values), lambda each: each[1] is None):
                points = [(self._x(at), self._y(value)) for at, value in run if value is not None]
                if len(points) > 1:
                    course = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
                    yield f'<polyline points="{course}" fill="none" stroke="{_colour(number)}" stroke-width="1.8"/>'
                if len(values) <= 40 or len(points) == 1:
                    yield from (
                        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.6" fill="{_colour(number)}"/>' for x, y in points
                    )


def _colour(number: int) -> str:
    return PALETTE[number % len(PALETTE)]
