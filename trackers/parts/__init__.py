"""Building blocks that trackers share. Those with heavy imports load only once a tracker runs."""
