"""From an OD table to paths and their flows."""
