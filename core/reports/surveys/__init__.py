"""The reports of the jobs `match` and `change`, and the sections on matched trips."""
