"""Reserve Review: a study is data plus assumptions, and it yields exhibits."""

__version__ = "0.1.0"
