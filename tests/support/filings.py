"""The Delaware filing's files, to run as they are or changed."""

from app.ingest.reader import read
from app.studies.assumptions import validate, with_changes
from app.studies.rate_level.kind import KIND
from app.studies.running import run_study
from tests.support.files import EXAMPLES, files_in, text_file
from tests.support.formulas import assert_formulas_hold

ILLUSTRATIVE = ("irr_patterns.csv", "class_book.csv", "class_experience.csv", "credibility.csv")


def delaware(illustrative=False):
    """Each file's text, by name."""
    texts = {file.name: file.content.decode() for file in files_in(EXAMPLES / "rate-level")}
    return {name: text for name, text in texts.items() if illustrative or name not in ILLUSTRATIVE}


def replaced(texts, name, old, new):
    assert old in texts[name]
    return texts | {name: texts[name].replace(old, new)}


def without_rows(texts, name, *beginnings):
    lines = texts[name].splitlines(keepends=True)
    kept = [line for line in lines if not line.startswith(beginnings)]
    assert len(kept) < len(lines)
    return texts | {name: "".join(kept)}


def load(texts, changes=None):
    data = read([text_file(name, text) for name, text in texts.items() if text is not None], KIND.tables)
    return data, validate(KIND, with_changes(data.assumptions, changes or {}))


def run(texts=None, changes=None):
    """Every run also shows that the exhibits' formulas give their figures."""
    data, assumptions = load(texts or delaware(), changes)
    result = run_study(KIND, data, assumptions)
    assert_formulas_hold(result, data, assumptions)
    return result


def changes_of(result):
    return [result.summary[key] for key in ("indicated_change", "residual_market_change", "voluntary_loss_cost_change")]
