"""The estimate that keeps to the listed paths, and leaves out the trips that fit none."""
