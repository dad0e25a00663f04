"""What every kind of study shares: revisions, results, data and sign-off."""
