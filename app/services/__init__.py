"""Use cases. Transactions, permissions and the audit trail live here."""
