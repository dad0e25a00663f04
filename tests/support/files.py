from pathlib import Path

from app.data.dataset import SourceFile

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
EXPECTED = ROOT / "tests" / "expected"


def files_in(folder):
    return [SourceFile(path.name, path.read_bytes()) for path in sorted(folder.iterdir()) if path.suffix != ".md"]


def text_file(name, text):
    return SourceFile(name, text.encode())
