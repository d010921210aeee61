"""An author's workbook as a solver: what its formulas read, what they give, and how they print."""
