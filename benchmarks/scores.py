"""Back-test scores, printed as a table."""

from app.engines.reserving.scoring import Trials, score
from app.exhibits.formats import show
from app.exhibits.model import plain
from app.exhibits.text import aligned

_HEADINGS = {
    "mean_total_error": "Total error",
    "median_reserve_error": "Reserve error",
    "median_bias": "Bias",
    "coverage": "90% coverage",
    "median_width": "Width",
    "ks_distance": "KS",
}


def print_scores(title: str, trials: dict[str, Trials]) -> None:
    rows = [[title, "Books", *_HEADINGS.values()]]
    for name, each in trials.items():
        scored = score(each)
        rows.append([name, str(scored.count), *(show(plain(getattr(scored, key)), "percent") for key in _HEADINGS)])
    print("\n".join(aligned(rows)), end="\n\n", flush=True)
