"""Shared by the scripts that set our scorer beside TrackEval and motrics."""
