"""Trackers that listen to microphone arrays, and the parts that they share."""
