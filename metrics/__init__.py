"""From tracking files to numbers."""
