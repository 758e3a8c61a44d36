"""Entries, their runs and their scores."""
