"""Tabu search: `cover` seeks full observability, and `budget` the best use of a budget."""
