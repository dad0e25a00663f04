"""Tells an annual statement by its text, and which of its pages are worth laying out."""

from app.ingest.filings.financials import TITLES

SCHEDULE_P = r"(?i:\bsch(?:edule|\.)?\s?p\W+p(?:ar)?t\.?\s?[1-7])"
# A table that runs on to another page leaves its title behind.
_RUN_ON = r"(?m:^\W*1?\d\.?[\s.]+(?:Prior|(?:19|20)\d\d)[ .]{2})|(?i:bulk\s*\+\s*ibnr|pooling\s+participation)|"
_RUN_ON += r"(?m:^\W*1[01]\.?[\s.]+(?:19|20)\d\d\b)"
WANTED = f"{SCHEDULE_P}|{_RUN_ON}|{TITLES}"
FEW_PAGES = 12  # a file no longer than this is laid out whole
