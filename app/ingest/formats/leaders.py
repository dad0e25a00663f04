"""Dot leaders, which printed statements run up to their figures and sometimes through them."""

import re
from collections.abc import Iterator

LEADERS = re.compile(r"\.\.|…")
# A short run of dots lies inside a figure. A long one lies between two.
_PIECE = re.compile(r"[^.…]+(?:\.{1,3}[^.…]+)*")


def without_leaders(word: str) -> Iterator[tuple[str, int, int]]:
    """The pieces of a word, each with its start and end: `....3..3,5..8..8....12` is 33,588 and 12."""
    if not LEADERS.search(word):
        if word != ".":
            yield word, 0, len(word)
        return
    for piece in _PIECE.finditer(word):
        text = piece[0]
        yield text.replace(".", "") if ".." in text else text, piece.start(), piece.end()
