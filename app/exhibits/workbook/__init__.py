"""Excel workbooks: a whole study with live formulas (`study`), or one exhibit's values (`exhibits`)."""
