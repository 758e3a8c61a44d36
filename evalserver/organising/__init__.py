"""What organisers do with a benchmark, from the browser or the API."""
