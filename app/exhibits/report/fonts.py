"""Which fonts a report needs, and which of its characters none of them has."""

import json
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import Any

FONT = "Libertinus Serif"
_BOX = "\U0010fffd"  # a private character, which prints as a missing one does
_MOST_NAMED = 8
# Typst gives no warning for a missing glyph. So each character is set on a page of its own, to compare with the box.
_PROOF = f"""
#set page(width: 30pt, height: 30pt, margin: 0pt)
#set text(font: "{FONT}")
#for character in json(bytes(sys.inputs.characters)) {{ page(place(text(dir: ltr, character))) }}
""".encode()


def fonts_for(text: str) -> tuple[Any, list[str]]:
    """Typst's own fonts, with the server's only where those fall short; and the characters still lacking."""
    beyond_latin = [each for each in sorted(set(text)) if each > "\u017f" and unicodedata.category(each) != "Cf"]
    lacking = _lacking(beyond_latin, _fonts(system=False))
    if not lacking:
        return _fonts(system=False), []
    return _fonts(system=True), _lacking(lacking, _fonts(system=True))


def boxes_note(lacking: Sequence[str]) -> str | None:
    if not lacking:
        return None
    named = ", ".join(f"U+{ord(each):04X}" for each in lacking[:_MOST_NAMED])
    more = f" and {len(lacking) - _MOST_NAMED:,} more" if len(lacking) > _MOST_NAMED else ""
    return (
        f"Some characters print as boxes in this report, because no font on the server has them ({named}{more}). "
        "The workbook has the text whole. To print them, install a font for that script on the server."
    )


@cache
def _fonts(system: bool) -> Any:
    import typst

    return typst.Fonts(include_system_fonts=system)


def _lacking(characters: Sequence[str], fonts: Any) -> list[str]:
    import typst

    if not characters:
        return []
    inputs = {"characters": json.dumps([*characters, _BOX], ensure_ascii=False)}
    proofs: Any = typst.Compiler(_PROOF, font_paths=fonts, sys_inputs=inputs).compile(format="svg")
    return [each for each, proof in zip(characters, proofs, strict=False) if proof == proofs[-1]]
