"""Turn the reads of a log into trips. Start at `build.py`, which runs the steps in order.

Each step asks the model of a move in `moves`. docs/process.md describes them for users.
"""
