"""Fixed forms: Schedule P, the financial pages, the CAS database and 10-K tables."""
