"""Teams, which share private entries, private benchmarks and a quota."""
