"""The rate indication examples, to run as they are or changed."""

from tests.support.files import EXAMPLES, files_in, text_file
from tests.support.formulas import assert_formulas_hold
from tests.support.workbooks import run_of


def example_texts(name="pricing"):
    return {file.name: file.content.decode() for file in files_in(EXAMPLES / name)}


def indication(texts, changes=None):
    """Every run also shows that the exhibits' formulas give their figures."""
    run = run_of("pricing", [text_file(name, text) for name, text in texts.items() if text is not None], changes)
    assert_formulas_hold(run.result, run.data, run.assumptions)
    return run.result


def column(result, exhibit, key):
    return [row.values[key] for row in result.exhibit(exhibit).rows if row.kind == "body"]
