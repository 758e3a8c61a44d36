"""Two to eight entries of a benchmark, side by side."""
