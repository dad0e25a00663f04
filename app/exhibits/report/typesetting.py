"""Has Vega draw the charts and Typst set the pages. This runs in the report's own process, and imports little."""

import json
import re
from functools import cache
from typing import Any

from app.exhibits.report.fonts import FONT, boxes_note, fonts_for

CONTROL = re.compile(r"[\x00-\x1f\ufffe\uffff]")
_TO_DRAW = "$vega-lite"


def to_draw(spec: str) -> dict[str, str]:
    """Stands for a Vega-Lite chart anywhere in a report's content. The template gets the SVG in its place."""
    return {_TO_DRAW: spec}


def set_pages(template: bytes, content: str) -> bytes:
    """The PDF. The template's inputs are `report`, the content as JSON, and `boxes`, a note on missing characters."""
    import typst

    content = json.dumps(json.loads(content, object_hook=_drawn), ensure_ascii=False)
    fonts, lacking = fonts_for(content)
    inputs = {"report": content, "boxes": boxes_note(lacking) or ""}
    report = typst.Compiler(template, font_paths=fonts, sys_inputs=inputs).compile(format="pdf", pdf_tags=False)
    assert isinstance(report, bytes)
    return report


def _drawn(part: dict[str, Any]) -> Any:
    return _by_vega(part[_TO_DRAW]) if _TO_DRAW in part else part


@cache
def _by_vega(spec: str) -> str:
    import vl_convert

    svg = CONTROL.sub(" ", vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]))
    return re.sub(r'(<text[^>]*) font-family="[^"]*"', rf'\1 font-family="{FONT}"', svg)
