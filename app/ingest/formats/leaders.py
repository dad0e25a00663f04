"""Dot leaders, which printed statements run up to their figures and sometimes through them."""

import re
from collections.abc import Iterator

LEADERS = re.compile(r"\.\.|…")
# A short run of dots lies inside a figure. A long one lies between two.
_PIECE = re.compile(r"[^.…]+(?:\.{1,3}[^.…]+)*")
_LAST_RUN = re.compile(r"(?<!\.)\.{4,}+(?= *$)")
_LABEL = re.compile(r" *\d{1,2}\.(?: +\w+)?")
_DROPPED = re.compile(r" +([-(]?\d[\d,.]*\)?|XXX)(?= |$)")


def with_figures_raised(lines: list[str]) -> list[str]:
    """Text made from a PDF drops a figure printed over leaders to the next line. This puts it in their place."""
    raised = list(lines)
    home = 0
    for at, line in enumerate(lines[1:], 1):
        figure = _DROPPED.match(line)
        run = figure and raised[home].rstrip().endswith("....") and _LAST_RUN.search(raised[home])
        if figure and run and run.start() < figure.start(1) <= run.end() + 1 and not figure[1].endswith("."):
            raised[home] = raised[home][: run.start()] + line[run.start() :]
            raised[at] = ""
        elif line.startswith("....") and _LABEL.fullmatch(label := raised[home].rstrip()):
            raised[home], raised[at] = label + line[len(label) :], ""
        else:
            home = at
    return raised


def without_leaders(word: str) -> Iterator[tuple[str, int, int]]:
    """The pieces of a word, each with its start and end: `....3..3,5..8..8....12` is 33,588 and 12."""
    if not LEADERS.search(word):
        if word != ".":
            yield word, 0, len(word)
        return
    for piece in _PIECE.finditer(word):
        text = piece[0]
        yield text.replace(".", "") if ".." in text else text, piece.start(), piece.end()
