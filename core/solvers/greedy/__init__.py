"""Greedy methods, which add or drop one sensor at a time."""
