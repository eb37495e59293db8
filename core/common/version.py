"""The release number. `metadata.txt` repeats it, and a test keeps the two equal."""

VERSION = "1.0.0"
