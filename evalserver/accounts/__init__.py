"""Users, their API tokens and their way in."""
