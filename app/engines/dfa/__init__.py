"""Dynamic financial analysis. Arrays run (year, line, age of business, trial), leaving out the axes they lack."""
