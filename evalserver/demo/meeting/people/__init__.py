"""What the people look like and how they move."""
