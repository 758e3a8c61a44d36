"""Who speaks when, their voices, and what the microphones hear."""
