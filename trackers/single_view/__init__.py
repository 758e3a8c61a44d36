"""Trackers of heads, faces and people in one camera's view."""
