"""One module a family: its measures, its counts, and the formulas between them."""
