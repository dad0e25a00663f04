"""The PDF report. Its content reaches Typst as JSON, so that no text of a user's is ever read as markup."""
