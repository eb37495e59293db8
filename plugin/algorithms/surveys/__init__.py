"""The algorithms that work on surveys and need no network."""
