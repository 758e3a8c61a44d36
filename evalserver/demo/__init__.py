"""Synthetic benchmarks and entries for `evalserver serve --demo`."""
