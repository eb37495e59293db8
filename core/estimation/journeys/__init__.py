"""Journey times on corridors.

`corridors.py` reads the user's, and `ways.py` finds the sensors that each passes. `drives.py` picks
the vehicles that drove one, and `times.py` sums up their times.
"""
