"""Replays of scored sequences: their pages, their data in the API, and their footage."""
