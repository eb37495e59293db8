"""The jobs that work on a survey's reads: `estimate` and `simulate`, `match` and `change`.

`estimating.py` runs the first two, and `estimate_result.py` gathers their outputs.
"""
