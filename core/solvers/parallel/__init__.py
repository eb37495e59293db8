"""How a leader and its workers take turns."""
