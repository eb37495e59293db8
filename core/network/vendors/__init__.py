"""What the columns of each vendor's or tool's tables mean, in whatever file they come."""
