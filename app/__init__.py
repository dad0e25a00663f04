"""Reserve Review: a study is data plus assumptions, and it yields exhibits."""

import sys

from app.moved import OldPaths

__version__ = "0.2.0"

sys.meta_path.insert(0, OldPaths())
