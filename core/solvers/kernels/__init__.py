"""What all methods work on: the reduced problem, its signatures, objectives and rows."""
