"""Benchmarks, their sequences and their ground truth."""
