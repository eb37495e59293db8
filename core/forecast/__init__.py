"""Forecast how accurate the flows estimated from a layout will be, before any sensor is installed.

A forecast simulates traffic that differs from the prior (`traffic.py`, `stray.py`) and the reads
that the layout would give. It then estimates the flows from those reads, and compares them with the
simulated ones. Start with `accuracy.py`. `planning_routes.py` and `error_problem.py` prepare the
objective `error`, and `next_day.py` weights it for moved cameras. `constants.py` holds the numbers
that steer all of these.
"""
