"""Trackers that follow people in 3D, from a room's calibrated cameras."""
