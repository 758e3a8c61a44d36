"""The empty room."""
