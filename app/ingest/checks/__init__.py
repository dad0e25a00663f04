"""Checks on what was read: identities, sums and plausibility."""

from app.ingest.checks.faults import check_statements

__all__ = ["check_statements"]
