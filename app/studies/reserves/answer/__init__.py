"""The answer in words: verdict, findings and totals."""
